"""A prior as a small TOML file."""

import json
import math
from dataclasses import asdict, fields
from pathlib import Path
from typing import Any

import numpy as np

from hierweibull.errors import InputError, listing
from hierweibull.model.earlier.record import EarlierFit
from hierweibull.model.specification import read_toml, specify
from hierweibull.plumbing.files import PathLike, write_text
from hierweibull.plumbing.resources import PRIORS, prior_names

FORMAT = 1
_COMMENTS = {
    "prior_format": "A prior for hierweibull. It holds no strengths and no supplier names.",
    "fingerprints": "Digests of its series, by which a fit notices the same tests used twice.",
    "parameters": "They are jointly normal: as they stand, or their logs where log = true.",
    "correlation": "In the order of the parameters.",
    "tested": "By edge type: the lowest, the typical and the highest tested value.",
}


def _inline(value: Any) -> str:
    if isinstance(value, dict):
        pairs = (
            f"{k if k.isidentifier() and k.isascii() else _inline(k)} = {_inline(v)}"
            for k, v in value.items()
        )
        return f"{{ {', '.join(pairs)} }}"
    if isinstance(value, list):
        return f"[{', '.join(map(_inline, value))}]"
    return json.dumps(value, ensure_ascii=False).replace("\x7f", "\\u007f")


def write_prior(prior: EarlierFit, path: PathLike) -> None:
    lines, record = [], {"prior_format": FORMAT, **asdict(prior)}
    for key in sorted(
        record, key=lambda key: (isinstance(record[key], dict), key == "fingerprints")
    ):
        value = record[key]
        lines += ["", f"# {_COMMENTS[key]}"] if key in _COMMENTS else []
        if isinstance(value, dict):
            lines += [] if key in _COMMENTS else [""]
            lines += [f"[{key}]", *(_inline({k: v})[2:-2] for k, v in value.items())]
        elif value and isinstance(value, list) and key != "fingerprints":
            lines += [f"{key} = [", *(f"    {_inline(entry)}," for entry in value), "]"]
        else:
            lines.append(f"{key} = {_inline(value)}")
    write_text(path, "\n".join(lines).strip() + "\n")


def _require_sound(prior: EarlierFit) -> None:
    """Raises what Python raises on a value of the wrong kind."""
    specify({"reference": prior.reference, "terms": prior.terms})
    names = {(entry["name"], entry.get("edge_type")) for entry in prior.parameters}
    needed = {(f"log_{side}_edge", e) for side in ("scale", "shape") for e in prior.edge_types}
    if not needed or not needed <= names or len(names) < len(prior.parameters):
        raise ValueError("each edge type needs its log_scale_edge and log_shape_edge, once")
    if not all(math.isfinite(e["mean"]) and 0 < e["sd"] < math.inf for e in prior.parameters):
        raise ValueError("each parameter needs a mean and a positive sd")
    matrix = np.array(prior.correlation, dtype=float)
    if matrix.shape != (len(names),) * 2 or not np.allclose(matrix, matrix.T):
        raise ValueError("the correlation needs a row and a column per parameter, and symmetry")
    if not (np.allclose(np.diag(matrix), 1) and np.linalg.eigvalsh(matrix)[0] > 0):
        raise ValueError("the correlation is impossible")
    for own in prior.tested.values():
        ranges = np.array([own[column] for column in prior.columns], dtype=float).reshape(
            len(prior.columns), 3
        )
        if not ((ranges >= 0).all() and own["specimens"] >= 0):
            raise ValueError("a tested value is negative")
    "".join([prior.name, prior.source, *prior.notes, *(c["name"] for c in prior.failed_checks)])


def is_prior_file(path: PathLike) -> bool:
    return Path(path).suffix.casefold() == ".toml" or (
        str(path) in prior_names() and not Path(path).is_file()
    )


def read_prior(choice: PathLike) -> EarlierFit:
    path = PRIORS / f"{choice}.toml" if str(choice) in prior_names() else Path(choice).expanduser()
    record = read_toml(path, f"prior '{choice}'", prior_names())
    if record.pop("prior_format", None) != FORMAT:
        raise InputError(
            f"{choice} is no prior in format {FORMAT}. Make one with 'hierweibull prior FIT.nc', "
            "or upgrade hierweibull if it is newer."
        )
    try:
        if odd := record.keys() ^ {field.name for field in fields(EarlierFit)}:
            raise ValueError(f"missing or unknown keys {listing(sorted(odd))}")
        prior = EarlierFit(**record)
        _require_sound(prior)
    except (ValueError, TypeError, KeyError, AttributeError) as error:
        raise InputError(f"The prior {choice} is damaged ({error}). Export it again.") from None
    return prior
