"""Where the bundled data sets and model files are."""

from pathlib import Path

_PACKAGE = Path(__file__).parent.parent
# The wheel carries these folders inside the package; a checkout has them beside it.
_ROOT = _PACKAGE / "bundled" if (_PACKAGE / "bundled").is_dir() else _PACKAGE.parent

DATA = _ROOT / "data"
EXAMPLES = _ROOT / "examples"
MODELS = _ROOT / "models"
CODES = MODELS / "codes"
PRIORS = MODELS / "priors"
DATA_SETS = ("synthetic-edges", "glass-surface", "carbon-epoxy")


def model_names() -> list[str]:
    return sorted(path.stem for path in MODELS.glob("*.toml"))


def variants_in(model: str) -> list[str]:
    """The bundled ones in a name such as 'free-size+two-flaws'."""
    return [own for own in model_names() if own in model.split("+") and own != "default"]


def with_variants(*models: str) -> str:
    """The name of the model that has the variants of all these."""
    return "+".join(variants_in("+".join(models))) or "default"


def prior_names() -> list[str]:
    return sorted(path.stem for path in PRIORS.glob("*.toml"))
