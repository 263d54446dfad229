"""Mean hazard at the ground surface beside that at the bedrock, and the amplification between them."""

import numpy as np
from matplotlib.figure import Figure

from hazard.report.curves import curve_frame, curve_panels
from hazard.report.figures import COLOURS, figure_of, log_axes, page, power_label
from hazard.report.rows import Rows, site_label, window_label
from hazard.report.spectra import plotted, plotted_periods, spectrum_axes


def draw_curves(bedrock: Rows, surface: Rows, notice: str) -> Figure:
    surface, years = surface.where(statistic="mean"), surface["years"][0]
    title, label = (
        f"{site_label(surface['site'][0])}: mean hazard at the surface",
        f"Probability of exceedance {window_label(years)}",
    )
    for axes, own, first in curve_panels(surface, title, label, notice):
        below = bedrock.where(statistic="mean", **{key: own[key][0] for key in ("component", "imt", "period_s")})
        curve_frame(axes, own["level"], np.maximum(own["poe"], below["poe"]), surface["poe"].max(), years)
        marker = "o" if len(own) < 8 else ""
        axes.plot(own["level"], own["poe"], color=COLOURS[1], lw=1.8, marker=marker, label="surface")
        axes.plot(below["level"], below["poe"], "--", color="black", lw=1.2, marker=marker, label="bedrock")
        if first:
            axes.legend(loc="lower left")
    return figure_of(axes)


def draw_uhs(bedrock: Rows, surface: Rows, notice: str) -> Figure:
    bedrock, surface = (plotted(rows.where(statistic="mean", component="horizontal")) for rows in (bedrock, surface))
    with page(
        f"{site_label(surface['site'][0])}: mean uniform hazard spectra at the surface", notice, 7, 5.6
    ) as figure:
        axes = figure.subplots()
        spectrum_axes(axes, surface, np.append(surface["level"], bedrock["level"]))
        for number, (poe, own) in enumerate(surface.groups("poe")):
            below, colour = bedrock.where(poe=poe), COLOURS[number % len(COLOURS)]
            axes.plot(plotted_periods(own), own["level"], "o-", ms=2.5, color=colour, label=power_label(poe))
            axes.plot(plotted_periods(below), below["level"], "x--", ms=2.5, lw=1, color=colour)
        title = f"Probability {window_label(surface['years'][0])}. Dashed: bedrock"
        axes.legend(loc="lower center", title=title, title_fontsize=8.5, ncols=4)
    return figure


def draw_amplification(rows: Rows, notice: str) -> Figure:
    title = "Amplification against the level at the bedrock"
    for axes, own, first in curve_panels(rows, title, "Surface over bedrock", notice):
        low, high = (own["median"] * np.exp(side * own["sigma_ln"]) for side in (-1, 1))
        log_axes(axes, (own["level"][0], own["level"][-1]), (rows["median"].min() / 1.5, rows["median"].max() * 1.5))
        axes.fill_between(own["level"], low, high, color=COLOURS[0], alpha=0.2, lw=0, label="±1 sigma")
        axes.plot(own["level"], own["median"], color=COLOURS[0], label="median")
        past = np.where(own["beyond_range_share"] >= 0.5, own["median"], np.nan)
        axes.plot(own["level"], past, color=COLOURS[1], lw=2.2, label="strain past the method's range")
        if first:
            axes.legend(loc="lower left")
    return figure_of(axes)
