"""Model files: the reference conditions, the terms asked for and the priors."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from hierweibull.defaults import SMALLEST_N
from hierweibull.errors import (
    refusal,
    require_choice,
    require_positive,
    require_probability,
)
from hierweibull.messages.formats import listing
from hierweibull.model.earlier.record import EarlierFit, Pooled
from hierweibull.plumbing.files import PathLike
from hierweibull.plumbing.resources import MODELS, model_names, variants_in
from hierweibull.plumbing.toml import read_toml
from hierweibull.tables import Headers, as_headers

Sections = dict[str, dict[str, Any]]
_CHOICES = {
    "shape": ("varying", "common"),
    "size": ("length", "area"),
    "size_exponent": ("weakest-link", "free"),
    "flaws": ("one", "two"),
    "scatter": ("shared", "per-edge"),
}
_NUMBER_OR = {"n": ("estimated", "per-edge"), "scale_centre_mpa": ("data",)} | {
    f"sd_{group}_{side}": ("shared",)
    for group in ("supplier", "series", "group")
    for side in ("scale", "shape")
}

# These terms say how the table is arranged, so a prior does not keep them.
OF_THE_TABLE = ("effects", "groups", "same_batch")
# These variants leave the other parameters their meaning, so they may be added to a prior's model.
_ADDITIONS = {"flaws": "two", "size_exponent": "free", "scatter": "per-edge"}


@dataclass(frozen=True)
class Specification:
    """The three sections of models/default.toml, with any overrides applied."""

    name: str
    reference: dict[str, float]
    terms: dict[str, Any]
    priors: dict[str, Any]
    prior: EarlierFit | None = None
    pooled: Pooled | None = None

    def with_prior(self, prior: EarlierFit) -> "Specification":
        """The prior's numbers hold for its own model, so this one may only add to that."""
        usual, own = specify(), {*OF_THE_TABLE}
        own |= set() if isinstance(self.terms["n"], str) else {"n"}
        own |= {key for key, value in _ADDITIONS.items() if self.terms[key] == value}
        earlier = specify({"reference": prior.reference, "terms": prior.terms})
        for section in ("reference", "terms"):
            for key, value in getattr(self, section).items():
                allowed = (getattr(usual, section)[key], getattr(earlier, section)[key])
                if key not in own and value not in allowed:
                    raise refusal(
                        "prior_of_other_model",
                        prior=prior.name,
                        key=key,
                        allowed=allowed[1],
                        value=value,
                    )
        terms = earlier.terms | {key: self.terms[key] for key in own}
        return replace(self, reference=earlier.reference, terms=terms, prior=prior)

    def after(self, earlier: "Specification") -> "Specification":
        """The model of an earlier fit, with whatever this one changes in the default."""
        usual, sections = specify(), {}
        for section in ("reference", "terms", "priors"):
            default = getattr(usual, section)
            own = {k: v for k, v in getattr(self, section).items() if v != default[k]}
            sections[section] = default | getattr(earlier, section) | own
        name = earlier.name if self.name == usual.name else self.name
        return replace(self, name=name, **sections)

    def without_factors(self) -> "Specification":
        return replace(self, terms=self.terms | {"effects": [], "groups": []})

    def with_factors(self, effects: Headers, groups: Headers) -> "Specification":
        """With these beside any that the model file names."""
        more = {"effects": as_headers(effects), "groups": as_headers(groups)}
        joined = {key: as_headers(self.terms[key] + headers) for key, headers in more.items()}
        return replace(self, terms=self.terms | joined)


ModelChoice = PathLike | Mapping[str, Mapping[str, Any]] | Specification


def _read(path: Path) -> Sections:
    return read_toml(path, f"model '{path}'", model_names())


def _together(variants: list[str]) -> Sections:
    joined: Sections = {}
    for variant in variants:
        for section, entries in _read(MODELS / f"{variant}.toml").items():
            joined[section] = joined.get(section, {}) | entries
    return joined


def _checked(key: str, value: Any, default: Any) -> Any:
    what = f"model's '{key}'"
    if key in _CHOICES:
        return require_choice(value, _CHOICES[key], f"value of the {what}:")
    if isinstance(default, list):
        return as_headers(value)
    if isinstance(default, bool):
        if not isinstance(value, bool):
            raise refusal("model_switch", what=what, value=repr(value))
        return value
    if key == "departure_weight":
        return 0.0 if value == 0 else require_probability(value, f"{what}, if not 0,")
    if key in _NUMBER_OR:
        if value in _NUMBER_OR[key]:
            return value
        what += f", if not {listing(_NUMBER_OR[key])},"
    return require_positive(value, what, above=SMALLEST_N if key in ("n", "n_centre") else 0)


def specify(model: ModelChoice = "default") -> Specification:
    """The default model, overridden by bundled variants, a TOML file or a nested dict."""
    if isinstance(model, Specification):
        return model
    if isinstance(model, Mapping):
        name, overrides = "custom", model
    elif isinstance(model, str) and set(model.split("+")) <= set(model_names()):
        name, overrides = model, _together(variants_in(model))
    else:
        name, overrides = Path(model).name, _read(Path(model).expanduser())
    sections = _read(MODELS / "default.toml")
    for section, entries in overrides.items():
        if section not in sections or not isinstance(entries, Mapping):
            _refuse_key(section, "outside the sections", sections, sections)
        for key, value in entries.items():
            if key not in sections[section]:
                _refuse_key(key, f"in [{section}]", sections[section], sections)
            sections[section][key] = _checked(key, value, sections[section][key])
    return Specification(name, sections["reference"], sections["terms"], sections["priors"])


def _refuse_key(key: str, place: str, known: Mapping[str, Any], sections: Sections) -> None:
    homes = [section for section, entries in sections.items() if key in entries]
    raise refusal("model_key", key=key, place=place, home=next(iter(homes), None), known=known)
