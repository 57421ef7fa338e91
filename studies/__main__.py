"""Run the studies and write their results into the docs."""

import argparse
import hashlib
from functools import partial
from pathlib import Path

import pandas as pd

import hierweibull as hw
from hierweibull import classical
from hierweibull.plumbing.files import write_text
from hierweibull.tables.csv_output import to_csv
from studies import calibration, coverage, figures, published, tables
from studies.pages import fill, markdown
from studies.runner import Study, run_all

ROOT = Path(__file__).parent.parent
_SIZES = (3, 4, 5, 6, 8, 10, 12, 15, 20, 25, 30, 40, 50, 70, 100, 140, 200)


def _results_folder() -> Path:
    """Named after the code, so that a run never resumes from another version's results."""
    sources = [*ROOT.glob("hierweibull/**/*.py"), *ROOT.glob("models/*.toml")]
    sources += [ROOT / "studies" / f"{name}.py" for name in ("worlds", "coverage", "calibration")]
    digest = hashlib.sha256(b"".join(path.read_bytes() for path in sorted(sources)))
    return ROOT / "build" / "validation" / digest.hexdigest()[:12]


def _simulations(folder: Path, docs: Path, small: bool) -> tuple[dict[str, str], str]:
    """The page's sections, and the README's headline."""
    studies: dict[str, Study] = {
        scenario.name: (partial(coverage.replicate, scenario), 2 if small else 200)
        for scenario in (*coverage.LAYOUTS, *coverage.BREAKS)
    }
    for scenario in coverage.REWEIGHTED:
        reweighted = partial(coverage.replicate_scale_free, scenario)
        studies[f"{scenario.name}-scale-free"] = (reweighted, studies[scenario.name][1])
    studies["calibration"] = (calibration.replicate, 10 if small else 1000)
    results = run_all(studies, folder)
    figures.rank_histograms(tables.rank_counts(results), docs / "figures" / "ranks.png")
    sections = {
        "counts": tables.counts(results),
        "uniformity": tables.uniformity(results),
        "near": tables.failure_rates(results, "near"),
        "far": tables.failure_rates(results, "far"),
        "cause": tables.cause(results),
        "spread": tables.spread(results),
        "shape": tables.recovery(results, "shape"),
        "n": tables.recovery(results, "n"),
        "breaks": tables.breaks(results),
    }
    return sections, tables.failure_rates(
        results, "near", [coverage.LAYOUTS[i] for i in (0, 1, 4, 5)]
    )


def _held_out(small: bool) -> str:
    result = hw.cross_validate("glass-surface", draws=400 if small else 1000).set_index("group")
    total, groups = result.loc["total"], result.drop(index="total")
    weak = groups["below_design_strength"][groups["below_design_strength"] > 0]
    return (
        f"{total.below_design_strength:.0f} of {total.specimens} specimens "
        f"({total.below_design_strength / total.specimens:.1%}) fell below their design strength, "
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


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m studies", description=__doc__)
    parser.add_argument(
        "--small", action="store_true", help="a few replications, written to build/"
    )
    parser.add_argument("--results", type=Path, help="the folder of finished replications")
    options = parser.parse_args()
    docs = ROOT / "build" / "small-validation" if options.small else ROOT / "docs"
    (docs / "figures").mkdir(parents=True, exist_ok=True)

    sections, headline = _simulations(options.results or _results_folder(), docs, options.small)
    sections |= {"held-out": _held_out(options.small), **_classical(docs, options.small)}
    fill(ROOT / "docs" / "validation.md", sections, docs / "validation.md")
    figures.span_curves(docs / "figures" / "span.png")
    if not options.small:
        fill(ROOT / "README.md", {"coverage": headline})
    print(f"Wrote {docs / 'validation.md'}")


if __name__ == "__main__":
    main()
