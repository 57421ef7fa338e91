"""Numbers, durations and names as people read them."""

import re
from collections.abc import Iterable

_CONTROL = re.compile(
    "[\x00-\x09\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]"
)
_DAY = 86_400.0
# From the longest down. The first name is the one shown.
DURATIONS = (
    (365.25 * _DAY, "y yr yrs a year years"),
    (7 * _DAY, "w wk week weeks"),
    (_DAY, "d day days"),
    (3600.0, "h hr hrs hour hours"),
    (60.0, "min mins minute minutes"),
    (1.0, "s sec secs second seconds"),
)


def in_words(seconds: float) -> str:
    """In the largest unit that fits, weeks aside. A minute stays the customary 60 s."""
    fitting = (u for u in DURATIONS if u[0] != 7 * _DAY and seconds >= max(u[0], 61))
    size, names = next(fitting, DURATIONS[-1])
    return f"{seconds / size:.4g} {names.split()[0]}"


def life_in_words(seconds: float) -> str:
    """To two digits, since a life is never known better."""
    year = DURATIONS[0][0]
    if not 1 <= seconds <= 1e6 * year:
        return "under 1 s" if seconds < 1 else "over 1,000,000 y"
    number, unit = in_words(seconds).split()
    return f"{float(f'{float(number):.2g}'):,.7g} {unit}"


def parts_of_load(text: str) -> tuple[str | None, ...]:
    """'Wind=6:5s:fin.csv' as its stress, duration, profile and name; nothing if it is no load."""
    found = re.fullmatch(r"(?s)(?:(.*?)=)??([^:=]*):([^:=]*)(?::(.*))?", text)
    return (*found.groups()[1:], found[1]) if found else ()


def load_as_text(load: tuple[object, ...]) -> str:
    """The inverse of `parts_of_load`."""
    name = f"{load[3]}=" if len(load) > 3 and load[3] else ""
    return name + ":".join(str(part) for part in load[:3] if part is not None)


def in_three_digits(value: float) -> str:
    return format(value, ".1f" if 99.95 <= abs(value) < 1e9 else "#.3g")


def in_two_digits(ratio: float) -> str:
    """For one of at least 1, and with a third digit where it is near 1."""
    if ratio >= 1e12:
        return f"{ratio:.1e}"
    return (
        f"{float(f'{ratio:.2g}'):,.0f}" if ratio >= 10 else f"{ratio:.{2 if ratio > 1.1 else 3}g}"
    )


def in_percent(share: float) -> str:
    """Of simulated cases, which cannot show that something never or always happens."""
    return "<1%" if share < 0.005 else ">99%" if share >= 0.995 else f"{share:.0%}"


def utilisation_in_words(value: float) -> str:
    """With as many digits as it takes to show that it is over 1."""
    forms = (format(value, f".{digits}f") for digits in range(2, 17))
    return next(text for text in forms if (float(text) > 1) == (value > 1))


def listing(names: Iterable[object], most: int = 20) -> str:
    """Quoted names for a message, cut short when there are many."""
    quoted = [f"'{name}'" for name in names]
    rest = f" and {len(quoted) - most} more" if len(quoted) > most else ""
    return ", ".join(quoted[:most]) + rest


def plural(noun: str) -> str:
    if noun.endswith(("series", "'")):
        return noun
    return f"{noun}es" if noun.endswith("ch") else f"{noun}s"


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun if number == 1 else plural(noun)}"


def printable(text: str) -> str:
    """Control characters as visible escapes, lest a label steer a terminal or break an SVG."""
    return _CONTROL.sub(lambda found: repr(found[0])[1:-1], text)
