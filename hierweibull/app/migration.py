"""An older record of an analysis becomes one of today's format."""

from typing import Any

from hierweibull.app.analysis import Tests, Values, joint_basis
from hierweibull.messages import Message
from hierweibull.messages.migration import quoted

FORMAT = 4
Record = dict[str, Any]

_MEMBER = "edge span_mm profile plies thickness_mm n prestress_mpa prestress_sd_mpa encoding"
_RULES = "confidence gamma beta gamma_prestress code glass by_testing"
_STRENGTH = "supplier duration stress_rate_mpa_s stress_mpa probability confidence"
_PLAN = "duration probability target_mpa specimens series test_span_mm test_rate_mpa_s"
# By question: the word before its own fields, and the fields that it shared with the others.
_FIELDS_OF_FORMAT_3 = {
    "strength": ("", f"{_MEMBER} {_STRENGTH}"),
    "verify": ("", f"{_MEMBER} supplier {_RULES} prestress_measured history repeat"),
    "list": ("list-", f"cases thickness_mm n prestress_mpa prestress_sd_mpa encoding {_RULES}"),
    "plan": ("plan-", f"{_MEMBER} {_PLAN}"),
    "accept": ("piece-", "edge thickness_mm n prestress_mpa alpha"),
    "delivery": ("delivery-", "n alpha"),
}


def _from_format_1(record: Record) -> None:
    """It saved sentences. Only migrations may read them."""
    stops = {
        "The program was closed during the last fit. Fit again.": Message("stopped.closed"),
        "You cancelled the fit.": Message("stopped.cancelled"),
    }
    setback = record["setback"]
    record["setback"] = stops.get(setback, quoted(setback)).record() if setback else None
    for tests in filter(None, (record["tests"], record["delivery"])):
        tests["unsaved"] = quoted(tests["unsaved"]).record() if tests["unsaved"] else None
        for choice in tests["choices"]:
            choice[1] = quoted(choice[1], names_options=False).record()


def _from_format_2(record: Record) -> None:
    record["head"] = {}


def _own_values(shared: Values, question: str) -> Values:
    word, names = _FIELDS_OF_FORMAT_3[question]
    known = names.split()
    starts = ("at.", "load-") if question == "verify" else ("at.",)
    own = {name: text for name, text in shared.items() if name in known or name.startswith(starts)}
    if word:
        own |= {name[len(word) :]: text for name, text in shared.items() if name.startswith(word)}
    return own


def _parted(record: Record) -> None:
    """All questions had one set of fields. A list that was never given takes none of them."""
    shared = record.pop("question")
    each = {question: _own_values(shared, question) for question in _FIELDS_OF_FORMAT_3}
    of_delivery = each.pop("delivery")
    each |= {"accept": of_delivery} if record["delivery"] else {}
    each |= {} if "cases" in shared else {"list": {}}
    record |= {"questions": each, "last_kind": shared.get("kind", "")}


def _with_earlier_fits(record: Record) -> None:
    """An earlier fit was a prior, named by its folder. Now its tests are among the tables."""
    tests, fit, settings = record.pop("tests"), record["fit"], record["settings"]
    used, chosen = fit and fit["prior"], settings.get("prior", "")
    priors = [one for one in record["extras"] if one[2] == "prior"]
    priors += [used] if used and used not in priors else []
    named = {f"file:{one[1]}": one for one in priors}
    named |= {
        f"earlier:{one[1].rpartition('.')[0].removeprefix('earlier-')}": one for one in priors
    }
    taken = used if fit else named.get(chosen)
    fits = [one for one in priors if one[0].endswith(".nc")]
    others = [one for one in record["extras"] if one not in priors]
    record["extras"] = others + [one for one in priors if one not in fits]
    earlier = [{"files": [one], "removed": [] if one == taken else [one[0]]} for one in fits]
    record["tables"] = [*earlier, tests] if tests else []
    if fit and used in fits:
        fit["basis"] = joint_basis([Tests.of_record({"files": [used]}).basis, fit["basis"]])
    if own := named.get(chosen):
        settings["prior"] = f"file:{own[0] if own in fits else own[1]}"


def _from_format_3(record: Record) -> None:
    _parted(record)
    _with_earlier_fits(record)


def migrated(record: Record, version: int) -> Record:
    for step in (_from_format_1, _from_format_2, _from_format_3)[version - 1 :]:
        step(record)
    return record
