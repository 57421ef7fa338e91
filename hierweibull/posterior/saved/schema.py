"""What a fit file says beside its arrays, key by key.

The model is stored as its specification: with the table, that gives the terms again.
"""

from collections import defaultdict
from dataclasses import asdict
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from hierweibull.engines.convergence import Convergence
from hierweibull.engines.runs import one_chain
from hierweibull.messages import Message
from hierweibull.model.earlier.record import EarlierFit, Pooled
from hierweibull.model.inputs import Inputs
from hierweibull.model.selection import choose_model
from hierweibull.model.specification import Specification
from hierweibull.posterior.checks import run_checks
from hierweibull.posterior.checks.records import Check, Finding
from hierweibull.posterior.checks.sampled import SampledFit
from hierweibull.posterior.posterior import Posterior
from hierweibull.posterior.saved.integrity import restore_draw_order, restore_table_order
from hierweibull.posterior.saved.migration import migrate
from hierweibull.tables import COLUMNS, LOADING, ColumnUse, Doubt, Factor, Places, Table

SECTIONS = ("table", "specification", "terms", "diagnostics", "checks", "sampling", "versions")
Record = dict[str, Any]


def _table_record(table: Table) -> Record:
    return {
        "has_specimens": bool(len(table)),
        "has_summaries": table.summaries is not None,
        "layout": list(table.specimens),
        "sources": table.sources,
        "synthetic": table.synthetic,
        "columns": [[u.file, u.header, u.role, u.unit, u.assumed] for u in table.columns],
        "factors": list(map(list, table.factors)),
        "line_words": table.places.words if table.places else None,
        "notes": [note.record() for note in table.noted],
        "warnings": [note.record() for note in table.warned],
    }


def _table(record: Record, groups: dict[str, xr.Dataset]) -> Table:
    stored = {
        name: values.to_numpy()
        for group in ("constant_data", "observed_data")
        for name, values in (groups[group] if record["has_specimens"] else {}).items()
    }
    if not record["has_specimens"]:
        stored = defaultdict(lambda: np.zeros(0, int), dict.fromkeys(record["layout"], np.zeros(0)))
    factors = tuple(Factor(*factor) for factor in record["factors"])
    names = (*COLUMNS.values(), *LOADING.values(), *(factor.name for factor in factors))
    summaries = None
    if record["has_summaries"]:
        summaries = pd.DataFrame({n: v.to_numpy() for n, v in groups["summary_data"].items()})
    places = None
    if record["line_words"]:
        source, line = (stored[name] for name in ("source_number", "source_line"))
        places = Places(source, line, tuple(record["line_words"]))
    return Table(
        pd.DataFrame({name: stored[name] for name in names if name in stored}),
        stored["rounding_mpa"],
        sources=tuple(record["sources"]),
        synthetic=record["synthetic"],
        columns=tuple(ColumnUse(*use) for use in record["columns"]),
        noted=tuple(map(Message.of_record, record["notes"])),
        warned=tuple(map(Doubt.of_record, record["warnings"])),
        factors=factors,
        places=places,
        summaries=summaries,
    )


def _check_record(check: Check) -> Record:
    return {
        "name": check.name,
        "passed": check.passed,
        "findings": [vars(one) | {"message": one.message.record()} for one in check.findings],
        "figures": check.figures and check.figures.record(),
        "advice": check.advice and check.advice.record(),
        "ran": check.ran,
    }


def _check(record: Record) -> Check:
    findings = [
        Finding(**one | {"message": Message.of_record(one["message"])})
        for one in record["findings"]
    ]
    figures, advice = (record[n] and Message.of_record(record[n]) for n in ("figures", "advice"))
    return Check(record["name"], findings, figures, advice, record["ran"])


def _prior(record: Record | None) -> EarlierFit | None:
    return EarlierFit(**record) if record else None


def _pooled(record: Record | None) -> Pooled | None:
    if not record:
        return None
    return Pooled(record["name"], record["series"], record["first"], _prior(record["expected"]))


def to_sections(posterior: Posterior) -> Record:
    model, diagnostics = posterior.inputs.model, posterior.convergence
    asked = model.specification
    return {
        "table": _table_record(posterior.inputs.table),
        "specification": {
            "name": asked.name,
            "reference": asked.reference,
            "terms": asked.terms,
            "priors": asked.priors,
            "prior": asdict(asked.prior) if asked.prior else None,
            "pooled": asdict(asked.pooled) if asked.pooled else None,
        },
        "terms": {term.name: term.words for term in model.terms},
        "diagnostics": {
            "r_hat": diagnostics.r_hat,
            "ess_bulk": diagnostics.ess_bulk,
            "divergences": diagnostics.divergences,
        },
        "checks": list(map(_check_record, posterior.checks)),
        "sampling": posterior.sampling,
        "versions": posterior.versions,
    }


def from_sections(version: int, sections: Record, groups: dict[str, xr.Dataset]) -> Posterior:
    """Raises KeyError if something is missing."""
    restore_table_order(groups)
    migrate(version, sections, groups)
    table, asked = _table(sections["table"], groups), sections["specification"]
    specification = Specification(
        asked["name"],
        asked["reference"],
        asked["terms"],
        asked["priors"],
        _prior(asked["prior"]),
        _pooled(asked["pooled"]),
    )
    inputs = Inputs(table, choose_model(table, specification))
    if missing := set(inputs.model.parameters) - set(groups["posterior"]):
        raise KeyError(missing)
    restore_draw_order(groups, inputs, sections["sampling"])
    found = sections["diagnostics"]
    convergence = Convergence(found["r_hat"], found["ess_bulk"], found["divergences"])
    saved = list(map(_check, sections["checks"]))
    inputs = inputs.given(draws := one_chain(groups["posterior"]))
    checks = run_checks(SampledFit(inputs, draws, convergence), saved)
    return Posterior(
        inputs, groups, convergence, checks, sections["sampling"], sections["versions"]
    )
