"""The way up from each older format of a fit. Only migrations may read a sentence."""

import re
from typing import Any

import xarray as xr

from hierweibull.messages import Severity
from hierweibull.messages.migration import quoted
from hierweibull.model.earlier.migration import REACHES, migrated

FORMAT_VERSION = 7
# Warnings that a check took over, or that were said only once. All others were open doubts.
_PASSING = ("summary_rows", "encoding", "counted_twice")
_AWKWARD_ON_THE_PAGE = {
    r"(prior=\S+) brings in the literature": r"fit with \1",
    "the earlier fit file itself does that too:": "you can instead fit with",
}
Record = dict[str, Any]


def _from_format_1(sections: Record, groups: dict[str, xr.Dataset]) -> None:
    """Its notes were plain text, and its specification lacked the keys that came later."""

    def named(name: str, text: str) -> Record:
        return {"name": name, "python": text, "command_line": text}

    table, specification = sections["table"], sections["specification"]
    table |= {"factors": [], "line_words": None, "has_specimens": True, "has_summaries": False}
    specification["prior"] = None
    if table["sources"] == ["glass-surface"] and "stress_rate_mpa_s" not in groups["constant_data"]:
        groups["constant_data"]["duration_s"] = 60.0 + 0 * groups["constant_data"]["censored"]
    specification["reference"]["duration_s"] = 60.0
    # It counted labels and not degrees of freedom, so it is made again.
    sections["checks"] = [check for check in sections["checks"] if check["name"] != "few_groups"]
    for kind in ("notes", "warnings"):
        table[kind] = [named("reading", text) for text in table[kind]]
    for check in sections["checks"]:
        check |= {"remedy": named("remedy", check["remedy"]), "ran": True}
        check["findings"] = [finding | {"only": None} for finding in check["findings"]]
    specification["terms"] |= {
        "supplier_edge": False,
        "scatter": "shared",
        "flaws": "one",
        "effects": [],
        "groups": [],
    }


def _from_format_2(sections: Record, groups: dict[str, xr.Dataset]) -> None:
    """Its prior had format 1, and it held no earlier fit's tests."""
    specification = sections["specification"]
    if specification["prior"]:
        specification["prior"] = migrated(specification["prior"], 1)
    specification["pooled"] = None


def _from_format_3(sections: Record, groups: dict[str, xr.Dataset]) -> None:
    """It saved sentences. They stay as they are, but the options in them become remedies."""

    def plain(text: str) -> Record | None:
        return quoted(text, names_options=False).record() if text else None

    def note(old: Record, severity: Severity = Severity.NOTE, end: str = "") -> Record:
        said = quoted(old["python"].removesuffix(end), old["python"] != old["command_line"])
        return said.but(kind=old["name"], severity=severity).record()

    def warning(old: Record) -> Record:
        if "answers" not in old:
            return note(old, Severity.WARNING if old["name"] in _PASSING else Severity.DOUBT)
        answers = [one | {"words": plain(one["words"])} for one in old["answers"]]
        about = {name: old[name] for name in ("subject", "rank", "essential")}
        return note(old) | about | {"answers": answers}

    table, specification = sections["table"], sections["specification"]
    table["notes"] = list(map(note, table["notes"]))
    table["warnings"] = list(map(warning, table["warnings"]))
    for check in sections["checks"]:
        check["figures"] = plain(check["figures"])
        for ending, instead in _AWKWARD_ON_THE_PAGE.items():
            check["remedy"]["python"] = re.sub(ending, instead, check["remedy"]["python"])
        check["advice"] = note(check["remedy"], end=".") if check["remedy"]["python"] else None
        for finding in check["findings"]:
            finding["message"] = plain(finding.pop("text"))
            finding["only"] = REACHES.get(finding["only"], finding["only"])
    for holder, key in ((specification, "prior"), (specification["pooled"] or {}, "expected")):
        if holder.get(key):
            holder[key] = migrated(holder[key], 2)


def _from_format_4(sections: Record, groups: dict[str, xr.Dataset]) -> None:
    """It knew only which tests were added last, and a finding named no supplier."""
    specification = sections["specification"]
    if pooled := specification["pooled"]:
        pooled["first"] = [] if specification["prior"] else pooled["series"]
    # A check that is lacking is made again.
    sections["checks"] = [
        check
        for check in sections["checks"]
        if check["name"] != "weaker_than_prior" or not check["findings"]
    ]


def _from_format_5(sections: Record, groups: dict[str, xr.Dataset]) -> None:
    """It had only plain strengths, at one rate in each series."""
    sections["specification"]["terms"]["same_batch"] = False


def _from_format_6(sections: Record, groups: dict[str, xr.Dataset]) -> None:
    """An effect of dates had a level for each, and keeps them."""
    sections["table"]["factors"] = [[*own, False, ""] for own in sections["table"]["factors"]]


def migrate(version: int, sections: Record, groups: dict[str, xr.Dataset]) -> None:
    steps = [_from_format_1, _from_format_2, _from_format_3, _from_format_4, _from_format_5]
    steps += [_from_format_6]
    for older in range(version, FORMAT_VERSION):
        dict(enumerate(steps, 1))[older](sections, groups)
