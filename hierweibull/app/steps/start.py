"""Step 1: where an analysis begins."""

from typing import NamedTuple

from flask import Blueprint, Response, render_template, request

from hierweibull.app import uploads
from hierweibull.app.analysis import Analysis, SavedFit, Tests
from hierweibull.app.fits import about_literature, opened
from hierweibull.app.steps.shared import answerers, fitter, folder, go_on, go_to, place_of
from hierweibull.app.storage import Place
from hierweibull.errors import InputError, refusal
from hierweibull.plumbing.files import StoredFile
from hierweibull.plumbing.resources import DATA, EXAMPLES

routes = Blueprint("start", __name__)
_LONGEST_TITLE = 120


class Example(NamedTuple):
    file: StoredFile
    title: str
    about: str


_EXAMPLES = {
    name: Example(StoredFile(home / name, name), title, about)
    for home, name, title, about in (
        (EXAMPLES, "one-series.csv", "One series", "Polished edges. Synthetic."),
        (EXAMPLES, "beam-tests.xlsx", "Tests for a roof beam", "As in the manual. Synthetic."),
        (EXAMPLES, "laboratory.xlsx", "A laboratory's workbook", "Six suppliers. Synthetic."),
        (EXAMPLES, "hold-tests.csv", "Hold tests", "One batch, ramped and held. Synthetic."),
        (DATA, "glass-surface.csv", "Glass surfaces", "30 series. Real tests."),
    )
}


@routes.get("/")
def show() -> str:
    return render_template(
        "start.html",
        examples=_EXAMPLES,
        earlier=folder().analyses(),
        literature=about_literature(),
    )


def _begun(place: Place) -> Analysis:
    if example := _EXAMPLES.get(request.form.get("example", "")):
        copy = place.copy(example.file, place.reserve(example.file.name, "tests"))
        return Analysis(f"Example: {example.title}", [Tests([copy])])
    if request.form.get("do") == "literature":
        return Analysis("The literature, with no tests")
    if not (files := uploads.received("tests")):
        raise refusal("no_file_came")
    title = ", ".join(name for name, _ in files if len(files) == 1 or not uploads.is_toml(name))
    if len(files) > 1 or not (uploads.is_fit(title) or uploads.is_toml(title)):
        return Analysis(title[:_LONGEST_TITLE], [uploads.as_tests(place, files, "tests")])
    (upload,) = uploads.add_all(place, files, "fit")
    try:
        opened(place.file(upload))
    except InputError as error:
        raise refusal("not_opened", error=error, is_toml=uploads.is_toml(title)) from None
    return Analysis(title, fit=SavedFit(upload))


@routes.post("/")
def begin() -> Response:
    with folder().new_place() as place:
        place.save(analysis := _begun(place))
    if not analysis.tables and analysis.fit:
        return go_to("fit.show", place.key)
    return go_on(place, analysis)


@routes.get("/<key>/")
def resume(key: str) -> Response:
    return go_on(place := place_of(key), place.load())


@routes.post("/<key>/title")
def rename(key: str) -> tuple[str, int]:
    with place_of(key).editing() as analysis:
        analysis.title = request.form.get("title", "").strip()[:_LONGEST_TITLE] or analysis.title
    return "", 204


@routes.get("/<key>/work/<job>")
def progress(key: str, job: str) -> dict[str, object]:
    """Nothing, once the job has ended."""
    found = fitter().find(job) or answerers().find(job)
    return (
        {"stage": found.stage, "share": found.share} if found and not found.ended.is_set() else {}
    )
