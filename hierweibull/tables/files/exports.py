"""A program's export of numbers, with its comment lines and aligned columns, as a plain table."""

import re

from hierweibull.tables.values.numbers import is_value

_COMMENT = re.compile(r"\s*(?:[%#!$*]+|//)")
# Where a line of names may fall apart, the surest first.
_GAPS = (r"\s*\t\s*", r"\s{2,}", r"(?<=[)\]])\s+", r"\s+(?![\s(\[])")


def _is_data(line: str) -> bool:
    cells = re.split(r"[\s;,|]+", line.strip())
    return not _COMMENT.match(line) and 2 * sum(map(is_value, cells)) > len(cells) > 1


def _with_tabs(line: str, width: int) -> str:
    ways = (re.split(gap, line.strip()) for gap in _GAPS)
    return "\t".join(next((cells for cells in ways if len(cells) == width), [line]))


def as_plain_table(text: str) -> str:
    """Every line keeps its number. The last comment above the data may be the header."""
    lines = text.split("\n")
    if (start := next((i for i, line in enumerate(lines) if _is_data(line)), None)) is None:
        return text
    above = [i for i in range(start) if re.search(r"\w", lines[i])][-2:]
    has_units = bool(above) and not re.search(r"\w", re.sub(r"[(\[].*?[)\]]", "", lines[above[-1]]))
    header = above if has_units else above[-1:]
    for index, line in enumerate(lines):
        if mark := _COMMENT.match(line):
            lines[index] = line[mark.end() :].lstrip(" ") if index in header else ""
    cells = lines[start].split()
    is_aligned = len(cells) > 1 and not re.search(r"[;|\t]|,\s", lines[start].strip())
    if is_aligned or (header and "\t" in lines[start] and "\t" not in lines[header[0]]):
        return "\n".join(_with_tabs(line, len(cells)) for line in lines)
    return "\n".join(lines)
