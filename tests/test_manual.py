"""The examples in the README, the manual and the docstrings run, and the API is documented."""

import doctest
import inspect
import io
import re
import shlex
import shutil
from functools import partial

import numpy as np
import pandas as pd
import pytest
from matplotlib import pyplot

import hierweibull as hw
from hierweibull.messages.catalogue import entries
from studies.worlds import balanced_layout
from tests.support import ROOT, quick_fit

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r"```(sh|python|toml|csv)\n(.*?)```", re.DOTALL)


def public_functions():
    for owner in (hw, hw.classical, hw.plots):
        yield from filter(inspect.isfunction, (getattr(owner, name) for name in owner.__all__))
    for owner in (hw.Fit, hw.TwoStageFit):
        yield from (f for n, f in inspect.getmembers(owner, inspect.isfunction) if n[0] != "_")


FUNCTIONS = list(dict.fromkeys(public_functions()))


@pytest.fixture
def folder(tmp_path, monkeypatch, edges_file):
    """What the pages take for granted."""
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    shutil.copy(edges_file, tmp_path / "fit.nc")
    layout = balanced_layout(3, 8)
    layout = layout.assign(
        temperature=np.resize([0, 20, 40], 12), lab=np.resize(["L1", "L2", "L2", "L3", "L1"], 12)
    )
    hw.simulate(layout=layout).to_csv(tmp_path / "tests.csv", index=False)
    (tmp_path / "fin-stress.csv").write_text("position_mm,stress_mpa\n0,0\n900,14\n2000,0\n")
    monkeypatch.chdir(tmp_path)
    return tmp_path


def command_for_table(text):
    if not text.startswith("member"):
        return ["describe", "own.csv"]
    has_loads = pd.read_csv(io.StringIO(text))["stress_mpa"].notna().all()
    return ["verify" if has_loads else "predict", "fit.nc", "--cases", "own.csv"]


@pytest.mark.parametrize(
    "page", [p for p in PAGES if BLOCK.search(p.read_text("utf-8"))], ids=lambda p: p.stem
)
def test_a_pages_examples_run(page, folder, cli):
    for kind, text in BLOCK.findall(page.read_text("utf-8")):
        (folder / f"own.{kind}").write_text(text, encoding="utf-8")
        commands = {
            "sh": [shlex.split(line, comments=True)[1:] for line in text.splitlines()],
            "toml": [
                ["describe", "examples/laboratory.xlsx", "--reading", "own.toml"]
                if "reading_format" in text
                else ["fit", "tests.csv", "--model", "own.toml", "-o", "own.nc"]
            ],
            "csv": [command_for_table(text)],
        }
        for command in commands.get(kind, []):
            result = cli(*command)
            assert result.code == 0, f"{command}: {result.err}"
        if kind == "python":
            exec(text, {})


@pytest.mark.parametrize("function", FUNCTIONS, ids=lambda f: f.__qualname__)
def test_a_function_names_its_arguments_and_its_example_holds(
    function, tmp_path, monkeypatch, edges_file
):
    text, signature = inspect.getdoc(function), inspect.signature(function)
    described = re.findall(r"\w+", " ".join(re.findall(r"^[a-z][\w, ]*$", text, re.MULTILINE)))
    for name, parameter in signature.parameters.items():
        assert parameter.kind not in (parameter.VAR_KEYWORD, parameter.VAR_POSITIONAL)
        assert name == "self" or name in described
    assert ("Returns\n---" in text) == (signature.return_annotation is not None)
    monkeypatch.chdir(tmp_path)
    names = {
        "hw": hw,
        "fit": hw.load(edges_file),
        "three_suppliers": hw.simulate().query("supplier in ['S14', 'S15', 'S16']"),
    }
    example = doctest.DocTestParser().get_doctest(text, names, function.__name__, None, 0)
    failed, attempted = doctest.DocTestRunner().run(example)
    pyplot.close("all")
    assert (failed, bool(attempted)) == (0, True)


def test_the_laminated_beam_has_the_figures_that_the_guide_prints():
    guide = (ROOT / "docs" / "guide.md").read_text("utf-8")
    tests = hw.read(ROOT / "examples" / "beam-tests.xlsx", columns={"failed": "Status"})
    fit = quick_fit(tests, prior="kinsella-2020")
    loads = [(2.5, "50y"), (3.5, "30d"), (4, "10min", "triangular")]
    verify = partial(fit.verify, "polished", 3000, plies=3, profile="parabolic", loads=loads)
    own, steps = verify(supplier="own", code="en16612"), verify(supplier="own", steps=True)
    found = [own["utilisation"][0], own["code_utilisation"][0], verify()["utilisation"][0]]
    found += list(steps.query("step != 'prestress'")["strength_mpa"])
    printed = re.findall(r"utilisation\s+of\s+(?:only\s+)?(\d\.\d+)", guide)
    printed += re.findall(r"\| (\d+\.\d) \|", guide)
    # Another release of the sampler gives other draws.
    assert list(map(float, printed)) == pytest.approx(found, rel=0.03)


def test_each_check_is_explained_under_the_title_that_the_page_shows():
    text = (ROOT / "docs" / "checks.md").read_text("utf-8")
    listed = {name: title for title, name in re.findall(r"(?m)^\| (.*?) \| \[`(\w+)`\]", text)}
    titles = {code: own for code, own in entries("fits").items() if code.startswith("check.")}
    assert listed == {code.removeprefix("check."): own.wordings[-1] for code, own in titles.items()}


@pytest.mark.parametrize("page", PAGES, ids=lambda p: p.stem)
def test_the_characteristic_strength_has_one_name(page):
    assert not re.search(r"design\s+strength|5-percentile", page.read_text("utf-8"), re.IGNORECASE)


def anchors(page):
    text = re.sub(r"```.*?```", "", page.read_text("utf-8"), flags=re.DOTALL)
    found = {
        re.sub(r"[^\w -]", "", h).lower().replace(" ", "-")
        for h in re.findall(r"(?m)^#+ (.*)", text)
    }
    return found | set(re.findall(r"(?m)^::: (.*)", text))


def dead_links(page):
    links = re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", page.read_text("utf-8"))
    targets = ((page.parent / path if path else page, anchor) for path, anchor in links)
    return [(t.name, a) for t, a in targets if not t.exists() or (a and a not in anchors(t))]


@pytest.mark.parametrize(
    "page", [*PAGES, ROOT / "CONTRIBUTING.md", ROOT / "data" / "README.md"], ids=lambda p: p.stem
)
def test_a_pages_links_lead_somewhere(page):
    assert dead_links(page) == []


def test_a_dead_link_is_found(write):
    page = write("# A `b`\n[1](#a-b) [2](#c) [3](gone.md) [4](page.md#a-b)", "page.md")
    assert dead_links(page) == [("page.md", "c"), ("gone.md", "")]


def test_a_misspelt_argument_is_named():
    table = hw.read("carbon-epoxy")
    with pytest.raises(TypeError, match="random_seed"):
        hw.fit(table, random_seed=1)
    with pytest.raises(TypeError, match="confidance"):
        hw.estimate(table, confidance=0)
