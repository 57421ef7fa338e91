"""The units of a load's duration."""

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
