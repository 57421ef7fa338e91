"""A fit that was changed outside the package gives the same answers, or is refused."""

import shutil

import arviz as az
import h5py
import numpy as np
import pytest

import hierweibull as hw
from hierweibull.plumbing.arviz_compat import groups_of, to_idata
from hierweibull.posterior.saved.schema import SECTIONS
from tests.support import ROOT, quick_fit, varied_table

FIXTURES = ROOT / "tests" / "fixtures"
OLDER = FIXTURES / "format-2" / "everything.nc"


@pytest.fixture(scope="module")
def saved(tmp_path_factory):
    path = tmp_path_factory.mktemp("saved") / "fit.nc"
    quick_fit(varied_table(), draws=50).save(path)
    return path


@pytest.fixture(params=["format 2", "today's"])
def path(request, saved):
    return OLDER if request.param == "format 2" else saved


def through_arviz(path, folder, **changes):
    opened = az.from_netcdf(path)
    groups = {name: group.load() for name, group in groups_of(opened).items()}
    groups |= {
        name: change(groups.get(name, groups["posterior"])) for name, change in changes.items()
    }
    to_idata(groups, dict(opened.attrs)).to_netcdf(again := str(folder / "again.nc"))
    return again


def answers(path):
    fit = hw.load(path)
    return fit.design_strength(span_mm=900, supplier=[None, fit.data.suppliers[0]])


def backwards(group):
    return group.isel(dict.fromkeys(group.sizes, slice(None, None, -1)))


@pytest.mark.parametrize(
    "changes",
    [
        {},
        {"predictions": lambda draws: draws[["shape"]]},
        {"posterior": lambda draws: draws.assign(own=2 * draws["shape"])},
        {"posterior": backwards},
        {"posterior": lambda draws: draws.transpose("draw", ..., "chain")},
        {"observed_data": backwards},
    ],
    ids=["unchanged", "a group", "a variable", "sorted", "transposed", "specimens sorted"],
)
def test_what_loses_nothing_gives_the_same_answers(path, tmp_path, changes):
    assert answers(through_arviz(path, tmp_path, **changes)).equals(answers(path))


@pytest.mark.parametrize(
    "cut",
    [
        {"draw": slice(5)},
        {"draw": slice(None, None, 2)},
        {"chain": [0]},
        {"chain": 0},
        {"edge_type": [1, 2]},
    ],
    ids=str,
)
def test_a_cut_or_thinned_fit_is_refused(path, tmp_path, cut):
    with pytest.raises(hw.InputError, match=f"changed or damaged.*'{next(iter(cut))}'"):
        hw.load(through_arviz(path, tmp_path, posterior=lambda draws: draws.isel(cut)))


@pytest.mark.parametrize(("group", "name"), [("posterior", "n"), ("constant_data", "span_mm")])
def test_changed_values_are_refused(saved, tmp_path, group, name):
    change = {group: lambda values: values.assign({name: 2 * values[name]})}
    with pytest.raises(hw.InputError, match=f"values of '{name}' differ"):
        hw.load(through_arviz(saved, tmp_path, **change))


@pytest.mark.parametrize("name", [*SECTIONS, "array_checksums", "hierweibull_format_version"])
def test_one_changed_bit_in_an_attribute_is_refused(saved, tmp_path, name):
    with h5py.File(shutil.copy(saved, tmp_path / "fit.nc"), "r+") as file:
        value = file.attrs[name]
        if isinstance(value, str):
            place = max(value.rfind(digit) for digit in "0123456789")
            value = value[:place] + chr(ord(value[place]) ^ 1) + value[place + 1 :]
        file.attrs[name] = value if isinstance(value, str) else value ^ 4  # to an older format
    with pytest.raises(hw.InputError, match="do not match their checksum"):
        hw.load(tmp_path / "fit.nc")


@pytest.mark.parametrize("saved_first", [False, True])
def test_arithmetic_in_place_on_idata_leaves_the_fit_alone(saved, tmp_path, saved_first):
    fit, expected = hw.load(saved), hw.load(saved).design_strength()
    draws = fit.idata.posterior["log_scale_edge"].to_numpy()
    if saved_first:
        fit.save(tmp_path / "fit.nc")
    np.exp(draws, out=draws)
    fit.idata.observed_data["strength_mpa"].to_numpy()[:] = 1
    fit.save(tmp_path / "fit.nc")
    for one in (fit, hw.load(tmp_path / "fit.nc")):
        assert one.design_strength().equals(expected)
        assert one.data.specimens["strength_mpa"].min() > 1


def test_idata_saved_by_arviz_opens_as_a_fit(saved, tmp_path):
    hw.load(saved).idata.to_netcdf(path := str(tmp_path / "own.nc"))
    assert answers(path).equals(answers(saved))
