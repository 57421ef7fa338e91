"""The fits that make one analysis: each of its tables is added to the fit of those before it."""

from dataclasses import dataclass
from typing import Any, NamedTuple

from hierweibull.api.fitting import fit
from hierweibull.app.analysis import Analysis, SavedFit
from hierweibull.app.reading.form import ReadingForm
from hierweibull.app.storage import Place
from hierweibull.plumbing.files import StoredFile
from hierweibull.plumbing.progress import Stages, listener, listening, stage


class Step(NamedTuple):
    """`reading` has arguments of `read`."""

    files: list[StoredFile]
    reading: dict[str, Any]


@dataclass(frozen=True)
class Order:
    """`settings` are the model, the seed, the draws and the tuning steps."""

    steps: list[Step]
    prior: StoredFile | str | None
    settings: dict[str, Any]

    @classmethod
    def of(cls, place: Place, analysis: Analysis, made: SavedFit) -> "Order":
        """A saved fit that is the prior brings its tests with it."""
        tables = (tests for tests in analysis.in_use if tests.files != [made.prior])
        readings = (ReadingForm(place, tests) for tests in tables)
        steps = [Step(list(own.files), own.confirmed_arguments()) for own in readings]
        settings = dict(made.settings)
        prior = settings.pop("prior")
        return cls(steps, place.file(made.prior) if made.prior else prior, settings)

    def arguments(self, reading: dict[str, Any]) -> dict[str, Any]:
        """The settings' effect comes on top of a reading's own."""
        effects = [*reading.get("effects", []), *self.settings.get("effects", [])]
        return reading | self.settings | ({"effects": effects} if effects else {})

    def _stages(self, number: int) -> Stages:
        before = f"Table {number} of {len(self.steps)}: " if len(self.steps) > 1 else ""
        usual = listener()
        return lambda label: usual(before + label)

    def run(self, output: StoredFile) -> None:
        result: Any = self.prior
        for number, (files, reading) in enumerate(self.steps, 1):
            with listening(self._stages(number)):
                stage("Reading the tests")
                result = fit(files, prior=result, progress=False, **self.arguments(reading))
        stage("Saving")
        result.save(output)
