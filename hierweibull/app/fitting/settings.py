"""The form of the fit: its prior, its model and its sampler."""

from collections.abc import Sequence
from typing import Any

from hierweibull import defaults
from hierweibull.app.analysis import Analysis, SavedFit, Upload
from hierweibull.app.forms import FILE, Field, Form
from hierweibull.app.storage import Place
from hierweibull.defaults import LITERATURE
from hierweibull.options import CHOICE
from hierweibull.plumbing.resources import model_names, variants_in, with_variants
from hierweibull.tables import COLUMNS, DATE, EDGE_TYPES, NO_EDGE_TYPE, Table

NO_PRIOR, TREND = "none", "trend"
OF_THE_PACKAGE = {"model": "default", "draws": defaults.DRAWS, "tune": defaults.TUNE}
# The same seed each time, so that fitting again changes no number.
_USUAL = OF_THE_PACKAGE | {"seed": 1}
_ENOUGH_SUPPLIERS = 5
MORE = [Field.of(name, usual=f"{_USUAL[name]}") for name in ("draws", "tune", "seed")]


def prior_files(analysis: Analysis) -> dict[str, Upload]:
    """By the choice that names it. Two saved fits may have one name, so they go by ours."""
    fits = (tests.files[0] for tests in analysis.in_use if tests.is_saved_fit)
    files = {f"{FILE}{name}": one for name, one in analysis.extras_for("prior").items()}
    return files | {f"{FILE}{one.file}": one for one in fits}


class Settings:
    """`tables` are those of the analysis that are in use, as far as they can be read."""

    def __init__(self, analysis: Analysis, tables: Sequence[Table]) -> None:
        self._analysis, self._tables, self.files = analysis, tables, prior_files(analysis)
        self.form = form = Form({"prior": self.usual_prior} | analysis.settings)
        self.variants = variants_in(form.text("model"))
        choices = dict.fromkeys([LITERATURE, NO_PRIOR, *self.files], "")
        self.prior = form.read(Field("prior", CHOICE, choices=choices))
        self._sampler = {one.name: own for one in MORE if (own := form.read(one)) is not None}

    @property
    def other_variants(self) -> list[str]:
        return [own for own in model_names() if own not in ("default", *self.variants)]

    @property
    def has_trend(self) -> bool:
        """Whether the dates of all its tables are an effect."""
        return self.form.text("effects") == DATE

    @property
    def is_of_glass_edges(self) -> bool:
        return self.may_be_glass and all({*own.edge_types} <= {*EDGE_TYPES} for own in self._tables)

    @property
    def may_be_glass(self) -> bool:
        return all(table.may_be_glass for table in self._tables)

    @property
    def usual_prior(self) -> str:
        suppliers = {supplier for table in self._tables for supplier in table.suppliers}
        is_annealed = not any(table.prestress_mpa.any() for table in self._tables)
        is_covered = self.is_of_glass_edges and is_annealed
        return LITERATURE if is_covered and len(suppliers) < _ENOUGH_SUPPLIERS else NO_PRIOR

    @property
    def lacking_for_literature(self) -> list[str]:
        lacks = {"edge": any(table.edge_types == [NO_EDGE_TYPE] for table in self._tables)}
        for role in ("span", "rate"):
            lacks[role] = any(COLUMNS[role] not in table.specimens for table in self._tables)
        return [role for role, is_lacking in lacks.items() if is_lacking]

    @property
    def unanswerable(self) -> list[str]:
        def lacks(table: Table) -> list[str]:
            needs = {"span_mm": "another span", table.load_column: "a load's duration"}
            return [words for column, words in needs.items() if column not in table.specimens]

        return list(dict.fromkeys(words for table in self._tables for words in lacks(table)))

    @property
    def _arguments(self) -> dict[str, Any]:
        prior = LITERATURE if self.prior == LITERATURE else None
        own = {"model": with_variants(*self.variants), "prior": prior}
        return _USUAL | self._sampler | own | ({"effects": [DATE]} if self.has_trend else {})

    def are_those_of(self, fit: SavedFit) -> bool:
        return (self._arguments, self.files.get(self.prior)) == (fit.settings, fit.prior)

    def for_a_fit(self, place: Place) -> SavedFit:
        file = place.reserve("fit.nc", "fit")
        return SavedFit(file, self._analysis.basis, self._arguments, self.files.get(self.prior))
