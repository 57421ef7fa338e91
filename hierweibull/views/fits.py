"""What to show of a fit itself, and what it can be asked."""

from dataclasses import dataclass
from functools import cached_property

from hierweibull.design.caveats.objections import against_fit
from hierweibull.design.inputs.factors import answerable
from hierweibull.errors import InputError
from hierweibull.messages import Message, Renderer
from hierweibull.model.aliasing import confounded
from hierweibull.model.inputs import Inputs
from hierweibull.model.selection import choose_model
from hierweibull.model.specification import specify
from hierweibull.posterior.checks.records import Check
from hierweibull.posterior.posterior import OWN_ENGINE
from hierweibull.posterior.summary import scale_conditions, summarise
from hierweibull.tables import Factor, Table
from hierweibull.views.sources import Fitted
from hierweibull.views.tables import FormattedTable, show

Sections = dict[str, list[Message | str]]


@dataclass(frozen=True)
class FitView:
    _fit: Fitted

    @property
    def _inputs(self) -> Inputs:
        return self._fit.posterior.inputs

    @property
    def has_tests(self) -> bool:
        return not self._fit.data.series.empty

    @property
    def is_synthetic(self) -> bool:
        return self._inputs.synthetic

    @property
    def basis(self) -> str:
        asked = self._inputs.model.specification
        prior = f"prior '{asked.prior.name}'" if asked.prior else ""
        if not self.has_tests:
            return f"The {prior} alone, with no tests of your own."
        prior = f"with the {prior}" if prior else "with no prior"
        return f"{self._fit.data.headline()}. Model '{asked.name}', {prior}."

    @property
    def provenance(self) -> list[Message]:
        return self._inputs.provenance

    @property
    def about_prior(self) -> list[Message | str]:
        prior = self._inputs.model.specification.prior
        return [prior.source, *prior.remarks] if prior else []

    @property
    def checks(self) -> list[Check]:
        return self._fit.posterior.checks

    @property
    def failures(self) -> list[Message]:
        return self._fit.posterior.failures()

    @property
    def objections(self) -> list[Message]:
        """Why no member can hold, beside any failed check."""
        return list(against_fit(self._fit.fitted_model, ()))

    @property
    def conditions(self) -> str:
        return scale_conditions(self._fit.posterior)

    @cached_property
    def estimates(self) -> FormattedTable:
        estimates = summarise(self._fit.posterior).drop(columns=["mean", "sd", "r_hat", "ess_bulk"])
        names = estimates["quantity"].str.replace("_mpa", " (MPa)").str.replace("_", " ")
        return show(estimates.assign(quantity=names))

    @property
    def model(self) -> Sections:
        """The prior, the terms and their priors, under their headings."""
        inputs, table = self._inputs, self._fit.data
        own = [note for note in table.noted if note.kind in ("own_supplier", "other_supplier")]
        sections: Sections = {
            "Prior": [*(note for note in inputs.provenance if note.kind == "prior"), *own],
            "Rows left out": [note for note in table.noted if note.kind == "omitted"],
            "Open doubts": [doubt.with_answers for doubt in table.open_doubts[:20]],
            "Terms": [*inputs.model.in_words()],
            "Left out": [*inputs.model.left_out, *self._fit.posterior.remarks],
            "Priors": [*map(str, inputs.model.priors)],
        }
        return {heading: lines for heading, lines in sections.items() if lines}

    def described(self, words: Renderer) -> str:
        sampling, name = self._fit.posterior.sampling, self._inputs.model.specification.name
        lines = [
            f"Joint Weibull fit of {self._fit.data.headline()}",
            f"Model '{name}', {sampling['chains']} chains of {sampling['draws']:,} draws, "
            + (
                "sampled by you" if sampling["engine"] == OWN_ENGINE else f"seed {sampling['seed']}"
            ),
        ]
        lines = lines if self.has_tests else ["A prior alone, with no tests of your own"]
        checks = [
            ", ".join(filter(None, [f"{c.name}: {c.verdict}", words(c.message)]))
            for c in self.checks
        ]
        for heading, entries in (self.model | {"Checks": [*checks]}).items():
            lines += [f"{heading}:", *(f"  {words(entry)}" for entry in entries)] if entries else []
        return "\n".join(lines)


@dataclass(frozen=True)
class Scope:
    """What a fit can be asked. `factors` are the user's own, with the levels of a text. It
    `has_suppliers` if it can tell them apart."""

    edges: list[str]
    tested_edges: list[str]
    suppliers: list[str]
    added_suppliers: list[str]
    supplier_word: str
    factors: dict[Factor, list[str]]
    has_suppliers: bool
    has_span: bool
    has_thickness: bool
    has_prestress: bool

    @classmethod
    def of(cls, fit: Fitted) -> "Scope":
        fitted, inputs = fit.fitted_model, fit.posterior.inputs
        return cls(
            fitted.edges_with_failures,
            fit.data.edge_types,
            fit.data.suppliers,
            inputs.added_suppliers,
            inputs.supplier_word,
            {
                f: [*dict.fromkeys(inputs.rows[f.name])] if f.has_levels else []
                for f in answerable(fitted)
            },
            "supplier_scale" in fitted.draws and bool(fit.data.suppliers),
            fitted.model.uses("span_mm"),
            fitted.model.uses("thickness_mm"),
            fitted.has_prestress,
        )


def before_fitting(table: Table) -> Sections:
    """What the default model would make of a table: its further warnings, and its terms."""
    model = choose_model(table, specify().with_factors(*map(table.headers, ("effect", "group"))))
    twins: list[Message | str] = [
        own.within("as_warning") for own in confounded(Inputs(table, model))
    ]
    try:
        table.require_estimable()
    except InputError as reason:
        return {"warnings": twins, "terms": [], "terms_left_out": [reason.message]}
    return {"warnings": twins, "terms": [*model.in_words()], "terms_left_out": [*model.left_out]}
