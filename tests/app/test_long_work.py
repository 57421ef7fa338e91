"""Long work is cancelled and kept, and nothing is called saved that is not."""

import errno
from pathlib import Path

import pytest

from hierweibull.app.worker import carry_out
from tests.support import INPUTS
from tests.tabs import Tab

PAGE = INPUTS / "page"
WORKING, UNFINISHED, ANSWERED = "Working out the answer", "was not finished", "Fails: 7, holds: 13"


@pytest.fixture
def busy(tab, monkeypatch):
    for step in ("ask", "take"):
        monkeypatch.setattr(f"hierweibull.app.steps.{step}.MOMENT_SECONDS", 0)
    tab.press("Ask the literature").press("List of members").answerers.held = True
    assert WORKING in tab.drop("list", PAGE / "members.xlsx", PAGE / "fin-stress.csv").text()
    return tab


def restarted(tab):
    return Tab(tab.folder).follow("The literature, with no tests")


def test_work_that_was_cut_short_waits_for_its_button(busy):
    assert UNFINISHED in (later := restarted(busy)).text()
    assert "“List of members” has no answer yet" in later.step("take").text()
    assert later.answerers.started == 0
    assert ANSWERED in later.step("ask").press("Work it out").text()
    assert ANSWERED in restarted(busy).text()


def test_cancelled_work_does_not_start_again(busy):
    assert UNFINISHED in busy.press("Cancel").get(busy.address).text()
    assert busy.answerers.jobs == {}


def test_a_change_drops_the_older_work_and_another_question_does_not(busy):
    (older,) = busy.answerers.jobs
    (newer,) = busy.enter(n="16").press("Verify a member").answerers.jobs
    assert newer != older


def test_a_long_answer_is_kept_until_the_package_changes(busy, monkeypatch):
    busy.answerers.run(*busy.answerers.jobs.values())
    assert (ANSWERED in (later := restarted(busy)).text(), later.answerers.started) == (True, 0)
    monkeypatch.setattr("hierweibull.app.asking.pending._edition", lambda: "another")
    assert restarted(busy).answerers.started == 1


def test_a_list_tells_how_far_it_has_got(busy):
    (job,), heard = busy.answerers.jobs.values(), {}
    carry_out(job.task, lambda label: heard.setdefault(label, []).append)
    assert "Verifying" in heard
    for shares in heard.values():
        assert shares == pytest.approx([done / 20 for done in range(1, 21)])


def fill_the_disk(monkeypatch):
    def full(*_, **__):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(Path, "touch", full)


def test_a_change_that_is_not_saved_says_so(tab, monkeypatch):
    tab.press("Ask the literature")
    fill_the_disk(monkeypatch)
    assert "Your last change was not saved" in tab.enter(span_mm="900").text()
    assert " is saved" not in tab.text()


def test_a_fit_that_cannot_be_recorded_says_why(tab, monkeypatch):
    tab.fitter.held = True
    tab.fitted(PAGE / "first.csv")
    fill_the_disk(monkeypatch)
    tab.fitter.run(*tab.fitter.jobs.values())
    assert "No space left on device" in tab.step("fit").text()
