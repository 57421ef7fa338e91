"""How our HTML is filled: whatever comes from outside stays text."""

from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup

from hierweibull.messages import PAGE, Message, Notes, Worded
from hierweibull.messages.formats import printable


def _shown(value: Any) -> Any:
    value = PAGE(value) if isinstance(value, Message | Notes | Worded) else value
    return printable(value) if isinstance(value, str) and not isinstance(value, Markup) else value


FILTERS = {"words": PAGE, "sentence": PAGE.sentence}
JINJA_OPTIONS: dict[str, Any] = {
    "autoescape": True,
    "undefined": StrictUndefined,
    "finalize": _shown,
    "trim_blocks": True,
    "lstrip_blocks": True,
}


def filled(template: str, **content: Any) -> str:
    environment = Environment(loader=PackageLoader("hierweibull.report", ""), **JINJA_OPTIONS)
    environment.filters |= FILTERS
    return environment.get_template(template).render(**content).lstrip()
