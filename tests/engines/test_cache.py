import shutil
from types import SimpleNamespace

import pytest

from hierweibull.engines.compiled import cache

SOURCE = """
def log_density(size, position, gradient, result, address):
    return {answer}

def record(size, other, position, result, address):
    return 0
"""


@pytest.fixture
def build(tmp_path, monkeypatch):
    """Compile a stand-in for the kernel, which takes a fraction of the time."""
    monkeypatch.setenv("HIERWEIBULL_CACHE_DIR", str(tmp_path / "cache"))

    def build(answer=7):
        path, text = tmp_path / "stand_in.py", SOURCE.format(answer=answer)
        if not path.exists() or path.read_text() != text:
            path.write_text(text)
        scope = {"__name__": "builtins"}
        exec(compile(text, str(path), "exec"), scope)
        monkeypatch.setattr(cache, "kernel", SimpleNamespace(__file__=str(path), **scope))
        density = cache.callbacks.__wrapped__()[0]
        assert density.ctypes(0, None, None, None, 0) == answer
        return density.cache_hits

    return build


def test_the_second_use_loads_and_a_changed_source_does_not(build):
    assert [build(), build(), build(8), build(8)] == [0, 1, 0, 1]


@pytest.mark.parametrize("pattern", ["*.nbc", "*.nbi", "digest"])
def test_a_corrupt_cache_is_rebuilt(build, tmp_path, pattern):
    build()
    for path in (tmp_path / "cache").rglob(pattern):
        content = path.read_bytes()
        path.write_bytes(
            content[: len(content) // 2] + b"\xff" * 9 + content[len(content) // 2 + 9 :]
        )
    assert [build(), build()] == [0, 1]


def test_a_cache_that_cannot_be_written_is_harmless(build, tmp_path):
    (tmp_path / "cache").write_text("a file, where the folder should be")
    assert [build(), build()] == [0, 0]


def test_another_fit_may_finish_the_same_build_first(build, tmp_path, monkeypatch):
    build()
    (folder,) = (tmp_path / "cache").iterdir()
    folder.rename(tmp_path / "rival")
    usual = cache._compile

    def overtaken(draft):
        shutil.copytree(tmp_path / "rival", folder, dirs_exist_ok=True)
        return usual(draft)

    monkeypatch.setattr(cache, "_compile", overtaken)
    assert [build(), build()] == [0, 1]
    assert list((tmp_path / "cache").iterdir()) == [folder]
