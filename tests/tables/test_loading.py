"""Holds, limits and proof stresses are read as such, and never as ordinary strengths."""

import datetime

import numpy as np
import pandas as pd
import pytest

import hierweibull as hw
from hierweibull.tables.assembly.batches import regrouped
from tests.support import INPUTS, A, loaded_table

TIME = INPUTS / "time"
MIXED = pd.read_csv(TIME / "ramp-and-hold.csv")
RAMPS = MIXED.dropna(subset="strength_mpa").dropna(axis=1)
HOLDS = MIXED.dropna(subset="held_s").dropna(axis=1)
RIG = pd.read_csv(TIME / "rig-export.csv")
HEADER = "stress_rate_mpa_s,strength_mpa,held_stress_mpa,held_s,censored\n2,60,,,0\n2,71,,,0\n"


def doubts(data, **options):
    return [doubt.name for doubt in hw.inspect(data, **options).doubts]


@pytest.mark.parametrize(
    ("name", "kind"),
    [("rig-export", "holds"), ("proof-tested", "proof"), ("minus-one-code", "limits")],
)
def test_the_first_offer_gives_the_right_reading_which_can_be_saved(name, kind, tmp_path):
    (doubt,) = hw.inspect(path := TIME / f"{name}.csv").doubts
    table = hw.read(path, **doubt.answers[0].options)
    assert [own.code for own in table.kinds] == [f"kind.{kind}"]
    assert not table.doubts
    table.save_reading(tmp_path / "reading.toml")
    again = hw.read(path, reading=tmp_path / "reading.toml")
    pd.testing.assert_frame_equal(again.specimens, table.specimens)


def test_times_to_failure_are_not_taken_for_ramps_unasked():
    with pytest.raises(hw.InputError, match="hold tests"):
        hw.read(RIG)
    assert "like_holds" in doubts(
        RIG, columns={"strength": "Stress (MPa)", "time_to_failure": None}
    )


def test_the_other_answer_takes_the_stresses_for_strengths():
    (doubt,) = hw.inspect(RIG).doubts
    table = hw.read(RIG, **doubt.answers[1].options)
    assert (table.kinds, list(table.doubts)) == ([], [])


def test_holds_that_share_their_columns_with_ramps_are_noticed():
    ramps = RIG[:8].assign(**{"Stress (MPa)": A, "Time to failure (s)": np.divide(A, 2)})
    assert "like_holds" in doubts(pd.concat([ramps, RIG]))


def test_rounded_ramps_at_several_rates_are_no_holds():
    strength = np.round(60 * np.random.default_rng(0).weibull(12, 90) / 5) * 5
    time = strength / np.repeat([0.02, 2, 20], 30)
    assert "like_holds" not in doubts(pd.DataFrame({"Stress (MPa)": strength, "Time (s)": time}))


@pytest.mark.parametrize(
    ("header", "cell"),
    [
        ("held_s", 93_600),
        ("Time held (h)", 26),
        ("held_days", 26 / 24),
        ("Time to failure [min]", 1560),
        ("Time under load", "26 h"),
        ("Time under load", "26:00:00"),
        ("Time under load (h)", "26:00:00"),
        ("Time under load", datetime.timedelta(hours=26)),
    ],
)
def test_a_time_may_be_in_any_usual_unit(header, cell):
    table = hw.read(pd.DataFrame({"held_stress_mpa": [30, 32], header: [cell, cell]}))
    assert table.specimens["held_s"].tolist() == pytest.approx([93_600] * 2)
    assert "assumed_unit" not in [doubt.name for doubt in table.doubts]


def test_every_kind_survives_being_written_and_read_again(tmp_path):
    table = hw.read(loaded_table())
    table.to_csv(tmp_path / "again.csv")
    again = hw.read(tmp_path / "again.csv").specimens
    pd.testing.assert_frame_equal(again, table.specimens)


def test_a_piece_that_broke_on_the_way_up_was_never_held(write):
    table = hw.read(write(f"{HEADER}2,33,36,,0\n,,36,0,0\n,,36,50,0\n,36,36,70,0\n"))
    assert table.is_held.tolist() == [False] * 4 + [True] * 2
    np.testing.assert_equal(table.measured[2:], [33, np.nan, 50, 70])
    np.testing.assert_equal(table.loading("strength_to")[2:], [np.nan, 36, np.nan, np.nan])


def test_holds_may_repeat_their_stress_as_their_strength():
    repeated = hw.read(MIXED.fillna({"strength_mpa": MIXED["held_stress_mpa"]}))
    pd.testing.assert_frame_equal(repeated.specimens, hw.read(MIXED).specimens)


def test_an_open_class_is_censored_or_weaker_than(write):
    table = hw.read(write("strength_from,strength_to,count\n,40,1\n40,50,2\n55,55,1\n60,,1\n"))
    np.testing.assert_equal(table.loading("strength_to"), [40, 50, 50, np.nan, np.nan])
    np.testing.assert_equal(table.measured[3:], [55, 60])
    assert table.specimens["censored"].tolist() == [0, 0, 0, 0, 1]


@pytest.mark.parametrize("mark", [1, -1])
def test_a_column_may_mark_those_that_were_weaker(mark):
    frame = pd.DataFrame({"strength_mpa": A, "Below": [mark] + [0] * 7})
    table = hw.read(frame, columns={"weaker": "Below"})
    np.testing.assert_equal(table.loading("strength_to"), [A[0]] + [np.nan] * 7)


@pytest.mark.parametrize(
    ("text", "cause", "mended"),
    [
        (f"{HEADER},,36,,0\n", "how long", f"{HEADER},,36,9,0\n"),
        (f"{HEADER},,36,5,0\n,,,90,0\n", "at which stress", f"{HEADER},,36,90,0\n"),
        (f"{HEADER},55,36,90,0\n", "needs its stress rate", f"{HEADER}2,55,36,90,0\n"),
        ("held_stress_mpa\n30\n32\n", "how long", "held_stress_mpa,held_s\n30,9\n32,5\n"),
        ("strength_from,strength_to\n50,40\n", "above", "strength_from,strength_to\n40,50\n"),
        ("strength_mpa,proof_mpa\n45,50\n60,50\n", "proof", "strength_mpa,proof_mpa\n45,\n60,50\n"),
    ],
)
def test_an_impossible_row_is_refused_until_it_is_mended(write, text, cause, mended):
    with pytest.raises(hw.InputError, match=cause):
        hw.read(write(text))
    assert hw.read(write(mended)).kinds


def test_only_the_survivors_of_a_hold_raise_a_doubt():
    survivors = RAMPS.assign(held_stress_mpa=30, held_s=86_400)
    assert doubts(survivors) == ["only_survivors"]
    assert doubts(pd.concat([survivors, HOLDS])) == []
    assert "residuals_censored" in doubts(pd.concat([survivors.assign(censored=1), HOLDS]))


def test_run_outs_that_are_not_marked_raise_a_doubt():
    assert doubts(HOLDS.drop(columns="censored")) == ["run_outs_unmarked"]
    assert doubts(HOLDS) == []


def test_holds_share_a_series_with_their_labels_ramps_only_if_those_have_one_rate(write):
    assert len(hw.read(MIXED).series) == 1
    assert len(hw.read(pd.concat([RAMPS, HOLDS.assign(series="B2")])).series) == 2
    files = [write(own.to_csv(index=False), f"{i}.csv") for i, own in enumerate((RAMPS, HOLDS))]
    assert len(hw.read(files).series) == len(hw.read(files[::-1]).series) == 1
    two_rates = hw.read(pd.concat([MIXED, RAMPS.assign(stress_rate_mpa_s=20, strength_mpa=A[0])]))
    assert len(two_rates.series) == 3
    whole = regrouped(two_rates, same_batch=True)
    assert whole.series["series"].tolist() == ["B1"]
    assert len(regrouped(whole, same_batch=False).series) == 3


def test_holds_at_stresses_that_hardly_repeat_are_noticed_too():
    measured = RIG["Stress (MPa)"] * np.random.default_rng(0).normal(1, 0.03, len(RIG))
    assert doubts(RIG.assign(**{"Stress (MPa)": measured})) == ["like_holds"]


def test_ramps_below_the_holds_are_no_foot_of_statistics():
    for seed in range(30):
        assert len(hw.read(pd.concat([HOLDS, RAMPS.sample(10, random_state=seed)]))) == 35


def test_a_dead_load_becomes_a_held_stress():
    beam = {"span": 200, "support_span": 800, "depth": 100, "thickness": 8}
    rig = RIG.drop(columns="span_mm").rename(columns={"Stress (MPa)": "Load (N)"})
    rig["Load (N)"] *= 8 * 100**2 / (3 * 300)
    (doubt,) = hw.inspect(rig, constants=beam).doubts
    table = hw.read(rig, constants=beam, **doubt.answers[0].options)
    assert table.loading("held_stress") == pytest.approx(RIG["Stress (MPa)"].to_numpy())
    assert table.is_held.all()


def test_a_preload_that_every_specimen_had_is_a_doubt_until_it_is_named():
    survivors = RAMPS.assign(**{"Preload (MPa)": 30, "For (h)": 24})
    assert doubts(survivors) == ["unused_column"]
    assert doubts(survivors, columns={"held_stress": "Preload", "held": "For"}) == [
        "only_survivors"
    ]


def test_times_from_a_daily_inspection_raise_a_doubt():
    assert doubts(HOLDS.assign(held_s=np.ceil(HOLDS["held_s"] / 86_400) * 86_400)) == [
        "coarse_times"
    ]
    assert doubts(HOLDS.assign(held_s=np.ceil(HOLDS["held_s"]))) == []


def test_run_outs_in_words_are_offered_as_the_outcome():
    table = HOLDS.assign(Result=HOLDS["censored"].map({0: "broken", 1: "run-out"}))
    found = hw.inspect(table := table.drop(columns="censored")).doubts
    (asked,) = (doubt for doubt in found if doubt.essential)
    counts = [hw.read(table, **own.options).specimens["censored"].sum() for own in asked.answers]
    assert HOLDS["censored"].sum() in counts


def test_classes_are_known_by_their_limits_whatever_their_headers():
    classes = pd.read_csv(TIME / "strength-classes.csv")
    table = hw.read(classes.set_axis(["Lower stress (MPa)", "Upper (MPa)", "Count"], axis=1))
    pd.testing.assert_frame_equal(table.specimens, hw.read(classes).specimens)


@pytest.mark.parametrize(("label", "series"), [("B1", 1), ("1", 2)])
def test_holds_join_the_ramps_of_another_sheet_unless_the_label_is_a_number(
    tmp_path, label, series
):
    with pd.ExcelWriter(path := tmp_path / "tests.xlsx") as book:
        for name, own in (("Ramps", RAMPS.drop(columns="censored")), ("Holds", HOLDS)):
            own.assign(series=label).to_excel(book, sheet_name=name, index=False)
    hw.read(path, sheet="*").save_reading(tmp_path / "reading.toml")
    table = hw.read(path, reading=tmp_path / "reading.toml")
    assert (len(table.series), len(table), list(table.doubts)) == (series, 45, [])


def test_holds_under_other_headers_are_asked_about_and_not_only_left_out():
    ramps = {"Failure stress (MPa)": [48.8, 61.9, 67, 63.3], "Stress rate (MPa/s)": 2}
    holds = {"Applied stress (MPa)": [35, 35, 29, 29], "Time to failure (h)": [4.2, 232, 78, 11]}
    tests = pd.concat([pd.DataFrame(ramps), pd.DataFrame(holds)], ignore_index=True)
    doubt = hw.read(tests).doubts[0]
    assert (doubt.name, doubt.essential) == ("holds_beside", True)
    as_holds, as_nothing = (hw.read(tests, **own.options) for own in doubt.answers)
    assert not as_holds.doubts
    assert as_holds.specimens["held_s"].dropna().tolist() == [15120, 835200, 280800, 39600]
    assert "holds_beside" not in [own.name for own in as_nothing.doubts]
    assert "holds_beside" not in doubts(tests.assign(**{"Failure stress (MPa)": range(50, 58)}))
