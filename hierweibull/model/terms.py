"""Which of the terms asked for the data can carry."""

from dataclasses import dataclass

from hierweibull.model.specification import Specification
from hierweibull.tables.table import Table


@dataclass(frozen=True)
class Terms:
    """The terms in the model. `left_out` says in words why any other is not."""

    supplier: bool
    series: bool
    varying_shape: bool
    length: bool
    area: bool
    free_size: bool
    rate: bool
    fixed_n: float | None
    thickness: bool
    correlated: bool
    left_out: tuple[str, ...] = ()

    @property
    def estimates_n(self) -> bool:
        return self.rate and self.fixed_n is None

    @property
    def uses_thickness(self) -> bool:
        return self.area or self.thickness

    @property
    def sds(self) -> list[str]:
        layers = [layer for layer in ("supplier", "series") if getattr(self, layer)]
        sides = ("scale", "shape") if self.varying_shape else ("scale",)
        return [f"sd_{layer}_{side}" for side in sides for layer in layers]

    def in_words(self) -> list[str]:
        on = "log scale and log shape" if self.varying_shape else "log scale"
        exponent = "an estimated multiple of 1/shape" if self.free_size else "1/shape"
        present = {
            "edge type, on log scale and log shape": True,
            f"supplier (random), on {on}": self.supplier,
            f"series (random), on {on}": self.series,
            f"edge {'area' if self.area else 'length'}, with exponent {exponent}": (
                self.length or self.area
            ),
            "stress rate, which gives n": self.estimates_n,
            f"stress rate, with n fixed at {self.fixed_n or 0:g}": self.rate
            and not self.estimates_n,
            "thickness, on log scale and log shape": self.thickness,
            "correlation between scale and shape effects": self.correlated,
        }
        return [words for words, is_present in present.items() if is_present]


def choose_terms(table: Table, specification: Specification) -> Terms:
    asked = specification.terms
    fixed_n = None if asked["n"] == "estimated" else asked["n"]
    left_out = []

    def keep(wanted: bool, possible: bool, otherwise: str) -> bool:
        if wanted and not possible:
            left_out.append(otherwise)
        return wanted and possible

    series = keep(
        True,
        len(table.series) > 1,
        "One series: a plain Weibull fit. Predictions hold for that population only.",
    )
    supplier = keep(
        asked["supplier"] and series,
        len(table.suppliers) > 1,
        f"{'One supplier' if table.suppliers else 'No supplier column'}: no supplier effects. "
        "Predictions hold for a new series from the tested source, not for an unknown supplier.",
    )
    length = keep(
        True,
        "span_mm" in table.specimens,
        "No span column: no length term. To predict for a span, fit with --set span=MM.",
    )
    rate = keep(
        True,
        "stress_rate_mpa_s" in table.specimens,
        "No rate column: no rate term. To predict for a rate or a duration, fit with "
        "--set rate=MPA_PER_S.",
    ) and keep(
        True,
        fixed_n is not None or table.varies("stress_rate_mpa_s"),
        "One stress rate throughout: n cannot be estimated. Another rate or a duration needs --n.",
    )
    area = keep(
        asked["size"] == "area",
        "thickness_mm" in table.specimens,
        "No thickness column: no scaling by area. To have it, fit with --set thickness=MM.",
    )
    free_size = keep(
        asked["size_exponent"] == "free",
        table.varies("span_mm") or (area and table.varies("thickness_mm")),
        "Fewer than two spans: the size exponent cannot be estimated, and stays 1/shape.",
    )
    thickness = keep(
        asked["thickness"],
        table.varies("thickness_mm"),
        "Fewer than two thicknesses: no thickness effect.",
    )
    varying_shape = asked["shape"] == "varying"
    correlated = keep(
        asked["correlated"],
        series and varying_shape,
        "No shape effects: nothing to correlate with the scale effects.",
    )
    return Terms(
        supplier=supplier,
        series=series,
        varying_shape=varying_shape,
        length=length,
        area=area,
        free_size=free_size,
        rate=rate,
        fixed_n=fixed_n,
        thickness=thickness,
        correlated=correlated,
        left_out=tuple(left_out),
    )
