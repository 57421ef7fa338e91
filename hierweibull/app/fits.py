"""The fit of an analysis, opened once."""

from functools import lru_cache

from hierweibull.api.fitting import load
from hierweibull.api.joint_fit import Fit
from hierweibull.app.analysis import LITERATURE, Analysis
from hierweibull.app.storage import Place
from hierweibull.model.earlier.files import read_prior
from hierweibull.plumbing.files import StoredFile
from hierweibull.plumbing.resources import PRIORS

FitSource = StoredFile | str


@lru_cache(maxsize=4)
def opened(source: FitSource) -> Fit:
    """A file never changes once it has its name."""
    return load(source)


def source_of(place: Place, analysis: Analysis) -> FitSource:
    return place.file(analysis.fit.file) if analysis.fit else LITERATURE


def about_literature() -> str:
    prior = read_prior(PRIORS / f"{LITERATURE}.toml")
    return " ".join(f"{text[:1].upper()}{text[1:]}." for text in (prior.source, *prior.notes))
