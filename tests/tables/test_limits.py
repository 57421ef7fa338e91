"""Small files that would take vast memory, and bytes that are no plain text."""

import os
import re
import sys
import zipfile

import openpyxl
import pandas as pd
import pytest

import hierweibull as hw
from tests.support import INPUTS, quick_fit


def edited(source, path, member, change):
    with zipfile.ZipFile(source) as old, zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as new:
        for name in old.namelist():
            new.writestr(name, change(old.read(name)) if member in name else old.read(name))
    return path


@pytest.mark.parametrize(
    ("rows", "columns", "text", "message"),
    [(99_000, 1000, "5", "spans 99,"), (1, 10**9, "5", "spans"), (10**6, 1, "x" * 999, "200 MB")],
)
def test_repeated_cells(tmp_path, rows, columns, text, message):
    row = (
        f'<table:table-row table:number-rows-repeated="{rows}"><table:table-cell '
        f'table:number-columns-repeated="{columns}" office:value-type="string"><text:p>{text}'
        "</text:p></table:table-cell></table:table-row></table:table>"
    )

    def change(xml):
        return xml.replace(b"</table:table>", row.encode())

    with pytest.raises(hw.InputError, match=message):
        hw.read(edited(INPUTS / "files" / "calc.ods", tmp_path / "t.ods", "content.xml", change))


@pytest.mark.parametrize(
    "cells", [b'<c r="XFD1000000"><v>1</v></c>', b"<c/>" * 500 + b"<c><v>1</v></c>"], ids=len
)
def test_a_far_cell_in_a_sheet_that_does_not_say_its_size(tmp_path, cells):
    book = openpyxl.Workbook()
    for row in (["strength_mpa"], [5], [6]):
        book.active.append(row)
    book.save(tmp_path / "a.xlsx")

    def change(xml):
        far = b'<row r="1000000">%s</row></sheetData>' % cells
        return re.sub(rb"<dimension[^>]*>", b"", xml).replace(b"</sheetData>", far)

    with pytest.raises(hw.InputError, match="stray cell"):
        hw.read(edited(tmp_path / "a.xlsx", tmp_path / "b.xlsx", "sheet1", change))


def test_a_header_far_wider_than_its_rows(write):
    body = "\n52.4\n61.8" * 20_000
    assert len(hw.read(write("strength_mpa" + "," * 16_000 + body))) == 40_000
    with pytest.raises(hw.InputError, match="limit for a file of its size"):
        hw.read(write("strength_mpa" + ",x" * 16_000 + body.replace("\n", ",\n")))


def test_chains_draws_and_times(monkeypatch):
    with pytest.raises(hw.InputError, match="from 1 to 128"):
        quick_fit("carbon-epoxy", chains=10**6)
    monkeypatch.setattr("hierweibull.engines.sampling.allowed_bytes", lambda: 1e9)
    with pytest.raises(hw.InputError, match=r"room for 1\.0 GB"):
        quick_fit("synthetic-edges", draws=100_000)
    with pytest.raises(hw.InputError, match="limited to 1,000"):
        hw.simulate(times=10**6)


@pytest.mark.skipif(sys.platform != "linux", reason="other systems allow no such name")
def test_a_file_name_that_is_not_utf_8(cli, tmp_path):
    data, fit, more = (
        tmp_path / os.fsdecode(b"Pr\xfcfung" + end) for end in (b".csv", b".nc", b".toml")
    )
    data.write_bytes((INPUTS / "clean.csv").read_bytes())
    for command in (
        ("describe", data, "--format", "json", "--save-reading", more),
        ("fit", data, "--reading", more, "-o", fit),
        ("fit", "carbon-epoxy", "--prior", fit, "-o", tmp_path / "added.nc"),
        ("predict", fit, "--format", "csv"),
        ("prior", fit, "-o", more),
    ):
        result = cli(*command)
        assert result.code == 0, result.err
    assert hw.load(fit).data.sources == ("Pr\\xfcfung.csv",)


def test_csv_output_cannot_steer_a_terminal(cli, tmp_path):
    table = pd.DataFrame({"series": "\x1b[2Ja\x9b\tb", "strength_mpa": [5, 6]})
    table.to_csv(tmp_path / "t.csv", index=False)
    assert (
        cli("describe", tmp_path / "t.csv", "--format", "csv").csv()["series"][0]
        == "\\x1b[2Ja\\x9b\tb"
    )
