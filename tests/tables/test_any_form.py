"""One table, written in random combinations of the forms that laboratories use, reads the same."""

import csv
import io
import random

import openpyxl
import pandas as pd
import pytest

import hierweibull as hw

TABLE = pd.DataFrame(
    {
        "series": ["A"] * 3 + ["01"] * 3 + ["NA"] * 3,
        "supplier": ["Müller AG"] * 6 + ["Glas, Ltd"] * 3,
        "edge_type": ["as-cut"] * 3 + ["arrised"] * 6,
        "span_mm": [1200.5] * 3 + [100.0] * 6,
        "stress_rate_mpa_s": [2.5] * 6 + [0.25] * 3,
        "strength_mpa": [52.4, 61.8, 66.3, 1071.5, 980.3, 964.9, 47.6, 68.0, 58.9],
        "censored": [0, 0, 1, 0, 1, 0, 0, 0, 0],
    }
)
NUMBERS = {
    "span_mm": (["Load span", "Gauge length"], {"mm": 1, "cm": 10, "m": 1000, "in": 25.4}),
    "stress_rate_mpa_s": (["Stress rate"], {"MPa/s": 1, "MPa/min": 1 / 60, "ksi/s": 6.894757293}),
    "strength_mpa": (
        ["Failure stress", "Bruchspannung", "STRENGTH"],
        {"MPa": 1, "N/mm²": 1, "GPa": 1e3, "kPa": 1e-3, "Pa": 1e-6, "psi": 0.006894757293},
    ),
}
CENSORING = [
    ("censored", "0", "1"),
    ("Failed", "yes", "no"),
    ("Fracture origin", "edge", "surface"),
]


def rows_in_some_form(chance):
    units_row, specimens = chance.random() < 0.3, TABLE.to_dict("list")
    name, failed, survived = chance.choice(CENSORING)
    spellings = {"as-cut": ["cut", "Raw cut", " AS-CUT "], "arrised": ["seamed", "Arris"]}
    columns = [
        [chance.choice(["Series", "Serie"]), "-", *specimens["series"]],
        [chance.choice(["Batch", "supplier"]), "-", *specimens["supplier"]],
        ["Edge type", "-", *(chance.choice(spellings[edge]) for edge in specimens["edge_type"])],
        [name, "-", *(survived if flag else failed for flag in specimens["censored"])],
    ]
    for column, (names, units) in NUMBERS.items():
        name, unit = chance.choice(names), chance.choice(list(units))
        header = name if units_row else chance.choice(["{} ({})", "{} [{}]"]).format(name, unit)
        columns.append([header, unit, *(value / units[unit] for value in specimens[column])])
    chance.shuffle(columns)
    columns.insert(0, ["No", "-", *map(str, range(1, 10))])
    rows = [list(row) for row in zip(*columns, strict=True)]
    if chance.random() < 0.5:
        rows.append(["Mean", *(cell if isinstance(cell, float) else "" for cell in rows[-1][1:])])
    if chance.random() < 0.5:
        rows.insert(chance.randint(3, len(rows)), [""] * len(columns))
    if not units_row:
        del rows[1]
    if chance.random() < 0.3:
        rows = [[*row[:2], "", *row[2:]] for row in rows]
    return [["Bending strength tests"], ["Date", "3.11.2026"], []][: chance.randint(0, 3)] + rows


@pytest.mark.parametrize("seed", range(120))
def test_reads_back(tmp_path, seed):
    chance = random.Random(seed)
    rows = rows_in_some_form(chance)
    if seed % 6 == 0:
        path, book = tmp_path / "table.xlsx", openpyxl.Workbook()
        for row in rows:
            book.active.append(row)
        book.save(path)
    else:
        path, text, delimiter = tmp_path / "table.txt", io.StringIO(), chance.choice(",;\t ")
        marks = str.maketrans(
            dict(zip(",.", chance.choice([",.", ".,", " ,", ("", "."), ("", ",")]), strict=True))
        )
        if delimiter in ",;" and chance.random() < 0.2:
            text.write(f"sep={delimiter}\n")
        quoting = csv.QUOTE_ALL if delimiter == " " else csv.QUOTE_MINIMAL
        csv.writer(text, delimiter=delimiter, lineterminator="\n", quoting=quoting).writerows(
            [f"{c:,.9f}".translate(marks) if isinstance(c, float) else c for c in row]
            for row in rows
        )
        encoding = chance.choice(["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252"])
        path.write_bytes(
            text.getvalue().replace("\n", chance.choice(["\n", "\r\n", "\r"])).encode(encoding)
        )
    pd.testing.assert_frame_equal(
        hw.read(path).specimens.drop(columns="origin", errors="ignore"), TABLE, rtol=1e-6
    )
