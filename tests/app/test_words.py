import re

import pytest

from hierweibull.app.words import in_page_words, sentence
from hierweibull.plumbing.notes import option
from tests.support import ROOT

# Those of methods that the page does not offer.
NOT_OFFERED = {"--by", "--history"}


def test_every_option_that_a_message_can_name_has_words():
    source = "".join(path.read_text("utf-8") for path in (ROOT / "hierweibull").rglob("*.py"))
    flags = set(re.findall(r"""option\(["'](--[a-z-]+)""", source)) - NOT_OFFERED
    assert len(flags) > 25
    for flag in flags:
        for given in ((), ("VALUE",), (16,), ('a "b"',), ("span", "MM"), ("span", None)):
            assert "=" not in in_page_words(f"Pass {option(flag, *given)}.")


@pytest.mark.parametrize(
    ("message", "words"),
    [
        (f"Or pass {option('--set', 'span', 'MM')}.", "Or use the field “Load span” of step 2."),
        (f"such as {option('--n', 16)}.", "such as the field “Exponent n” set to 16."),
        (f"at {option('--confidence', 0.95)}, or", "at 95% confidence, or"),
        (f"Leave out {option('--wide')}.", "Clear the box “Each column is a series”."),
        ("Series 'n=16' of n=20.csv has n = 3.", "Series 'n=16' of n=20.csv has n = 3."),
    ],
)
def test_messages_name_the_pages_fields_and_leave_labels_alone(message, words):
    assert in_page_words(message) == words


def test_a_note_becomes_a_sentence_but_a_name_keeps_its_case():
    notes = ("short-term value", "n = 16", "tests.csv: 3 members.")
    assert list(map(sentence, notes)) == ["Short-term value.", "n = 16.", notes[2]]
