"""The page's names for the options, and the package's messages in those names.

The wording for Python is what is translated, since saved fits have it too.
"""

import json
import re
from collections.abc import Iterator
from typing import NamedTuple

from hierweibull.app.analysis import LITERATURE
from hierweibull.posterior.checks.records import Check

ROLE_LABELS = {
    "strength": "Strength",
    "series": "Series",
    "supplier": "Supplier",
    "edge": "Edge type",
    "span": "Load span",
    "rate": "Stress rate",
    "thickness": "Thickness",
    "prestress": "Prestress",
    "duration": "Constant load duration",
    "test": "Kind of test",
    "count": "Count of equal results",
    "failed": "Failed",
    "censored": "Censored",
    "origin": "Fracture origin",
    "survivor": "Stress survived",
    "force": "Force",
    "support_span": "Support span",
    "depth": "Depth",
    "width": "Width",
    "diameter": "Diameter",
    "displacement_rate": "Displacement rate",
    "time_to_failure": "Time to failure",
    "youngs_modulus": "Young's modulus",
    "specimens": "Number of specimens",
    "mean": "Mean strength",
    "sd": "Standard deviation",
    "cov": "Coefficient of variation",
    "shape": "Weibull shape",
    "scale": "Weibull scale",
    "method": "Estimator",
    # The arguments that list columns.
    "effects": "Own effect",
    "groups": "Own group",
    "ignore": "Not used",
}
LABELS = {
    "sheet": "Sheets",
    "rows": "Rows",
    "wide": "Each column is a series",
    "decimal": "Decimal mark",
    "encoding": "Encoding",
    "failure": "Labels of a failure",
    "prior": "Prior",
    "model": "Model",
    "draws": "Draws",
    "tune": "Tuning steps",
    "seed": "Seed",
    "edge": "Edge type",
    "span_mm": "Span",
    "profile": "Stress profile",
    "duration": "Load duration",
    "stress_rate_mpa_s": "Stress rate",
    "stress_mpa": "Peak stress",
    "supplier": "Supplier",
    "thickness_mm": "Thickness",
    "n": "Exponent n",
    "at": "Own effect or group",
    "prestress_mpa": "Prestress",
    "prestress_sd_mpa": "Prestress sd",
    "probability": "Probability of failure",
    "confidence": "Confidence",
    "loads": "Loads",
    "cases": "List",
    "code": "Design code",
    "glass": "Kind of glass",
    "gamma": "Partial factor",
    "gamma_prestress": "Factor on the prestress",
    "beta": "Reliability index β",
    "by_testing": "Design by testing is accepted",
    "specimens": "Specimens",
    "series": "Series",
    "test_span_mm": "Test span",
    "test_rate_mpa_s": "Test rate",
    "target_mpa": "Target",
    "alpha": "Risk of a false rejection",
}
_BY_ROLE = ("columns", "constants", "units")
LISTS_OF_COLUMNS = ("effects", "groups", "ignore")
_SENTENCES = {
    "with the options that table.doubts offers, or confirm the reading with table.save_reading": (
        "or confirm them under “Confirm the reading”"
    ),
    "table.save_reading(FILE)": "the button “Confirm the reading”",
    ", or give its number, with ": " with ",
    "hw.estimate gives": "the report's classical estimates give",
    "with 'hierweibull fit'": "from your tests",
    "with 'hierweibull prior FIT.nc'": "under “Take it away”",
    "with 'hierweibull describe DATA --save-reading FILE'": "by confirming a reading",
    "and give that reading": "and come back",
    "[(0.2, 20)]": "0.2+20",
    "support_span,": "support span,",
    "support_span.": "support span.",
}
_VERBS = {
    "pass": "use",
    "give": "use",
    "add": "use",
    "leave out": "clear",
    "remove": "clear",
    "your own": "",
}
_TEXT = r'"(?:[^"\\]|\\.)*"'
_ONE = rf"{_TEXT}|-?\d+(?:\.\d+)?(?:e-?\d+)?|True|None|[A-Z_]{{2,}}"
_OPTION = re.compile(
    r"(?<!\w)'[^'\n]*'(?!\w)"  # a user's label, which stays as it is
    rf"|(?:\b(?P<verb>(?i:{'|'.join(_VERBS)})) )?(?<![\w.-])"
    rf"(?P<name>{'|'.join([*LABELS, *_BY_ROLE, *LISTS_OF_COLUMNS])})="
    rf"(?P<value>[{{\[](?:{_TEXT}|[^\"\]}}])*[\]}}]|{_ONE}|)(?![.-]?\w)"
)
_CHECK = re.compile(r"failed check (\w+)(?=:)")
_PLACEHOLDER = re.compile(r'[A-Z_]{2,}|"(FIRST:LAST|TIME|FIT\.nc)"')


class Mention(NamedTuple):
    """An option that a message names, with the `value` that it advises, if any."""

    name: str
    role: str
    value: str


def _mention(found: re.Match[str]) -> Mention:
    parts = [
        ""
        if _PLACEHOLDER.fullmatch(part)
        else json.loads(part, strict=False)
        if part[0] == '"'
        else part
        for part in re.findall(_ONE, found["value"])
    ]
    role, value = (*parts, "", "")[:2] if found["name"] in _BY_ROLE else ("", *parts, "")[:2]
    return Mention(found["name"], role, value)


def mentions(text: str) -> Iterator[Mention]:
    return (_mention(found) for found in _OPTION.finditer(text) if found["name"])


def phrase(mention: Mention) -> str:
    name, role, value = mention
    label = ROLE_LABELS.get(role, role) if role else LABELS.get(name, "")
    if name in LISTS_OF_COLUMNS:
        return f"the role “{ROLE_LABELS[name]}” above its column"
    if name in _BY_ROLE and not role:
        return "the conditions of the tests" if name == "constants" else "your choice of the roles"
    if name == "columns" and value == "None":
        return f"“{ROLE_LABELS['ignore']}” above the column that is now “{label}”"
    if name == "columns":
        return f"the role “{label}” above its column"
    if name == "units":
        return f"the unit above the column that is “{label}”"
    if name == "prior":
        return f"{'the literature' if value == LITERATURE else 'an earlier fit'} as the prior"
    if name in ("model", "supplier") and value:
        return f"the {name} “{value}”"
    if value == "True":
        return f"the box “{label}”"
    if name == "confidence" and value.replace(".", "").isdecimal():
        return f"{100 * float(value):g}% confidence"
    field = f"the field “{label}”" + (" of step 2" if role else "")
    return field + (f" set to {value}" if value and name != "loads" else "")


def _translated(found: re.Match[str]) -> str:
    if not found["name"]:
        return found[0]
    verb = _VERBS.get((found["verb"] or "").casefold(), "")
    verb = verb.capitalize() if found[0][0].isupper() else verb
    return f"{verb} {phrase(_mention(found))}".lstrip()


def in_page_words(message: object) -> str:
    text = _OPTION.sub(_translated, str(message))
    text = _CHECK.sub(lambda found: f"failed check “{Check(found[1]).title}”", text)
    for sentence, ours in _SENTENCES.items():
        text = text.replace(sentence, ours)
    return text


def sentence(message: object) -> str:
    """Notes begin in lower case and have no full stop, so that they can be joined."""
    text = in_page_words(message).rstrip()
    first = text.partition(" ")[0]
    is_word = first.rstrip(":,").replace("-", "").isalpha() and first != "n"
    text = text[:1].upper() + text[1:] if is_word else text
    return text if text.endswith((".", ":", "?")) or not text else f"{text}."
