"""How our HTML is filled: whatever comes from outside stays text."""

from typing import Any

from jinja2 import StrictUndefined
from markupsafe import Markup

from hierweibull.plumbing.display import printable
from hierweibull.plumbing.notes import Note


def _shown(value: Any) -> Any:
    value = value.worded() if isinstance(value, Note) else value
    return printable(value) if isinstance(value, str) and not isinstance(value, Markup) else value


JINJA_OPTIONS: dict[str, Any] = {
    "autoescape": True,
    "undefined": StrictUndefined,
    "finalize": _shown,
    "trim_blocks": True,
    "lstrip_blocks": True,
}
