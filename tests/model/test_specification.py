import pytest

import hierweibull as hw
from hierweibull.model.specification import specify
from tests.support import INPUTS, draws_of, quick_fit


def test_a_file_overrides_only_what_it_names(write):
    own = specify(write("[priors]\nscale_centre_mpa = 45\n[terms]\nn = 16\n", "own.toml"))
    assert own.priors == specify().priors | {"scale_centre_mpa": 45}
    assert own.terms == specify().terms | {"n": 16}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("[priors]\nshape_center = 5\n", "Unknown key 'shape_center'.*shape_centre"),
        ("n = 16\n", r"Put it under \[terms\]"),
        ("[terms]\nn = 2\n", "above 2"),
        ("[terms]\nsupplier = 'no'\n", "true or false"),
        ("[terms]\nsize = 'volume'\n", "'length', 'area'"),
        ("[priors]\nlog_scale_sd = -1\n", "positive"),
        ("[priors\n", "not valid TOML"),
    ],
)
def test_bad_files_are_refused(write, text, message):
    with pytest.raises(hw.InputError, match=message):
        specify(write(text, "own.toml"))


def test_a_fixed_n_serves_the_design_questions():
    fit = quick_fit(INPUTS / "clean.csv", constants={"rate": 5}, model={"terms": {"n": 20}})
    at_tested, faster = fit.design_strength(stress_rate_mpa_s=[5, 50])["design_strength_mpa"]
    assert faster / at_tested == pytest.approx(10 ** (1 / 21))
    assert fit.design_strength()["stress_rate_mpa_s"][0] == 5
    own = fit.design_strength(stress_rate_mpa_s=50, n=16)["design_strength_mpa"][0]
    assert own / at_tested == pytest.approx(10 ** (1 / 17))


def test_a_tight_prior_holds_the_posterior():
    fit = quick_fit("carbon-epoxy", model={"priors": {"shape_centre": 5, "log_shape_sd": 0.001}})
    assert draws_of(fit, "shape").mean() == pytest.approx(5, rel=0.001)
