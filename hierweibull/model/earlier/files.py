"""A prior as a small TOML file."""

import hashlib
import json
from dataclasses import asdict
from pathlib import Path
from typing import Any

from hierweibull.errors import refusal
from hierweibull.model.earlier.migration import FORMAT, migrated
from hierweibull.model.earlier.record import EarlierFit
from hierweibull.model.earlier.soundness import sound_prior
from hierweibull.plumbing.files import PathLike, write_text
from hierweibull.plumbing.resources import PRIORS, prior_names
from hierweibull.plumbing.toml import assignment, inline, read_toml

# The bundled prior as it was released in format 1, by its source, so that edits of a copy show.
_PAPER, _PAPER_CHECKSUM = "inferred from the printed results of Kinsella", "a599f73a081d3add"
_DIGESTS = ("fingerprints", "digests")
_COMMENTS = {
    "prior_format": "A prior for hierweibull. It holds no strengths and no supplier names.",
    "notes": "Every answer repeats these. One with a code is worded by hierweibull.",
    "fingerprints": "Digests of its series, by which a fit notices the same tests used twice.",
    "checksum": "If any value below is changed, every answer says that the prior was edited.",
    "parameters": "Where log = true, the mean and sd are those of the natural logarithm.",
    "correlation": "Of the parameters' normal scores, in their order.",
    "tested": "By edge type: the lowest, the typical and the highest tested value.",
}


def _checksum(record: dict[str, Any]) -> str:
    """Of the values, so that comments, line ends and the order of the keys may change."""
    plain = json.loads(json.dumps(record, default=str), parse_int=float)
    return hashlib.sha256(json.dumps(plain, sort_keys=True).encode()).hexdigest()[:16]


def write_prior(prior: EarlierFit, path: PathLike) -> None:
    lines, content = [], asdict(prior)
    record = {"prior_format": FORMAT, "checksum": _checksum(content), **content}
    for key in sorted(record, key=lambda key: (isinstance(record[key], dict), key in _DIGESTS)):
        value = record[key]
        lines += ["", f"# {_COMMENTS[key]}"] if key in _COMMENTS else []
        if isinstance(value, dict):
            lines += [] if key in _COMMENTS else [""]
            lines += [f"[{key}]", *(assignment(k, v) for k, v in value.items())]
        elif value and isinstance(value, list) and key not in (*_DIGESTS, "supplier_counts"):
            lines += [f"{key} = [", *(f"    {inline(entry)}," for entry in value), "]"]
        else:
            lines.append(f"{key} = {inline(value)}")
    write_text(path, "\n".join(lines).strip() + "\n")


def is_prior_file(path: PathLike) -> bool:
    return Path(path).suffix.casefold() == ".toml" or (
        str(path) in prior_names() and not Path(path).is_file()
    )


def read_prior(choice: PathLike) -> EarlierFit:
    path = PRIORS / f"{choice}.toml" if str(choice) in prior_names() else choice
    record = read_toml(path, f"prior '{choice}'", prior_names())
    if (version := record.pop("prior_format", None)) not in range(1, FORMAT + 1):
        raise refusal("not_a_prior_format", choice=choice, format=FORMAT)
    checksum = record.pop("checksum", None)
    is_older = version == 1 and checksum is None
    if is_older and str(record.get("source")).startswith(_PAPER):
        checksum = _PAPER_CHECKSUM
    as_exported = checksum == _checksum(record)
    try:
        prior = sound_prior(migrated(record, 1 if is_older else max(version, 2)), as_exported)
    except ValueError as error:
        raise refusal("prior_damaged", choice=choice, error=error) from None
    return prior if as_exported or (is_older and checksum is None) else prior.as_edited()
