import pickle

import pytest

import hierweibull as hw
from hierweibull.plumbing.notes import Note, Notes


def test_a_remedy_is_worded_for_where_it_is_read(cli, glass_fit, tmp_path):
    glass_fit.save(path := tmp_path / "fit.nc")
    with pytest.raises(hw.InputError, match=r'constants={"span": MM}'):
        hw.load(path).design_strength(span_mm=100)
    assert "--set span=MM" in cli("predict", path, "--span", 100).err
    assert "--set span=MM" in cli("summary", path).out
    assert "--set" not in repr(hw.load(path))


def test_notes_keep_their_parts_whatever_their_text():
    notes = pickle.loads(pickle.dumps(Notes([Note("one", "a; b"), Note("two", "c")])))
    assert (notes, notes.parts, notes.has("two")) == ("a; b; c", ("a; b", "c"), True)
