"""A table's strengths, before any fit."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from hierweibull.plots import style
from hierweibull.tables import Table

# A longer table is thinned evenly, but each series keeps its weakest and its strongest.
_MOST_POINTS = 3000
_MOST_NAMED = 8
_MARKERS = {"Failure": "o", "Censored": "^", "Held stress": "s", "Upper limit": "v"}


def strengths_by_series(table: Table, ax: Axes) -> Axes:
    ax, series, index = style.axes(ax), table.series, table.series_index
    strength = table.specimens["strength_mpa"]
    kinds = np.where(table.specimens["censored"], "Censored", "Failure")
    kinds = np.where(table.loading("strength_to") > 0, "Upper limit", kinds)
    kinds = np.where(table.is_held & strength.isna(), "Held stress", kinds)
    others = np.where(table.is_held, table.loading("held_stress"), table.loading("strength_to"))
    strength = strength.mask(strength.isna(), others)
    ends = strength.groupby(index).agg(["idxmin", "idxmax"]).to_numpy(int).ravel()
    kept = np.union1d(np.arange(0, len(table), len(table) // _MOST_POINTS + 1), ends)
    # Spread across their series' place, so that equal values can be told apart.
    spread = (strength.groupby(index).cumcount().to_numpy() * 0.618 + 0.5) % 1 - 0.5
    size = float(np.clip(60 / np.sqrt(len(kept) + 1), 1.5, 4.5))
    for pen, (label, marker) in enumerate(_MARKERS.items()):
        if len(rows := kept[kinds[kept] == label]):
            colour = style.line_style(pen).color
            ax.plot(
                *(index[rows] + 0.5 * spread[rows], strength.to_numpy()[rows], marker),
                color=colour,
                markerfacecolor="none" if pen else colour,
                markeredgewidth=size / 5,
                markersize=size,
                label=label,
                rasterized=len(kept) > 500,
            )
    for column, label, marker in (("mean_mpa", "Mean", "s"), ("scale_mpa", "Weibull scale", "D")):
        values = series.reindex(columns=[column])[column][table.summarised].dropna()
        if len(values):
            ax.plot(values.index, values, marker, color="k", markersize=4, label=label)
    if len(series) <= _MOST_NAMED:
        style.label_places(ax, series["series"].tolist(), "series", "")
    else:
        ax.xaxis.set_major_locator(MaxNLocator(integer=True))
        ax.xaxis.set_major_formatter(lambda place, _: f"{place + 1:.0f}")
        ax.set(xlabel="Series, by its number", xlim=(-0.7, len(series) - 0.3))
    ax.set_ylabel("Stress (MPa)" if table.is_held.any() else "Strength (MPa)")
    ax.set_ylim(0, 1.05 * ax.get_ylim()[1])
    ax.legend(
        loc="lower right",
        bbox_to_anchor=(1, 1),
        ncols=3,
        frameon=False,
        fontsize="small",
        borderpad=0,
    )
    return ax
