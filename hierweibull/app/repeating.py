"""The commands and the Python that repeat an analysis, and the files that they read."""

import re
import shlex
import sys
from collections.abc import Iterator, Sequence
from typing import Any

from hierweibull.app.analysis import Analysis
from hierweibull.app.asking.pending import Result
from hierweibull.app.fitting.order import Order
from hierweibull.app.fitting.settings import OF_THE_PACKAGE
from hierweibull.app.storage import Place
from hierweibull.defaults import LITERATURE
from hierweibull.messages import PYTHON
from hierweibull.messages.formats import load_as_text
from hierweibull.options import OPTIONS
from hierweibull.plumbing import machine
from hierweibull.plumbing.files import StoredFile

FIT_FILE = "fit.nc"
_COMMANDS = {"design_strength": "predict"}
# A list finds its profiles beside it.
_FOLDERS = {"profile": "members", "list": "members"}
_BATCH = """\
@echo off
chcp 65001 >nul
setlocal
pushd "%~dp0"
set PYTHONUTF8=1
set "python={python}"
if not exist "%python%" set python=py
"%python%" repeat.py
if errorlevel 1 echo Unpack all files first. Does repeat.bat name a Python that has hierweibull?
pause
"""


def portable(name: str) -> str:
    """As every system allows a file to be called."""
    return re.sub(
        r'[<>:"/\\|?*]|[. ]+$|^(?=(con|prn|aux|nul|com\d|lpt\d)(\.|$))', "_", name, flags=re.I
    )


def shell_name() -> str:
    return "PowerShell" if machine.IS_WINDOWS else "a terminal"


def quoted(word: str, for_powershell: bool) -> str:
    if not for_powershell:
        return shlex.quote(word)
    if re.fullmatch(r"--?[a-z-]+|[A-Za-z][\w./=:-]*|\d+", word):
        return word
    return "'" + re.sub("(['‘’‚‛])", r"\1\1", word) + "'"


def batch_file() -> str:
    """For a double click on Windows. The launcher puts nothing on the PATH."""
    own = sys.executable.replace("%", "%%") if machine.IS_WINDOWS else "py"
    return _BATCH.format(python=own).replace("\n", "\r\n")


class _LastFit:
    """In Python, the variable that holds it."""

    def __str__(self) -> str:
        return "fit"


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
            arguments = max(asked, key=lambda own: own.answer.method == "verify").arguments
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
        line = " ".join(quoted(word, machine.IS_WINDOWS) for word in words)
        if machine.IS_WINDOWS:
            self.commands = self.commands or [f"$python = {quoted(sys.executable, True)}"]
            line = f"& $python -m {line}"
        self.commands.append(line)

    def _call(self, form: str, first: list[Any], arguments: dict[str, Any]) -> None:
        named = (
            f"{name}={PYTHON.literal(value)}" for name, value in self._plain(arguments).items()
        )
        self.python.append(
            form.format(", ".join([*map(PYTHON.literal, self._plain(first)), *named]))
        )

    def _add_fit(self, place: Place, analysis: Analysis) -> str:
        fit = analysis.fit
        if fit is None or not analysis.tables:
            source = self._path(place.file(fit.file)) if fit else LITERATURE
            self._call("fit = hw.load({})", [source], {})
            return source
        order = Order.of(place, analysis, fit)
        in_terminal = in_python = {"prior": order.prior} if order.prior else dict[str, Any]()
        for number, (files, reading) in enumerate(order.steps, 1):
            output = FIT_FILE if number == len(order.steps) else f"fit-{number}.nc"
            own = {n: v for n, v in order.arguments(reading).items() if v != OF_THE_PACKAGE.get(n)}
            self._command("fit", [*files, "-o", output], own | in_terminal)
            self._call("fit = hw.fit({})", [files], own | in_python)
            in_terminal, in_python = {"prior": output}, {"prior": _LastFit()}
        return FIT_FILE

    def _add_question(self, result: Result) -> None:
        flags, method = dict(result.arguments), result.answer.method
        first = [self._source, *flags.pop("delivery", [])]
        self._command(_COMMANDS.get(method, method), first, flags)
        self._call(f"print(fit.{method}({{}}).to_string())", [], result.in_python)


def _flags(name: str, value: Any) -> Iterator[str]:
    if value is True:
        yield OPTIONS[name].flag
        return
    if isinstance(value, dict):
        each = ((key, own if isinstance(own, list) else [own]) for key, own in value.items())
        value = [f"{key}={'' if one is None else one}" for key, own in each for one in own]
    for one in value if isinstance(value, list) else [value]:
        yield from (
            OPTIONS[name].flag,
            load_as_text(one) if isinstance(one, tuple) else "" if one is None else str(one),
        )
