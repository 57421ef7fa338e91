"""The fit of an analysis, opened once."""

from functools import cache, lru_cache

from hierweibull.api.fitting import load
from hierweibull.api.joint_fit import Fit
from hierweibull.app.analysis import Analysis
from hierweibull.app.storage import Place
from hierweibull.defaults import LITERATURE
from hierweibull.messages import PAGE
from hierweibull.plumbing.files import StoredFile
from hierweibull.views.fits import FitView

FitSource = StoredFile | str


@lru_cache(maxsize=4)
def opened(source: FitSource) -> Fit:
    """A file never changes once it has its name."""
    return load(source)


def source_of(place: Place, analysis: Analysis) -> FitSource:
    return place.file(analysis.fit.file) if analysis.fit else LITERATURE


@cache
def about_literature() -> str:
    return " ".join(map(PAGE.sentence, FitView(opened(LITERATURE)).about_prior))
