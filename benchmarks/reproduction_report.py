"""Tables and the stability plot of a reproduction."""

from pathlib import Path

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from scipy.stats import skew

from benchmarks import published
from benchmarks.harness import print_table

_PLOTTED = {
    "robust": "#000000",
    "och2": "#0072B2",
    "unc2": "#56B4E9",
    "sdd": "#009E73",
    "2step": "#CC79A7",
    "obs": "#E69F00",
    "rct": "#D55E00",
}


def report(scores: pd.DataFrame, plot: Path) -> None:
    for measure, theirs in (("effect", published.EFFECTS), ("density", published.DENSITIES)):
        for part in (slice(0, 6), slice(6, 12)):
            rows = []
            for method in ("robust", *theirs):
                own = scores[scores["method"] == method]
                cells = [_median(_column(own, name)[measure].dropna()) for name in published.COLUMNS]
                if method in theirs:
                    cells = [f"{ours} ({value:.3f})" for ours, value in zip(cells, theirs[method], strict=True)]
                rows.append([method, *cells[part]])
            print_table([measure.capitalize(), *published.COLUMNS[part]], rows)
    _plot_stability(scores).savefig(plot, dpi=110)


def _column(scores: pd.DataFrame, name: str) -> pd.DataFrame:
    factor, value = name.split()[-1].split("=")
    return scores[(scores["violated"] == name.startswith("violated")) & (scores[factor] == float(value))]


def _median(errors: pd.Series) -> str:
    """With its bootstrap standard error."""
    resampled = np.random.default_rng(0).choice(errors, (1_000, len(errors)))
    return f"{errors.median():.3f} ±{np.median(resampled, axis=1).std():.3f}"


def _plot_stability(scores: pd.DataFrame) -> Figure:
    figure = Figure(figsize=(11, 7), layout="constrained")
    panels = (
        ("effect", "median", "Median MSE"),
        ("effect", skew, "Skew of the MSE"),
        ("density", "median", "Median MISE"),
    )
    for row, violated in zip(figure.subplots(2, 3), (False, True), strict=True):
        for axes, (measure, statistic, title) in zip(row, panels, strict=True):
            for (method, colour), marker in zip(_PLOTTED.items(), "osD^vPX", strict=True):
                own = scores[(scores["method"] == method) & (scores["violated"] == violated)].dropna(subset=measure)
                axes.plot(own.groupby("r")[measure].agg(statistic), color=colour, marker=marker, label=method)
            axes.set(title=f"{title}, hull {'violated' if violated else 'holding'}", xlabel="Excluded share")
            axes.set_yscale("log" if statistic == "median" else "linear")
            axes.spines[["top", "right"]].set_visible(False)
    figure.legend(*figure.axes[0].get_legend_handles_labels(), loc="outside lower center", ncols=7, frameon=False)
    return figure
