"""Response spectra: as acceleration, and on tripartite paper."""

import math
from collections.abc import Iterator

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure

from hazard.motion.waveform import GAL_PER_G
from hazard.report.figures import COLOURS, band, figure_of, log_axes, page, power_label
from hazard.report.rows import Rows, damping_label, site_label, window_label


def draw_uhs(rows: Rows, notice: str) -> Figure:
    rows = plotted(rows)
    for axes, own in _panels(rows, "uniform hazard spectra", notice):
        spectrum_axes(axes, rows, rows["level"])
        _spectra(axes, own, plotted_periods(own), own["level"])
    return figure_of(axes)


def draw_tripartite(rows: Rows, notice: str) -> Figure:
    rows = rows.where(imt="SA")

    def psv_cm_s(own: Rows) -> np.ndarray:
        return own["level"] * (GAL_PER_G if own["unit"][0] == "g" else 1.0) * own["period_s"] / (2 * np.pi)

    for axes, own in _panels(rows, "uniform hazard spectra, tripartite", notice, height=7.2):
        tripartite_axes(axes, _decades(rows["period_s"]), _decades(psv_cm_s(rows)))
        axes.set(xlabel="Period (s)", ylabel=f"Pseudo-velocity, {damping_label(rows)} (cm/s)")
        _spectra(axes, own, own["period_s"], psv_cm_s(own))
    return figure_of(axes)


def draw_median(rows: Rows, title: str, notice: str) -> Figure:
    rows = plotted(rows)
    with page(title, notice, 6.6, 5.0) as figure:
        axes = figure.subplots()
        spectrum_axes(axes, rows, rows["median"])
        for colour, (component, own) in zip(COLOURS, rows.groups("component"), strict=False):
            axes.plot(plotted_periods(own), own["median"], "o-", ms=3, color=colour, label=f"median, {component}")
        axes.legend(loc="lower left")
    return figure


def spectrum_axes(axes: Axes, rows: Rows, levels: np.ndarray) -> None:
    periods, known = plotted_periods(rows), levels[levels > 0]
    span = (known.min() / 1.6, known.max() * 1.4) if len(known) else (1.0, 1000.0)
    room = 1.1 if periods.max() > 3 * periods.min() else 2.6
    log_axes(axes, (periods.min() / room, periods.max() * room), span)
    peak = [imt for imt in rows.distinct("imt") if imt != "SA"]
    axes.set_xlabel("Period (s)" + (f", with {peak[0]} drawn at {periods.min():g} s" if peak else ""))
    quantity = "Velocity" if peak == ["PGV"] else f"Acceleration, {damping_label(rows)}"
    axes.set_ylabel(f"{quantity} ({rows['unit'][0]})")


def tripartite_axes(axes: Axes, periods_s: tuple[float, float], psv_cm_s: tuple[float, float]) -> None:
    """Pseudo-velocity against period, with diagonals of equal acceleration and of equal displacement."""
    log_axes(axes, periods_s, psv_cm_s)
    ends, lines = np.array(periods_s), []
    for slope, unit, align in ((1, "gal", "right"), (-1, "cm", "left")):
        for value in 10.0 ** np.arange(-4, 7):
            lines.append(np.column_stack([ends, value * (ends / (2 * np.pi)) ** slope]))
            # Each label stands near where its line leaves the frame: accelerations at the right or top.
            edge = 2 * np.pi * (psv_cm_s[1] / 1.25 / value) ** slope
            period = min(edge, ends[1] / 1.15) if slope > 0 else max(edge, ends[0] * 1.15)
            velocity = value * (period / (2 * np.pi)) ** slope
            if ends[0] * 2.5 ** (slope > 0) < period < ends[1] / 2.5 ** (slope < 0) and velocity > psv_cm_s[0] * 2:
                x, y = axes.transData.transform([(period, velocity), (period * 2, velocity * 2.0**slope)]).T
                angle = math.degrees(math.atan2(y[1] - y[0], x[1] - x[0]))
                style: dict = {"size": 7.5, "color": "0.35", "rotation_mode": "anchor", "va": "bottom", "zorder": 1}
                axes.text(period, velocity, f"{value:g} {unit}", rotation=angle, ha=align, **style)
    axes.add_collection(LineCollection(lines, colors="0.62", linewidths=0.6, zorder=0.2), autolim=False)


def plotted(rows: Rows) -> Rows:
    """PGV has another unit, so it is drawn only where it stands alone."""
    return rows.where(unit=rows["unit"][rows["imt"] != "PGV"][0]) if (rows["imt"] != "PGV").any() else rows


def plotted_periods(rows: Rows) -> np.ndarray:
    spectral = rows["imt"] == "SA"
    return np.where(spectral, rows["period_s"], min(0.01, rows["period_s"][spectral].min(initial=1) / 2))


def _decades(values: np.ndarray) -> tuple[float, float]:
    known = np.log10(values[values > 0]) if (values > 0).any() else np.zeros(1)
    return 10 ** np.floor(known.min() - 0.05), 10 ** np.ceil(known.max() + 0.05)


def _spectra(axes: Axes, rows: Rows, x: np.ndarray, y: np.ndarray) -> None:
    """The mean for each probability, within the band of its outermost fractiles."""
    fractiles = sorted(
        (name for name in rows.distinct("statistic") if name.startswith("q")), key=lambda n: float(n[1:])
    )
    for number, poe in reversed(list(enumerate(rows.distinct("poe")))):
        colour = COLOURS[number % len(COLOURS)]
        picked = {name: (rows["poe"] == poe) & (rows["statistic"] == name) for name in rows.distinct("statistic")}
        axes.plot(x[picked["mean"]], y[picked["mean"]], "o-", ms=2.5, lw=1.6, color=colour, label=power_label(poe))
        if len(fractiles) > 1:
            low, high = y[picked[fractiles[0]]], y[picked[fractiles[-1]]]
            band(axes, x[picked["mean"]], low, high, color=colour, alpha=0.16)
    title = f"Mean, by probability {window_label(rows['years'][0])}"
    if len(fractiles) > 1:
        title += f"\nShaded: {100 * float(fractiles[0][1:]):g}–{100 * float(fractiles[-1][1:]):g}% fractiles"
    axes.legend(loc="lower center", title=title, title_fontsize=8.5, ncols=4, columnspacing=1.0, handlelength=1.6)


def _panels(rows: Rows, what: str, notice: str, height: float = 5.6) -> Iterator[tuple[Axes, Rows]]:
    components = list(rows.groups("component"))
    with page(f"{site_label(rows['site'][0])}: {what}", notice, 1.4 + 5.4 * len(components), height) as figure:
        figure.subplots_adjust(wspace=0.2)
        for axes, (component, own) in zip(
            figure.subplots(1, len(components), squeeze=False)[0], components, strict=True
        ):
            axes.set_title(component)
            yield axes, own
