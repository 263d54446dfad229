"""Hazard curves: with their fractiles, and by source."""

from collections.abc import Iterator

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from hazard.ground_motion.base import USUAL_DAMPING
from hazard.report.figures import COLOURS, band, figure_of, log_axes, page
from hazard.report.rows import Rows, at_damping, damping_of, measure_label, shown_measures, site_label, window_label

SHOWN_SOURCES = 7


def draw_curves(rows: Rows, notice: str) -> Figure:
    label = f"Probability of exceedance {window_label(rows['years'][0])}"
    for axes, own, first in curve_panels(rows, f"{site_label(rows['site'][0])}: hazard curves", label, notice):
        mean = own.where(statistic="mean")
        curve_frame(axes, mean["level"], mean["poe"], rows.where(statistic="mean")["poe"], rows["years"][0])
        fractiles = {float(name[1:]): r["poe"] for name, r in own.groups("statistic") if name.startswith("q")}
        for q, poe in fractiles.items():
            upper = next((other for other in fractiles if q < 0.5 and abs(other + q - 1) < 1e-9), None)
            if upper is not None:
                name, low = f"{100 * q:g}–{100 * upper:g}%", np.maximum(poe, 1e-30)
                band(
                    axes,
                    mean["level"],
                    low,
                    np.maximum(fractiles[upper], low),
                    color=COLOURS[0],
                    alpha=0.12 + q,
                    label=name,
                )
            elif q <= 0.5 or all(abs(other + q - 1) > 1e-9 for other in fractiles):
                name, style = ("median", "--") if q == 0.5 else (f"{100 * q:g}%", ":")
                axes.plot(mean["level"], poe, style, lw=1.2, color=COLOURS[0] if q == 0.5 else None, label=name)
        axes.plot(mean["level"], mean["poe"], color="black", lw=1.6, label="mean", marker=_marker(mean))
        if first:
            axes.legend(loc="lower left")
    return figure_of(axes)


def draw_sources(rows: Rows, notice: str) -> Figure:
    colours: dict[str, str] = {}
    title = f"{site_label(rows['site'][0])}: mean hazard by source"
    for axes, own, first in curve_panels(rows, title, "Annual rate of exceedance", notice, 1.9):
        names, levels = own.distinct("source"), np.array(own.distinct("level"))
        rates = own["annual_rate"].reshape(len(names), -1)
        total = rates.sum(axis=0)
        if first:  # rank by share where the total is about 1e-3 to 1e-6, so that every panel has the same colours
            emphasis = np.exp(-0.5 * (np.log10(np.maximum(total, 1e-30)) + 4.5) ** 2) / np.maximum(total, 1e-30)
            ranked = np.argsort(-(rates @ emphasis), kind="stable")[:SHOWN_SOURCES]
            colours, scale = dict(zip([names[i] for i in ranked.tolist()], COLOURS, strict=False)), total
        curve_frame(axes, levels, total, scale, 1.0)
        marker = "o" if len(levels) < 8 else ""
        lines = axes.plot(levels, total, color="black", lw=1.8, marker=marker)
        for name, colour in colours.items():
            lines += axes.plot(levels, rates[names.index(name)], color=colour, lw=1.3, marker=marker)
        labels = ["all sources", *colours]
        if rest := [i for i, name in enumerate(names) if name not in colours]:
            lines += axes.plot(levels, rates[rest].sum(axis=0), "--", color="0.45", lw=1.3, marker=marker)
            labels.append(f"the other {len(rest)}, summed")
        if first:
            shown = [label[:24] for label in labels]
            axes.figure.legend(lines, shown, loc="center right", bbox_to_anchor=(1, 0.55), frameon=False)
    return figure_of(axes)


def _marker(rows: Rows) -> str:
    return "o" if len(rows) < 8 else ""


def curve_frame(axes: Axes, levels: np.ndarray, curve: np.ndarray, every: np.ndarray, years: float) -> None:
    """`every` holds the curves of all panels, which share one vertical scale."""
    top = min(10 ** np.ceil(np.log10(max(every.max(), 1e-12))), 1.0)
    bottom = min(10 ** np.floor(np.log10(1e-7 * years) + 1e-9), top / 1000)
    first, last = 0, min(int((curve > bottom / 10).sum()) + 1, len(levels) - 1)
    if (
        len(levels) > 20 and every.min() < 1e-5 * years
    ):  # leave out the weak motion of every few years, to give room to the levels that matter
        top = min(top, 10 ** np.ceil(np.log10(0.1 * years) - 1e-9))
        first = max(int((curve >= top).sum()) - 1, 0)
    log_axes(axes, (levels[first], levels[last]), (bottom, top), powers=True)


def curve_panels(
    rows: Rows, title: str, label: str, notice: str, margin: float = 0.0
) -> Iterator[tuple[Axes, Rows, bool]]:
    """Up to three measures across, and a row for each component. `margin` is inches kept free at the right."""
    measures, components = shown_measures(rows), rows.distinct("component")
    width, height = max(6.4, 1.1 + 3.6 * len(measures)) + margin, 0.9 + 4.1 * len(components)
    with page(title, notice, width, height) as figure:
        figure.subplots_adjust(right=1 - (0.3 + margin) / width)
        grid = figure.subplots(len(components), len(measures), squeeze=False)
        for (row, column), axes in np.ndenumerate(grid):
            imt, period_s = measures[column]
            own = rows.where(component=components[row], imt=imt, period_s=period_s)
            yield axes, own, row == column == 0
            axes.set_title(f"{measure_label(imt, period_s)}, {components[row]}")
            damping = "" if damping_of(own) == USUAL_DAMPING else at_damping(own)
            axes.set_xlabel(f"{'Velocity' if imt == 'PGV' else 'Acceleration'}{damping} ({own['unit'][0]})")
            axes.set_ylabel("" if column else label)
            axes.tick_params(labelleft=column == 0)
