"""Each message in the source has a wording that fits it, in all three kinds of words."""

import ast
import json
import pickle
import re

import pytest

import hierweibull as hw
from hierweibull.messages import PAGE, PYTHON, TERMINAL, Message, Notes, Remedy, Severity, catalogue
from hierweibull.messages.migration import quoted
from hierweibull.options import OPTIONS
from tests.support import INPUTS, ROOT, fields_of

ENTRIES = {
    code: entry for file in catalogue.FILES for code, entry in catalogue.entries(file).items()
}
SOURCES = {p: ast.parse(p.read_text("utf-8")) for p in (ROOT / "hierweibull").rglob("*.py")}
# Where each of these takes its code.
MAKERS = dict.fromkeys(
    [
        "Message",
        "refusal",
        "Doubt",
        "doubt",
        "question",
        "note",
        "answer",
        "as_role",
        "within",
        "skipped",
    ],
    0,
) | {"omitting": 0, "reject": 2, "refuse_rows": 1}
# Codes that are put together from a name.
BY_NAME = ("fewer.", "check.", "advice.", "reach.", "remedy.", "problem.", "kind.")
BY_NAME += ("looks.", "if_they_are.", "estimator.")
# Only files of earlier releases hold these.
SAVED = json.loads((ROOT / "tests" / "promises" / "saved_codes.json").read_text())
# Their maker gives these its own values.
ROWS_LEFT_OUT = ("summary_rows", "statistic_rows", "empty_rows", "merged_rows", "totals")
ROWS_LEFT_OUT += ("no_value_rows",)


def calls():
    """The place, the codes, the values' names and the number of remedies, as far as they show."""
    for path, tree in SOURCES.items():
        for call in (node for node in ast.walk(tree) if isinstance(node, ast.Call)):
            maker = getattr(call.func, "id", None) or getattr(call.func, "attr", None)
            if maker not in MAKERS or len(call.args) <= MAKERS[maker]:
                continue
            first, *rest = call.args[MAKERS[maker] :]
            branches = [first.body, first.orelse] if isinstance(first, ast.IfExp) else [first]
            names = {keyword.arg for keyword in call.keywords} | (
                {"inner"} if maker == "within" else set()
            )
            count = 99 if any(isinstance(one, ast.Starred) for one in rest) else len(rest)
            for code in (one.value for one in branches if isinstance(one, ast.Constant)):
                yield f"{path.name}:{call.lineno}", code, names, count


def test_no_code_stands_twice():
    assert sum(len(catalogue.entries(file)) for file in catalogue.FILES) == len(ENTRIES)
    folder = ROOT / "hierweibull" / "messages" / "wordings"
    assert {path.stem for path in folder.iterdir()} == set(catalogue.FILES)


def test_each_message_gives_what_its_wording_needs():
    found = list(calls())
    assert len(found) > 600
    for place, code, names, count in found:
        assert code in ENTRIES, place
        needed = {name for wording in ENTRIES[code].wordings for name in fields_of(wording)}
        assert all(int(name) < count for name in needed if name.isdecimal()), place
        values = {name for name in needed if name.isidentifier()} - {"remedies"}
        if None not in names and not code.startswith(ROWS_LEFT_OUT):
            assert values <= names, place


def test_each_wording_is_used_and_names_what_exists():
    texts = {
        n.value for tree in SOURCES.values() for n in ast.walk(tree) if isinstance(n, ast.Constant)
    }
    named = {
        name[1:]
        for entry in ENTRIES.values()
        for wording in entry.wordings
        for name in fields_of(wording)
        if name.startswith("@")
    }
    assert named <= ENTRIES.keys() | OPTIONS.keys()
    assert [
        c for c in ENTRIES if c not in {*texts, *named, *SAVED} and not c.startswith(BY_NAME)
    ] == []


def test_no_wording_says_design_strength():
    said = [wording for entry in ENTRIES.values() for wording in entry.wordings]
    said += [text for one in OPTIONS.values() for text in (one.help, one.hint, one.label)]
    assert not [text for text in said if "design strength" in text.lower()]


def test_the_pages_wordings_name_no_flag_and_no_command():
    only_in_the_terminal = {
        "estimates_and_question",
        "no_such_port",
        "port_taken",
        "folder_not_writable",
        "folder_in_use",
    }
    pattern = re.compile(r"(?<![\w-])--[a-z]|\bhw\.|\btable\.(doubts|save)|'hierweibull ")
    assert {
        c for c, entry in ENTRIES.items() if pattern.search(entry.wordings[2])
    } == only_in_the_terminal


@pytest.mark.parametrize(
    ("remedy", "python", "terminal", "page"),
    [
        (Remedy("n", 16), "n=16", "--n 16", "n = 16"),
        (
            Remedy("prestress_sd_mpa"),
            "prestress_sd_mpa=MPA",
            "--prestress-sd MPA",
            "“Prestress sd”",
        ),
        (Remedy("confidence", 0.95), "confidence=0.95", "--confidence 0.95", "95% confidence"),
        (Remedy("wide", True), "wide=True", "--wide", "“Each column is a series”"),
        (
            Remedy("supplier", "n=1 b"),
            'supplier="n=1 b"',
            '--supplier "n=1 b"',
            "the supplier “n=1 b”",
        ),
        (
            Remedy("effects", "lab"),
            'effects=["lab"]',
            "--effect lab",
            "the role “Own effect” for its column",
        ),
        (
            Remedy("sheet", ["a", "b"]),
            'sheet=["a", "b"]',
            "--sheet a --sheet b",
            "“Sheets” set to a, b",
        ),
        (
            Remedy("constants", "span"),
            'constants={"span": MM}',
            "--set span=MM",
            "“Load span” among the tests' conditions in step 2",
        ),
        (
            Remedy("columns", "rate", None),
            'columns={"rate": None}',
            "--column rate=",
            "“Not used” for the column that is now “Stress rate”",
        ),
    ],
)
def test_a_remedy_is_worded_for_where_it_is_read(remedy, python, terminal, page):
    assert [words.remedy(remedy) for words in (PYTHON, TERMINAL, PAGE)] == [python, terminal, page]
    if remedy.option != "sheet":  # no saved sentence listed several
        assert quoted(f"Use {python}, or 'n=3'.").all_remedies() == [remedy]


def test_a_saved_fit_is_worded_for_where_it_is_opened(cli, glass_fit, tmp_path):
    glass_fit.save(path := tmp_path / "fit.nc")
    with pytest.raises(hw.InputError, match=r'constants={"span": MM}'):
        hw.load(path).design_strength(span_mm=100)
    assert "--set span=MM" in cli("predict", path, "--span", 100).err
    assert "--set span=MM" in cli("summary", path).out
    assert "--set" not in repr(hw.load(path))


def test_a_users_label_is_never_taken_for_a_field_or_an_option():
    label = "{0} {@n} n=16 --n a|b"
    said = Message("unknown_supplier", name=label, known=[label])
    assert [words(said).count(label) for words in (PYTHON, TERMINAL, PAGE)] == [2, 2, 2]


def test_a_record_holds_no_wording_and_gives_the_message_back():
    said = Message("tested_is_lower", Remedy("supplier", "A"), here="9", there="8", supplier="A")
    said = said.within("governs.elsewhere").but(severity=Severity.BASIS, concerns="supplier")
    assert " " not in json.dumps(said.record(), separators=(",", ":"))
    assert Message.of_record(json.loads(json.dumps(said.record()))) == said
    assert (said.kind, said.all_remedies()) == ("tested_is_lower", [Remedy("supplier", "A")])


def test_a_code_that_is_not_known_still_shows_its_values():
    assert str(Message.of_record({"code": "later", "values": {"mpa": 3}})) == "later, mpa 3"


def test_programs_get_text_that_can_be_pickled():
    notes = pickle.loads(pickle.dumps(Notes([Message("text", text="a; b"), Message("profile")])))
    assert (notes[:6], len(notes.parts), notes.has("profile")) == ("a; b; ", 2, True)
    (doubt, *_) = pickle.loads(pickle.dumps(hw.read(INPUTS / "german-excel.csv").doubts))
    assert doubt == f'{doubt.statement} {doubt.answers[0].words}: encoding="cp1252".'
    error = pickle.loads(pickle.dumps(hw.inspect("no such file").error))
    assert error.args == (str(error),)
    assert (error.message.code, str(hw.InputError("my own"))) == ("no_file", "my own")


def test_a_note_becomes_a_sentence_but_a_name_keeps_its_case():
    notes = ("short-term value", "n = 16", "tests.csv: 3 members.")
    assert list(map(PAGE.sentence, notes)) == ["Short-term value.", "n = 16.", notes[2]]
