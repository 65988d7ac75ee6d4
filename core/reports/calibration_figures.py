"""The figures of a calibration."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.dates import AutoDateLocator, ConciseDateFormatter
from matplotlib.figure import Figure

from ..analysis.calibration.analysis import Calibration
from ..analysis.calibration.chambers import shape_of
from ..models.sg.conditions import conditions_of
from ..models.sg.equations import SgGas
from .figures import COLOURS, new_figure, plain

_TRACED_CHAINS, _TRACED_ITERATIONS = 6, 500
MOST_SERIES = 12
_CONDITIONS = {
    "wfps": "Water-filled pore space",
    "soil_temp_c": "Soil temperature (C)",
    "cn_ratio": "C:N ratio",
    "bulk_density": "Bulk density (g/cm3)",
}


def _grid(count: int, columns: int, height: float) -> tuple[Figure, list[Any]]:
    rows = -(-count // columns)
    figure, axes = new_figure(0.3 + height * rows, rows, 9, ncols=columns, squeeze=False)
    for at, panel in enumerate(axes.flat):
        panel.tick_params(labelsize=8)
        panel.set_visible(at < count)
    return figure, list(axes.flat[:count])


def traces(result: Calibration) -> Figure:
    chains = result.sample.chains
    figure, panels = _grid(len(chains.free), 3, 1.5)
    for panel, factor in zip(panels, result.prior.free):
        values = chains.values[factor.name]
        shown = values[:: -(-len(values) // _TRACED_ITERATIONS), :_TRACED_CHAINS]
        for chain, colour in zip(shown.T, COLOURS):
            panel.plot(np.linspace(0, chains.iterations, len(chain)), chain, color=colour, linewidth=0.4, alpha=0.8)
        panel.set_title(factor.name, fontsize=9)
        panel.set_yscale("log" if factor.logarithmic else "linear")
        panel.tick_params(which="minor", labelsize=6)
    figure.supxlabel("Iteration after the warm-up", fontsize=9)
    return figure


def prior_and_posterior(result: Calibration) -> Figure:
    figure, panels = _grid(len(result.prior.free), 4, 1.6)
    for panel, factor in zip(panels, result.prior.free):
        posterior = result.sample.values(factor.name)
        for draws, colour, label in (
            (result.prior_draws[factor.name], "#bbbbbb", "Prior"),
            (posterior, COLOURS[0], "Posterior"),
        ):
            edges = factor.values(np.linspace(0, 1, 21 if label == "Prior" else 61))
            counts = np.histogram(draws, edges)[0]
            panel.stairs(counts / counts.max(), edges, fill=True, color=colour, alpha=0.7, label=label)
        panel.set(yticks=[], xscale="log" if factor.logarithmic else "linear")
        panel.set_xlabel(factor.name, fontsize=9)
    figure.legend(*panels[0].get_legend_handles_labels(), frameon=False, fontsize=8, loc="lower right", ncol=2)
    figure.supxlabel(" ")  # makes room for the legend
    return figure


def responses(result: Calibration, gas: SgGas) -> Figure:
    shape, table = shape_of(result.sample.draws), result.problem.observations
    means = conditions_of(table, gas).mean().to_dict()
    figure, panels = _grid(len(means), len(means), 2.7)
    for panel, name in zip(panels, means):
        seen = table[name].to_numpy()
        margin = 0.05 * (np.ptp(seen) or abs(seen[0]) or 1.0)
        ends = (0.0, max(seen.max(), 1.0)) if name == "wfps" else (seen.min() - margin, seen.max() + margin)
        along = np.linspace(ends[0], ends[1], 101)
        soil, wfps, temp_c = {**means, name: along}.values()
        low, median, high = np.percentile(gas.flux(soil, wfps, temp_c, shape), [5, 50, 95], axis=0)
        panel.fill_between(along, low, high, color=COLOURS[0], alpha=0.25, linewidth=0)
        panel.plot(along, median, color=COLOURS[0])
        panel.plot(seen, np.zeros(len(seen)), "|", color="#444444", alpha=0.3, transform=panel.get_xaxis_transform())
        panel.set(xlabel=_CONDITIONS[name], ylim=(min(low.min(), 0), None))
    figure.supylabel(result.problem.label, fontsize=9)
    return figure


def against_observed(fit: pd.DataFrame, column: str, label: str) -> Figure:
    """Each observation, and the mean of each site."""
    figure, panels = _grid(2, 2, 4.0)
    sites = fit.groupby("site")[["flux", column]].mean()
    for panel, points, title in zip(panels, (fit, sites), ("Observations", "Means of the sites")):
        ends = [min(points[["flux", column]].min().min(), 0), points[["flux", column]].max().max()]
        panel.plot(ends, ends, color="#888888", linewidth=1)
        size, alpha = (8, 0.5) if len(points) > 50 else (24, 0.9)
        panel.scatter(points["flux"], points[column], s=size, alpha=alpha, color=COLOURS[0], linewidths=0)
        panel.set(xlabel="Observed", ylabel="Simulated", title=title)
    figure.supxlabel(label, fontsize=9)
    return figure


def series(fit: pd.DataFrame, label: str) -> Figure:
    sites = list(fit.sort_values("date").groupby("site"))[:MOST_SERIES]
    figure, panels = _grid(len(sites), 1, 1.8)
    for panel, (site, rows) in zip(panels, sites):
        dates = rows["date"].to_numpy()
        for low, high, alpha in (("low", "high", 0.15), ("p05", "p95", 0.4)):
            panel.fill_between(dates, rows[low], rows[high], color=COLOURS[0], alpha=alpha, linewidth=0)
        panel.plot(dates, rows["simulated"].to_numpy(), color=COLOURS[0], linewidth=0.9)
        panel.scatter(dates, rows["flux"], s=6, color="#222222", linewidths=0, zorder=3)
        panel.set_title(plain(site), fontsize=9, loc="left")
        panel.xaxis.set_major_locator(locator := AutoDateLocator())
        panel.xaxis.set_major_formatter(ConciseDateFormatter(locator))
    figure.supylabel(label.replace(", mean", ",\nmean"), fontsize=9)
    return figure
