"""The small TOML files that people edit: models, priors and readings."""

import json
import tomllib
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from hierweibull.errors import refusal
from hierweibull.plumbing.files import PathLike


def read_toml(path: PathLike, what: str, bundled: Sequence[str] = ()) -> dict[str, Any]:
    try:
        return tomllib.loads(Path(path).expanduser().read_text(encoding="utf-8-sig"))
    except OSError:
        raise refusal("no_toml_file", what=what, bundled=bundled) from None
    except (tomllib.TOMLDecodeError, UnicodeError) as error:
        raise refusal("bad_toml", path=path, error=error) from None


def inline(value: Any) -> str:
    if isinstance(value, dict):
        pairs = (
            f"{k if k.isidentifier() and k.isascii() else inline(k)} = {inline(v)}"
            for k, v in value.items()
        )
        return f"{{ {', '.join(pairs)} }}"
    if isinstance(value, list):
        return f"[{', '.join(map(inline, value))}]"
    return json.dumps(value, ensure_ascii=False).replace("\x7f", "\\u007f")


def assignment(key: str, value: Any) -> str:
    return inline({key: value})[2:-2]
