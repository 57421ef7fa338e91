"""How the page's templates are filled, by the server and by its workers."""

from functools import cache
from typing import Any

from jinja2 import ChoiceLoader, Environment, PackageLoader, PrefixLoader

from hierweibull.report.templating import FILTERS, JINJA_OPTIONS
from hierweibull.views.fits import FitView

_OF_REPORT = PrefixLoader({"report": PackageLoader("hierweibull.report", "")})
_LOADER = ChoiceLoader([PackageLoader("hierweibull.app"), _OF_REPORT])
OPTIONS: dict[str, Any] = JINJA_OPTIONS | {"loader": _LOADER}


def furnished(environment: Environment) -> Environment:
    environment.filters |= FILTERS
    environment.globals |= {"view_of": FitView}
    return environment


@cache
def _own() -> Environment:
    return furnished(Environment(**OPTIONS))


def filled(template: str, **content: Any) -> str:
    return _own().get_template(template).render(**content)
