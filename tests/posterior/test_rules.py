"""A check that is written is in the list, with its wordings."""

import inspect
import pkgutil
from importlib import import_module

from hierweibull.messages import catalogue
from hierweibull.posterior import checks
from hierweibull.posterior.checks.of_series import _judged
from hierweibull.posterior.checks.records import Outcome, skipped


def test_every_check_that_is_written_is_in_the_list():
    modules = [
        import_module(f"{checks.__name__}.{m.name}") for m in pkgutil.iter_modules(checks.__path__)
    ]
    written = {
        function
        for module in modules
        for _, function in inspect.getmembers(module, inspect.isfunction)
        if function.__annotations__.get("return") is Outcome
    }
    assert written - {skipped, _judged} == {rule.run for rule in checks.RULES}


def test_every_check_has_a_title_and_advice():
    codes = (f"{kind}.{rule.name}" for rule in checks.RULES for kind in ("check", "advice"))
    assert all(map(catalogue.entry, codes))


def test_a_fit_lists_the_checks_whose_needs_it_can_meet(edges_fit, one_series_fit):
    every = [rule.name for rule in checks.RULES if rule.name not in ("duration_law", "drift")]
    assert list(one_series_fit.checks.index) == every
    assert list(edges_fit.checks.index) == every[:10]
