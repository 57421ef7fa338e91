"""The commands and the Python that repeat an analysis, and the files that they read."""

import re
import shlex
import sys
from collections.abc import Iterator, Sequence
from typing import Any

from hierweibull.app.analysis import Analysis
from hierweibull.app.asking.answers import Result
from hierweibull.app.reading.form import ReadingForm
from hierweibull.app.settings import OF_THE_PACKAGE
from hierweibull.app.storage import Place
from hierweibull.defaults import LITERATURE
from hierweibull.messages import PYTHON
from hierweibull.messages.formats import load_as_text
from hierweibull.options import OPTIONS
from hierweibull.plumbing.files import StoredFile

FIT_FILE = "fit.nc"
_COMMANDS = {"design_strength": "predict"}
# A list finds its profiles beside it.
_FOLDERS = {"profile": "members", "list": "members"}


def portable(name: str) -> str:
    """As every system allows a file to be called."""
    return re.sub(
        r'[<>:"/\\|?*]|[. ]+$|^(?=(con|prn|aux|nul|com\d|lpt\d)(\.|$))', "_", name, flags=re.I
    )


def shell_name() -> str:
    return "PowerShell" if sys.platform == "win32" else "a terminal"


def quoted(word: str, for_powershell: bool) -> str:
    if not for_powershell:
        return shlex.quote(word)
    if re.fullmatch(r"--?[a-z-]+|[A-Za-z][\w./=:-]*|\d+", word):
        return word
    return "'" + re.sub("(['‘’‚‛])", r"\1\1", word) + "'"


class Repetition:
    """`files` are all that the lines read, by their paths in the archive."""

    def __init__(self, place: Place, analysis: Analysis, answers: Sequence[Result]) -> None:
        self.files: dict[str, StoredFile] = {}
        self.commands: list[str] = []
        self.python = ["import hierweibull as hw", ""]
        self._source = self._add_fit(place, analysis)
        for answer in answers:
            self._add_question(answer)
        if asked := [answer for answer in answers if answer.has_report]:
            arguments = max(asked, key=lambda answer: answer.method == "verify").arguments
            arguments = arguments | ({"fields": analysis.head} if analysis.head else {})
            self._command("report", [self._source, "-o", "report.html"], arguments)
            self._call("fit.report({})", ["report.html"], arguments)

    def _path(self, file: StoredFile) -> str:
        purpose = file.path.name.partition("-")[0]
        path = f"{_FOLDERS.get(purpose, purpose)}/{portable(file.name)}"
        while self.files.setdefault(path, file).path != file.path:
            path = path.replace("/", "/_")
        for other in file.beside:
            self._path(other)
        return path

    def _plain(self, value: Any) -> Any:
        if isinstance(value, dict):
            return {key: self._plain(one) for key, one in value.items()}
        if isinstance(value, list | tuple):
            return type(value)(map(self._plain, value))
        return self._path(value) if isinstance(value, StoredFile) else value

    def _command(self, name: str, first: list[Any], arguments: dict[str, Any]) -> None:
        words = ["hierweibull", name, *self._plain(first)]
        words += [word for pair in self._plain(arguments).items() for word in _flags(*pair)]
        self.commands.append(" ".join(quoted(word, sys.platform == "win32") for word in words))

    def _call(self, form: str, first: list[Any], arguments: dict[str, Any]) -> None:
        named = (
            f"{name}={PYTHON.literal(value)}" for name, value in self._plain(arguments).items()
        )
        self.python.append(
            form.format(", ".join([*map(PYTHON.literal, self._plain(first)), *named]))
        )

    def _add_fit(self, place: Place, analysis: Analysis) -> str:
        fit = analysis.fit
        if fit is None or analysis.tests is None:
            source = self._path(place.file(fit.file)) if fit else LITERATURE
            self._call("fit = hw.load({})", [source], {})
            return source
        reading = ReadingForm(place, analysis.tests)
        settings = fit.settings | ({"prior": place.file(fit.prior)} if fit.prior else {})
        own = {name: value for name, value in settings.items() if value != OF_THE_PACKAGE.get(name)}
        arguments = reading.confirmed_arguments() | own
        self._command("fit", [*reading.files, "-o", FIT_FILE], arguments)
        self._call("fit = hw.fit({})", [list(reading.files)], arguments)
        return FIT_FILE

    def _add_question(self, answer: Result) -> None:
        flags = dict(answer.arguments)
        first = [self._source, *flags.pop("delivery", [])]
        self._command(_COMMANDS.get(answer.method, answer.method), first, flags)
        self._call(f"print(fit.{answer.method}({{}}).to_string())", [], answer.in_python)


def _flags(name: str, value: Any) -> Iterator[str]:
    if value is True:
        yield OPTIONS[name].flag
        return
    if isinstance(value, dict):
        value = [f"{key}={'' if one is None else one}" for key, one in value.items()]
    for one in value if isinstance(value, list) else [value]:
        yield from (
            OPTIONS[name].flag,
            load_as_text(one) if isinstance(one, tuple) else str(one),
        )
