"""The fits that format 1 was asked to keep, and the questions whose answers are pinned."""

from tests.support import ROOT

FOLDER = ROOT / "tests" / "fixtures" / "format-1"
_LOADS = [
    {"span_mm": [100, 1500], "stress_mpa": 30},
    {"span_mm": 900, "duration": "30d", "profile": "parabolic", "probability": 0.001},
    {"supplier": "S09", "stress_rate_mpa_s": 0.5, "confidence": 0.9},
]
_THICK = [*_LOADS, {"span_mm": 400, "thickness_mm": 12}]
QUESTIONS = {
    "default": _LOADS,
    "free-size": _LOADS,
    "thickness": _THICK,
    "area": _THICK,
    "correlated": _LOADS,
    "no-supplier": _LOADS[:2],
    "common-shape": _LOADS,
    "fixed-n": _LOADS,
    "one-rate": [{}, {"duration": "1h", "n": 16}, {"stress_rate_mpa_s": 20, "n": 20}],
    "one-series": [{}, {"stress_mpa": 400}],
}
