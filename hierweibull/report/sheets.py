"""Whether a report opens with calculation sheets, and with which."""

import warnings
from collections.abc import Mapping
from datetime import date
from typing import Any, NamedTuple

from hierweibull.defaults import GAMMA_PRESTRESS, PROBABILITY
from hierweibull.errors import DataWarning, InputError, refusal
from hierweibull.messages import Message, Remedy
from hierweibull.options import STRENGTH, SWITCH, VERIFY, arguments_of, options_of
from hierweibull.views.sources import Answering
from hierweibull.views.verdicts import Verdicts

_USUAL = {"probability": PROBABILITY, "gamma_prestress": GAMMA_PRESTRESS}
_USUAL |= {option.name: False for option in options_of(VERIFY) if option.kind == SWITCH}


class Sheets(NamedTuple):
    """With no `verdicts`, `why_none` may say why a list of loads gives none."""

    verdicts: Verdicts | None = None
    why_none: Message | None = None
    # Whether the table of strengths, which takes each row of a list on its own, would mislead.
    stand_alone: bool = False


def _only_of(method: str, other: str, given: Mapping[str, Any]) -> list[str]:
    """What only this method takes, and was given another value than its default."""
    own = arguments_of(method, given).keys() - arguments_of(other, given).keys()
    usual = [
        n for n, v in _USUAL.items() if isinstance(given.get(n), float | bool) and given[n] == v
    ]
    return [name for name in given if name in own and name not in usual]


def sheets_for(fit: Answering, given: Mapping[str, Any]) -> Sheets:
    of_loads, of_table = _only_of(VERIFY, STRENGTH, given), _only_of(STRENGTH, VERIFY, given)
    if of_loads and of_table:
        raise refusal("not_for_a_sheet", concerns=of_table[0], option=of_table[0])
    if not of_loads and (of_table or "cases" not in given):
        return Sheets()
    try:
        verdicts = Verdicts(fit.verify(**arguments_of(VERIFY, given)))
    except InputError as error:
        if of_loads:
            raise
        if error.message.code == "no_loads":
            return Sheets()
        warnings.warn(DataWarning(why := Message("no_sheet", error=error)), stacklevel=4)
        return Sheets(why_none=why)
    has_sums = verdicts.has_combinations or any(len(own.loads) > 1 for own in verdicts.members)
    return Sheets(verdicts, stand_alone=bool(of_loads) or has_sums)


def head_of(fields: Any) -> dict[str, str]:
    """By label, and with today's date unless the user gives one."""
    if fields is not None and not isinstance(fields, Mapping):
        raise refusal("fields_by_label", Remedy("fields", "Project", "Quay 7"))
    given = {str(label).strip(): text for label, text in (fields or {}).items()}
    head = {label: str(text) for label, text in given.items() if text is not None and text != ""}
    has_date = any(label.casefold() == "date" for label in head)
    return head if has_date else head | {"Date": date.today().isoformat()}
