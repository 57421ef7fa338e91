import pandas as pd
import pytest
from scipy import stats

import hierweibull as hw
from hierweibull.plumbing.resources import DATA
from tests.support import NO_EFFECTS


def test_the_bundled_table_is_the_generators_and_has_the_papers_layout():
    table = hw.simulate()
    pd.testing.assert_frame_equal(
        table, pd.read_csv(DATA / "synthetic-edges.csv"), check_dtype=False
    )
    assert (len(table), table["series"].nunique(), table["supplier"].nunique()) == (1769, 79, 19)
    assert table["span_mm"].agg(["min", "max"]).tolist() == [50, 500]
    assert table["stress_rate_mpa_s"].agg(["min", "max"]).tolist() == [0.05, 55]
    assert (table["stress_rate_mpa_s"] < 3).mean() == pytest.approx(0.85, abs=0.03)
    assert (
        hw.read(hw.simulate(3, times=2))
        .headline()
        .startswith("the DataFrame (synthetic data): 3,538")
    )


def test_a_series_follows_scipys_weibull():
    layout = pd.DataFrame([{"series": 1, "supplier": 1, "edge_type": "x", "specimens": 20_000}])
    layout = layout.assign(span_mm=400, stress_rate_mpa_s=20)
    table = hw.simulate(
        layout=layout, shape={"x": 5}, scale_mpa={"x": 90}, decimals=None, **NO_EFFECTS
    )
    expected = stats.weibull_min(5, scale=90 * 10**0.0612 / 4 ** (1 / 5))
    assert stats.kstest(table["strength_mpa"], expected.cdf).pvalue > 0.001
