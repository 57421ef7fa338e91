"""A file that is added to one question, where another may use an older one of its name."""

from hierweibull.app.analysis import Analysis, Upload
from hierweibull.app.asking.fields import LIST, PURPOSES
from hierweibull.app.forms import FILE
from hierweibull.app.uploads import free_name


def _users(analysis: Analysis, upload: Upload) -> list[tuple[str, str]]:
    """The kind of each question that has chosen it, and its field."""
    return [
        (kind, name)
        for kind, values in analysis.questions.items()
        for name, text in values.items()
        if text == f"{FILE}{upload.name}"
        and PURPOSES.get(name.rpartition("-")[2]) == upload.purpose
    ]


def add_extra(analysis: Analysis, kind: str, new: Upload) -> tuple[Upload, bool]:
    """As it is now called, and whether it has replaced its namesake. Only this question changes."""
    held = analysis.extras_for(new.purpose)
    older, other_name = held.get(new.name), free_name(new.name, held)
    is_listed = new.purpose == "profile" and "cases" in analysis.questions.get(LIST, {})
    if older and is_listed and kind != LIST:  # the list's cells go on naming the older one
        older, new = None, new._replace(name=other_name)
    if older and (others := [own for own in _users(analysis, older) if own[0] != kind]):
        analysis.extras.append(older._replace(name=other_name))
        for other, name in others:
            analysis.questions[other][name] = f"{FILE}{other_name}"
    if named := analysis.list_columns.get(new.name):  # its units may be others
        analysis.list_columns[new.name] = {h: own.partition(":")[0] for h, own in named.items()}
    analysis.extras.append(new)
    return new, older is not None
