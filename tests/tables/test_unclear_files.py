"""Files that hold no cells, no header, or sides that can be taken in two ways."""

import io

import numpy as np
import pytest
from matplotlib.figure import Figure

import hierweibull as hw
from tests.support import INPUTS, A

SPANS = {"support_span": 1000, "span": 200}


@pytest.mark.parametrize("form", ["pdf", "png", "jpg", "tiff", "webp"])
def test_a_document_or_a_picture_is_refused_as_such(tmp_path, form):
    Figure((1, 1)).savefig(content := io.BytesIO(), format=form)
    (path := tmp_path / "report.csv").write_bytes(content.getvalue())
    with pytest.raises(hw.InputError, match=r"(PDF file|picture), from which no cells"):
        hw.read(path)


@pytest.mark.parametrize("row", ["{}\tground\t{}\n", "A{}\t{} MPa\n"])
def test_columns_with_no_header_are_asked_for_their_roles(write, row):
    file = write("".join(row.format(*own) for own in enumerate(A, 1)))
    (doubt,) = hw.inspect(file).doubts
    assert "has no header row" in doubt
    assert list(hw.read(file, **doubt.answers[0].options).specimens["strength_mpa"]) == A


def test_an_answer_about_the_first_row_keeps_the_last_one_that_was_given():
    file = INPUTS / "page" / "title-and-rows.xlsx"
    (doubt,) = hw.inspect(file, rows=":12").doubts
    assert doubt.answers[0].options == {"rows": "3:12"}


@pytest.mark.parametrize(
    ("columns", "typed"),
    [
        ({"width": "h", "thickness": "t"}, {}),
        ({"depth": "t", "thickness": "h"}, {}),
        ({"thickness": "t"}, {"width": 100}),
        ({"thickness": "h"}, {"depth": 8}),
        ({}, {"depth": 8, "thickness": 100}),
    ],
)
def test_a_specimen_that_is_taken_to_lie_flat_can_be_stood_on_edge(write, columns, typed):
    file = write("h (mm),t (mm),Force (N)\n" + "".join(f"100,8,{50 * v}\n" for v in A))
    (question,) = hw.inspect(file, columns=columns, constants=SPANS | typed).presumed
    for answer, (breadth, depth) in zip(question.answers, [(100, 8), (8, 100)], strict=True):
        given = {"columns": columns, "constants": SPANS | typed}
        found = hw.inspect(file, **{n: own | answer.options.get(n, {}) for n, own in given.items()})
        expected = 50 * np.array(A) / 2 * 400 / (breadth * depth**2 / 6)
        assert list(found.table.specimens["strength_mpa"]) == pytest.approx(expected)
    assert (found.presumed, found.table.series["thickness_mm"][0]) == ([], 8)
