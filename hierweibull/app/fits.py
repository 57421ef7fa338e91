"""The fit of an analysis, opened once."""

from functools import cache, lru_cache

from hierweibull.api.fitting import load
from hierweibull.api.joint_fit import Fit
from hierweibull.app.analysis import Analysis
from hierweibull.app.storage import Place, as_lost
from hierweibull.defaults import LITERATURE
from hierweibull.errors import InputError
from hierweibull.messages import PAGE, Message
from hierweibull.plumbing.files import StoredFile
from hierweibull.views.fits import FitView

FitSource = StoredFile | str


@lru_cache(maxsize=4)
def opened(source: FitSource) -> Fit:
    """A file never changes once it has its name."""
    return load(source)


def source_of(place: Place, analysis: Analysis) -> FitSource:
    return place.file(analysis.fit.file) if analysis.fit else LITERATURE


def why_no_fit(place: Place, analysis: Analysis) -> Message | None:
    """If its fit's file is lost or damaged."""
    if analysis.fit and not (file := place.file(analysis.fit.file)).path.is_file():
        return as_lost(file)
    try:
        opened(source_of(place, analysis))
    except InputError as error:
        return error.message
    return None


def is_ready(place: Place, analysis: Analysis) -> bool:
    return analysis.can_answer and not why_no_fit(place, analysis)


@cache
def about_literature() -> str:
    return " ".join(map(PAGE.sentence, FitView(opened(LITERATURE)).about_prior))
