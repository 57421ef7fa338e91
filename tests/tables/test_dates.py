"""A column of dates is found, and read in the right order of day and month."""

import datetime

import numpy as np
import openpyxl
import pandas as pd
import pytest

import hierweibull as hw
from tests.support import ROOT, A

DAYS = pd.to_datetime(["2023-11-28", "2024-01-05", "2024-03-04", "2024-04-03"])
UNCLEAR = ["05/01/2024", "04/03/2024", "03/04/2024"]


def dated(dates, header="Date", series=True):
    return pd.DataFrame(
        {**({"series": f"s{i}"} if series else {}), header: date, "strength_mpa": value + i}
        for i, date in enumerate(dates)
        for value in A
    )


def dates_in(table):
    return table.series["date"].tolist()


@pytest.mark.parametrize(
    "form",
    [
        *("%Y-%m-%d", "%Y/%m/%d", "%Y.%m.%d", "%Y%m%d", "%Y-%m-%dT%H:%M:%S", "%Y年%m月%d日"),
        *("%d.%m.%Y", "%d. %m. %Y", "%d.%m.%y", "%d.%m.%Y %H:%M"),
        *("%d/%m/%Y", "%m/%d/%Y", "%d-%m-%Y", "%m/%d/%y", "%m/%d/%Y %I:%M %p"),
        *("%d %b %Y", "%d-%b-%y", "%B %d, %Y", "%A, %d %B %Y"),
    ],
)
def test_the_usual_spellings(form):
    table = hw.read(dated([day.strftime(form) for day in DAYS]))
    assert (dates_in(table), table.doubts) == (DAYS.strftime("%Y-%m-%d").tolist(), [])


def test_german_and_french_months_and_whole_months():
    table = hw.read(dated(["3. März 2024", "1er août 2024", "Okt 2024", "2024-11"]))
    assert dates_in(table) == ["2024-03-03", "2024-08-01", "2024-10-01", "2024-11-01"]


def test_a_spreadsheets_dates_and_their_numbers(tmp_path):
    book = openpyxl.Workbook()
    for row in [["series", "made", "strength_mpa"], *dated(DAYS.date).to_numpy().tolist()]:
        book.active.append(row)
    book.save(tmp_path / "tests.xlsx")
    numbers = [(day - datetime.date(1899, 12, 30)).days for day in DAYS.date]
    for source in (tmp_path / "tests.xlsx", dated(numbers), dated(DAYS)):
        assert dates_in(hw.read(source)) == DAYS.strftime("%Y-%m-%d").tolist()


@pytest.mark.parametrize(
    "cells", [["10.10.12", "12.12.04"], [45301, 45390], ["2024-01", "2024-02"]]
)
def test_what_only_looks_like_a_date_needs_a_header_that_says_so(cells):
    assert "date" not in hw.read(dated(cells, "build"), ignore=None).series
    assert "date" in hw.read(dated(cells, "Prüfdatum")).series


def test_dots_are_day_first_whatever_the_option_says():
    table = hw.read(dated(["04.03.2024", "03.04.2024"]), date_order="month-first")
    assert dates_in(table) == ["2024-03-04", "2024-04-03"]


@pytest.mark.parametrize("effects", [None, "Date"])
def test_it_asks_where_a_swap_changes_the_order_and_each_answer_settles_it(effects, tmp_path):
    (doubt,) = hw.read(dated(UNCLEAR), effects=effects).doubts
    first, second = (
        hw.read(dated(UNCLEAR), effects=effects, **a.options) for a in doubt.answers[:2]
    )
    assert (doubt.name, first.doubts, second.doubts) == ("date_order", [], [])
    assert dates_in(first) == ["2024-01-05", "2024-03-04", "2024-04-03"]
    assert dates_in(second) == ["2024-05-01", "2024-04-03", "2024-03-04"]
    second.save_reading(saved := tmp_path / "lab.toml")
    again = hw.read(dated(UNCLEAR), reading=saved)
    assert (dates_in(again), bool(again.time_effect)) == (dates_in(second), bool(effects))
    (doubt,) = hw.read(dated([*UNCLEAR, "25/04/2024"]), reading=saved).doubts
    assert "'25/04/2024' cannot be read as a month-first date" in doubt


def test_it_does_not_ask_where_the_order_stays_and_takes_the_even_spacing():
    months = pd.date_range("2024-01-01", periods=18, freq="MS")
    for form in ("%d/%m/%Y", "%m/%d/%Y"):
        table = hw.read(dated(months.strftime(form)))
        assert (dates_in(table), table.doubts) == (months.strftime("%Y-%m-%d").tolist(), [])
        assert any(note.name == "dates_assumed" for note in table.notes)


def test_the_order_is_judged_over_all_files():
    files = [
        dated([date]).assign(series=date[:2] + "x", strength_mpa=np.add(A, i))
        for i, date in enumerate(UNCLEAR)
    ]
    assert [doubt.name for doubt in hw.read(files).doubts] == ["date_order"]
    assert not hw.read([*files, dated(["25/04/2024"]).assign(strength_mpa=np.add(A, 9))]).doubts


def test_a_mistyped_date_is_named_and_is_a_doubt_only_for_an_effect():
    tests = dated(["2024-01-05", "2024-02-31", "2024-03-04", "2024-04-03"])
    plain, asked = hw.read(tests), hw.read(tests, effects="Date")
    assert (dates_in(plain)[1], plain.doubts, asked.time_effect) == ("", [], None)
    assert "'2024-02-31'" in " ".join(plain.notes)
    assert "'2024-02-31'" in asked.doubts[0]


def test_the_day_of_production_is_taken_and_another_column_can_be_named():
    tests = dated(["2024-03-01", "2024-04-01"], "Tested")
    tests["Produced"] = tests["Tested"].str.replace("2024", "2023")
    assert dates_in(hw.read(tests))[0] == "2023-03-01"
    assert dates_in(hw.read(tests, columns={"date": "Tested"}))[0] == "2024-03-01"
    assert "date" not in hw.read(tests, columns={"date": None}).series


def test_a_date_changes_no_series_unless_it_is_an_effect():
    tests = dated(DAYS, series=False)
    assert (len(hw.read(tests).series), len(hw.read(tests, effects="date").series)) == (1, 4)
    assert len(hw.read(tests, effects="Date", columns={"series": "Date"}).series) == 4


def test_a_labelled_series_of_a_few_days_stays_whole():
    tests = dated(DAYS)
    tests["Date"] += pd.to_timedelta(tests.index % 8 // 3, "D")
    table = hw.read(tests, effects="Date")
    assert (
        table.series["Date"].tolist() == (DAYS + pd.Timedelta("1D")).strftime("%Y-%m-%d").tolist()
    )
    assert len(hw.read(tests.assign(series="line 1"), effects="Date").series) == 12


def test_a_daily_log_falls_into_months():
    days = pd.date_range("2024-01-01", "2024-04-30")
    log = pd.DataFrame({"date": days, "strength_mpa": 60 + np.sin(np.arange(len(days))) * 9})
    assert hw.read(log, effects="date").series["specimens"].tolist() == [31, 29, 31, 30]


def test_a_date_in_a_series_first_row_serves_but_each_series_needs_one():
    tests = dated(DAYS.strftime("%d.%m.%Y"))
    tests.loc[tests.index % 8 > 0, "Date"] = ""
    assert len(hw.read(tests, effects="Date").series) == 4
    with pytest.raises(hw.InputError, match="'s0' has no date"):
        hw.read(tests[1:], effects="Date")


def test_a_group_of_dates_keeps_its_labels():
    table = hw.read(dated(DAYS.strftime("%d.%m.%Y"), "date"), groups="date")
    assert table.series["date"][0] == "28.11.2023"
    assert np.diff(table.days(table.series)).tolist() == [38, 59, 30]


def test_the_dates_are_written_and_read_again(tmp_path):
    (table := hw.read(dated(DAYS.strftime("%m/%d/%Y")))).to_csv(tmp_path / "clean.csv")
    assert hw.read(tmp_path / "clean.csv").specimens.equals(table.specimens)


def test_a_released_reading_keeps_its_order():
    """Never write this fixture again: it stands for the files that users hold."""
    table = hw.read(dated(UNCLEAR), reading=ROOT / "tests" / "fixtures" / "reading-3-dates.toml")
    assert (dates_in(table)[0], table.doubts) == ("2024-05-01", [])


def test_periods_count_as_their_first_day():
    table = hw.read(dated(["Jan-23", "Q2 2023", "KW 30/2023", "2023-W40"]))
    assert dates_in(table) == ["2023-01-01", "2023-04-01", "2023-07-24", "2023-10-02"]


def test_the_dates_of_paperwork_and_a_constant_date_give_way():
    others = {"Calibration due": np.repeat(DAYS[::-1], 8), "Produced": "2020-01-01"}
    tests = dated(DAYS, "Tested").assign(**others)
    assert dates_in(hw.read(tests.iloc[:, ::-1]))[0] == "2023-11-28"


@pytest.mark.parametrize("options", [{"effects": "Date"}, {"columns": {"date": "Date"}}])
def test_a_column_that_is_called_dates_and_holds_none_is_a_doubt(options):
    assert "cannot be read as" in hw.read(dated([230115, 230315, 230515]), **options).doubts[0]


def test_a_mistyped_year_and_a_spreadsheets_swap_are_doubts():
    dates = [f"2023-0{month}-15" for month in range(1, 8)]
    assert not hw.read(dated(dates), effects="date").doubts
    assert (
        "'2032-08-15' lies far" in hw.read(dated([*dates, "2032-08-15"]), effects="date").doubts[0]
    )
    half = hw.read(dated(["2024-03-01", "17/01/2024", "2024-07-02", "21/02/2024"]))
    assert [doubt.name for doubt in half.doubts] == ["half_converted"]


def test_series_that_are_named_by_their_dates():
    tests = dated(DAYS.strftime("%Y-%m-%d"), "series", series=False)
    wide = pd.DataFrame(
        {name: own["strength_mpa"].to_numpy() for name, own in tests.groupby("series")}
    )
    for table in (
        hw.read(tests, effects="series"),
        hw.read(tests, effects="date"),
        hw.read(wide, wide=True, effects="date"),
    ):
        assert (bool(table.time_effect), len(table.series)) == (True, 4)
    with pytest.raises(hw.InputError, match="Add a column Date"):
        hw.read(dated(DAYS).drop(columns="Date"), effects="date")
