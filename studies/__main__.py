"""Run the studies and write their results into the docs."""

import argparse
import hashlib
from collections.abc import Sequence
from functools import partial
from pathlib import Path
from types import ModuleType

import numpy as np
import pandas as pd

import hierweibull as hw
from hierweibull import classical
from hierweibull.model.earlier.files import write_prior
from hierweibull.plumbing.files import write_text
from hierweibull.plumbing.resources import PRIORS
from hierweibull.tables import to_csv
from studies import (
    calibration,
    checks,
    coverage,
    decisions,
    deliveries,
    figures,
    holds,
    kinsella,
    own_tests,
    prior_export,
    process,
    published,
    remedies,
    summaries,
    tables,
)
from studies.pages import fill, markdown
from studies.runner import Results, Study, run_all

ROOT = Path(__file__).parent.parent
_PAGES = {
    "priors": (own_tests, prior_export),
    "decisions": (decisions, deliveries),
    "holds": (holds,),
    "process": (process,),
}
_SIZES = (3, 4, 5, 6, 8, 10, 12, 15, 20, 25, 30, 40, 50, 70, 100, 140, 200)


def _results_folder() -> Path:
    """Named after the code, so that a run never resumes from another version's results."""
    sources = [*ROOT.glob("hierweibull/**/*.py"), *ROOT.glob("models/*.toml")]
    sources += ROOT.glob("studies/*.py")
    digest = hashlib.sha256(b"".join(path.read_bytes() for path in sorted(sources)))
    return ROOT / "build" / "validation" / digest.hexdigest()[:12]


def _studies() -> dict[str, Study]:
    found: dict[str, Study] = {
        scenario.name: (partial(coverage.replicate, scenario), scenario.tables)
        for scenario in (*coverage.TRUTH_GRID, *coverage.LAYOUTS, *coverage.BREAKS)
    }
    for case in (*checks.SOUND, *checks.UNSOUND):
        found[case.name] = partial(checks.replicate, case), 200 if case in checks.SOUND else 60
    for remedy in remedies.REMEDIES:
        found[remedy.name] = partial(remedies.replicate, remedy), 60
    for world in remedies.COMPARED:
        found[f"compare-{world}"] = partial(remedies.compared, world), 10
    for size in summaries.SIZES:
        found[f"summaries-{size}"] = partial(summaries.replicate, size), 60
    return found | {
        "calibration": (calibration.replicate, 500),
        "hidden": (kinsella.hidden_table, 60),
    }


def _run(studies: dict[str, Study], folder: Path, small: bool) -> Results:
    if small:
        studies = {name: (replicate, 2) for name, (replicate, _) in studies.items()}
    return run_all(studies, folder)


def _page(name: str, parts: Sequence[ModuleType], folder: Path, docs: Path, small: bool) -> None:
    """Each part has its `studies`, and the `sections` of their results."""
    results = _run({n: own for part in parts for n, own in part.studies().items()}, folder, small)
    sections = {n: text for part in parts for n, text in part.sections(results).items()}
    page = f"validation-{name}.md"
    fill(ROOT / "docs" / page, sections | {"counts": tables.counts(results)}, docs / page)
    print(f"Wrote {docs / page}")


def _simulations(folder: Path, docs: Path, small: bool) -> tuple[dict[str, str], str]:
    """The page's sections, and the README's headline."""
    batches = run_all({"paper": (kinsella.simulate_batch, 1 if small else 16)}, folder)["paper"]
    simulations = np.concatenate(batches)
    write_prior(
        kinsella.prior_from(simulations), (docs if small else PRIORS) / f"{kinsella.NAME}.toml"
    )
    results = _run(_studies(), folder, small)
    figures.rank_histograms(tables.rank_counts(results), docs / "figures" / "ranks.png")
    sections = {
        "counts": tables.counts(results),
        "uniformity": tables.uniformity(results),
        "truths": tables.by_truth(results),
        "near": tables.failure_rates(results, "near"),
        "far": tables.failure_rates(results, "far"),
        "shape": tables.recovery(results, "shape"),
        "n": tables.recovery(results, "n"),
        "breaks": tables.breaks(results),
        "false-alarms": checks.table(results, checks.SOUND),
        "power": checks.table(results, checks.UNSOUND),
        "bundled-checks": checks.on_bundled_tables(),
        "remedies": remedies.table(results),
        "prestress": remedies.prestress(results),
        "compare": remedies.comparison(results),
        "summaries": summaries.table(results),
        "paper": markdown(kinsella.beside_the_paper(10 if small else 400)),
        "hidden": markdown(kinsella.method_table(simulations, results["hidden"])),
    }
    return sections, tables.headline(results)


def _held_out(small: bool) -> str:
    result = hw.cross_validate("glass-surface", draws=400 if small else 1000).set_index("group")
    total, groups = result.loc["total"], result.drop(index="total")
    weak = groups["below_design_strength"][groups["below_design_strength"] > 0]
    return (
        f"{total.below_design_strength:.0f} of {total.specimens} specimens "
        f"({total.below_design_strength / total.specimens:.1%}) fell below their characteristic "
        "strength, "
        f"where {total.expected:.1f} were expected. The 95% interval is {total.below_lower:.0f} to "
        f"{total.below_upper:.0f}. They belong to {len(weak)} series: "
        f"{', '.join(f'{name} ({count:.0f})' for name, count in weak.items())}. The log predictive "
        f"density is {total.log_predictive_density:.0f} ± {total.se_density:.0f}."
    )


def _classical(docs: Path, small: bool) -> dict[str, str]:
    fits, some = published.glass_fits(), {"sizes": (10,)} if small else {}
    write_text(docs / "published-fits.csv", to_csv(fits.round(4)))
    figures.narrowing_intervals(
        docs / "figures" / "intervals.png", _SIZES[-2:] if small else _SIZES
    )
    cases = [("mle", 20)] if small else [(m, n) for m in classical.METHODS for n in (5, 20)]
    covered = pd.DataFrame(
        {
            "Method": method,
            "n": n,
            **(100 * published.interval_coverage(method, n, 100 if small else 10_000)).round(1),
        }
        for method, n in cases
    )
    return {
        "glass-fits": tables.glass_fits(fits),
        "table-3": tables.side_by_side(published.expected_lengths(**some), 3),
        "table-4": tables.side_by_side(published.lower_tails(**some), 3),
        "table-6": tables.side_by_side(published.carbon_epoxy_intervals(**some), 2),
        "barbero": markdown(
            published.barbero_errors(**some).round(1).astype(object).reset_index(names="n")
        ),
        "interval-coverage": markdown(covered),
    }


def _model(folder: Path, docs: Path, small: bool) -> None:
    sections, headline = _simulations(folder, docs, small)
    sections |= {"held-out": _held_out(small)}
    fill(ROOT / "docs" / "validation.md", sections, docs / "validation.md")
    papers = "validation-papers.md"
    fill(ROOT / "docs" / papers, _classical(docs, small), docs / papers)
    figures.three_loads(docs / "figures" / "loads.png")
    figures.span_curves(docs / "figures" / "span.png")
    figures.stress_against_time(ROOT / "examples" / "hold-tests.csv", docs / "figures" / "life.png")
    if not small:
        fill(ROOT / "README.md", {"coverage": headline})
    print(f"Wrote {docs / 'validation.md'}")


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m studies", description=__doc__)
    parser.add_argument(
        "--small", action="store_true", help="a few replications, written to build/"
    )
    parser.add_argument("--results", type=Path, help="the folder of finished replications")
    for name in _PAGES:
        parser.add_argument(f"--{name}", action="store_true", help=f"only the page on {name}")
    options = parser.parse_args()
    docs = ROOT / "build" / "small-validation" if options.small else ROOT / "docs"
    (docs / "figures").mkdir(parents=True, exist_ok=True)

    folder = options.results or _results_folder()
    chosen = [name for name in _PAGES if getattr(options, name)]
    if not chosen:
        _model(folder, docs, options.small)
    for name in chosen or _PAGES:
        _page(name, _PAGES[name], folder, docs, options.small)


if __name__ == "__main__":
    main()
