"""A user who does things in any order, and restarts the program in between.

After each action, the answer on the screen is that of the Python which the page offers, and the fit
has the specimens of just those files that the user has put in. `HIERWEIBULL_WALKS=20` makes more.
"""

import ast
import io
import os
import random
import zipfile
from unittest import mock

import pandas as pd
import pytest

import hierweibull as hw
from hierweibull.messages.formats import utilisation_in_words
from tests.browser.driving import Program, add, enter, fit, follow, press, settle
from tests.support import INPUTS

PAGE = INPUTS / "page"
TABLES = [PAGE / "first.csv", PAGE / "second.csv"]
TABLES += [INPUTS / "verdicts" / f"{own}-supplier.csv" for own in ("good", "weak")]
SPECIMENS = {path.name: len(hw.read(path)) for path in TABLES}
KINDS = {
    "Characteristic strength": {"span_mm": "1200"},
    "Verify a member": {"span_mm": "2400", "load-1-stress": "9", "load-1-duration": "30 d"},
    "List of members": {},
    "Plan tests": {"span_mm": "900", "specimens": "10", "series": "1"},
    "Accept a delivery": {"span_mm": "200", "specimens": "6"},
}
NUMBERS = {"n": ["14", "18", ""], "gamma": ["1.6", "2.2", ""], "plies": ["2", "3", ""]}
NUMBERS |= {"prestress_mpa": ["20", ""], "span_mm": ["200", "3100"]}
ACTIONS = 30


class User:
    """`files` are, by an analysis's title, the tables that it should hold."""

    def __init__(self, tabs, folder, scratch, seed):
        self.tabs, self.scratch, self.chance = tabs, scratch, random.Random(seed)
        self.program, self.page, self.checker = Program(folder), tabs.new_page(), tabs.new_page()
        self.files, self.title, self.fits, self.compared = {}, "", {}, []

    def _one_of(self, names):
        return self.chance.choice(sorted(names))

    def _unfold(self):
        self.page.evaluate("document.querySelectorAll('details').forEach(own => own.open = true)")

    def _step(self, name):
        if name not in self.page.inner_text("nav [aria-current]"):
            follow(self.page, name)
        self._unfold()

    def _open(self, title):
        self.page.goto(self.program.address)
        follow(self.page, title)
        self.title = title

    def _fit(self):
        if self.page.locator("#confirm").count():
            press(self.page, "Confirm the reading")
        fit(self.page)

    def begin(self):
        self.page.goto(self.program.address)
        settle(self.page)
        add(self.page, "tests", table := self._one_of(TABLES))
        self.title = f"Job {len(self.files):02}"
        self.page.get_by_label("Name of this analysis").fill(self.title)
        self.files[self.title] = {table.name}
        self._fit()

    def add_table(self):
        self._step("Fit")
        listed = self.page.inner_text("#files")
        if others := [path for path in TABLES if path.name not in listed]:
            add(self.page, "tests", table := self._one_of(others))
            self.files[self.title].add(table.name)
            self._fit()

    def add_earlier(self):
        self._step("Fit")
        listed = self.page.inner_text("#files")
        if apart := [t for t, own in self.files.items() if not any(n in listed for n in own)]:
            option = self.page.locator("#earlier option", has_text=(title := self._one_of(apart)))
            self.page.select_option("#earlier", option.get_attribute("value"))
            press(self.page, "Add its tests")
            self.files[self.title] |= self.files[title]
            self._fit()

    def remove_or_put_back(self):
        self._step("Fit")
        own, listed = self.files[self.title], self.page.inner_text("#files")
        if own != {name := self._one_of(name for name in SPECIMENS if name in listed)}:
            press(self.page, f"{'Remove' if name in own else 'Put back'} {name}")
            own ^= {name}
            self._fit()

    def refit(self):
        self._step("Fit")
        self.page.check(f"[name=prior][value={self._one_of(['none', *['kinsella-2020'] * 2])}]")
        enter(self.page, {"seed": self._one_of("12")})
        self._fit()

    def press_remedy(self):
        self._step("Fit")
        if buttons := self.page.locator("[name=remedy]").all():
            self.chance.choice(buttons).click()
            settle(self.page)
            self.page.wait_for_selector("#settings, #question", timeout=180_000)

    def turn(self):
        self._step("Ask")
        press(self.page, kind := self._one_of(KINDS))
        if kind == "List of members" and not self.page.locator("#cases").count():
            self.page.locator("#add-list").set_input_files(self._list())
            settle(self.page)
        elif kind == "Accept a delivery" and self.page.locator("#delivery").count():
            press(self.page, "Remove it") if self.chance.random() < 0.3 else None
        elif kind == "Accept a delivery" and self.chance.random() < 0.6:
            add(self.page, "delivery", PAGE / "delivery.csv")
            press(self.page, "Confirm the reading")
        else:
            edge = {"edge": "polished"} if KINDS[kind] else {}
            enter(self.page, KINDS[kind] | edge)

    def _list(self):
        rows = "A,polished,,2000,8,30d\nB,polished,fin-stress.csv,,14,5s\n"
        head = "member,edge_type,profile,span_mm,stress_mpa,duration_s\n"
        (listed := self.scratch / "members.csv").write_text(head + rows)
        return [listed, PAGE / "fin-stress.csv"]

    def type_a_value(self):
        self._step("Ask")
        name = self._one_of(name for name in NUMBERS if self.page.locator(f"#{name}").count())
        enter(self.page, {name: self._one_of(NUMBERS[name])})

    def choose_supplier(self):
        self._step("Ask")
        if count := self.page.locator("#supplier option").count():
            self.page.select_option("#supplier", index=self.chance.randrange(count))
            settle(self.page)

    def reload(self):
        self.page.reload()
        settle(self.page)

    def open_another(self):
        self._open(self._one_of(self.files))

    def restart(self):
        self.program.kill()
        folder = self._one_of(self.program.folder.glob("*/analysis.json")).parent
        folder.rename(f"{folder} renamed")
        self.program = Program(self.program.folder)
        self._open(self.title)

    def act(self):
        asking = [self.turn] * 5 + [self.type_a_value] * 4 + [self.choose_supplier, self.reload]
        tables = [self.begin, self.add_table, self.add_earlier, self.remove_or_put_back]
        others = [self.refit, self.press_remedy, self.open_another, self.restart]
        (action := self.chance.choice([*asking, *tables, *others]))()
        return action.__name__

    def _repeated(self, page):
        """The fit of the page's Python, and the arguments and the result of its first question."""
        self.checker.goto(page.get_by_role("link", name="Take it away").evaluate("a => a.href"))
        settle(self.checker)
        link = self.checker.get_by_role("link", name="Save these lines").evaluate("a => a.href")
        packed = zipfile.ZipFile(io.BytesIO(self.tabs.request.get(link).body()))
        packed.extractall(self.scratch)
        lines = packed.read("repeat.py").decode().splitlines()
        fitting = "\n".join(line for line in lines if line.startswith(("import", "fit =")))
        if fitting not in self.fits:
            exec(fitting, self.fits.setdefault(fitting, {}))
        own, asked = self.fits[fitting]["fit"], [n for n in lines if n.startswith("print")]
        if not page.locator("#answer .verdict").count():
            return own, {}, None
        call = ast.parse(asked[0]).body[0].value.args[0].func.value
        with mock.patch.object(pd.DataFrame, "to_string", lambda frame: frame):
            rows = eval(asked[0], {"fit": own, "print": lambda frame: frame})
        return own, {one.arg: ast.literal_eval(one.value) for one in call.keywords}, rows

    def check(self):
        if not self.page.locator("#question").count():
            follow(self.page, "Ask")
        if self.page.locator("[value=start]").count():
            self.page.click("[value=start]")
        settle(page := self.page)
        own, arguments, rows = self._repeated(page)
        expected = sum(SPECIMENS[name] for name in self.files[self.title])
        assert (len(own.data), f"{expected} specimens" in page.inner_text("#basis")) == (
            expected,
            1,
        )
        if rows is None:
            assert page.locator("#no-answer").count()
            return
        for name in NUMBERS.keys() & arguments.keys():
            assert page.locator(f"#{name}").is_visible(), name
            assert float(page.input_value(f"#{name}")) == arguments[name]
        self.compared.append(kind := page.get_attribute("#question", "data-kind"))
        shown = " ".join(page.inner_text("#answer .verdict").casefold().split())
        assert all(figure in shown for figure in figures_of(kind, rows, shown)), (shown, rows.T)


def figures_of(kind, rows, shown):
    first = next(rows.itertuples())
    if kind == "strength":
        leading = shown.partition(" mpa for ")[2]
        named = rows[
            [leading.startswith(f"the tested supplier '{s}'".casefold()) for s in rows["supplier"]]
        ]
        row = (named if len(named) else rows[rows["supplier"].isna()]).iloc[0]
        is_bound = "in place of" in leading.partition(" mpa")[0]
        return [f"{row['tolerance_bound_mpa' if is_bound else 'design_strength_mpa']:#.3g} mpa"]
    if kind == "verify":
        return [f"{first.verdict} with a utilisation of {utilisation_in_words(first.utilisation)}"]
    if kind == "list":
        each = rows.itertuples()
        return [
            f"{r.member} {r.verdict} {utilisation_in_words(r.utilisation)}".lower() for r in each
        ]
    if kind == "plan":
        return [f"{first.verify_expected_mpa:#.3g}"] if pd.notna(first.expected_mpa) else []
    return [getattr(first, "verdict", "limits"), f"{first.mean_limit_mpa:#.3g}"]


@pytest.mark.parametrize("seed", range(int(os.environ.get("HIERWEIBULL_WALKS", 2))))
def test_actions_in_any_order(seed, tabs, tmp_path, monkeypatch):
    for name in ("work", "scratch"):
        (tmp_path / name).mkdir()
    monkeypatch.chdir(tmp_path / "scratch")
    user = User(tabs, tmp_path / "work", tmp_path / "scratch", seed)
    try:
        user.begin()
        for number in range(ACTIONS):
            print(user.restart() or "restart" if number == ACTIONS // 2 else user.act())
            user.check()
    finally:
        user.program.kill()
    print(user.compared)
    assert len(user.compared) >= ACTIONS / 4
