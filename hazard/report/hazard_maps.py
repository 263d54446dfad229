"""Hazard at several sites: maps, and their mean curves and spectra side by side."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from hazard.arrays import Floats
from hazard.geometry.lattice import Lattice
from hazard.report.curves import curve_frame, curve_panels
from hazard.report.figures import COLOURS, figure_of, page, power_label
from hazard.report.maps import Extent, Scale, map_page
from hazard.report.rows import Rows, at_damping, measure_label, site_label, window_label
from hazard.report.spectra import plotted, plotted_periods, spectrum_axes


def draw_map(
    keys: Rows, value: str, names: list[str], lon: Floats, lat: Floats, values: np.ndarray, notice: str
) -> Figure:
    """A map for each row of `keys` and column of `values`: measures across, the rest down."""
    columns = len(keys.distinct("imt", "period_s"))
    rows, columns = (1, len(keys)) if columns == 1 else (len(keys) // columns, columns)
    window, cell = window_label(keys["years"][0]), Lattice.of(lon, lat)
    title = f"Mean hazard at {len(lon):,} site{'s' * (len(lon) > 1)}, {keys['component'][0]}{at_damping(keys)}"
    extent = Extent.around(lon, lat, 0.06 if cell or len(lon) > 300 else 0.12)
    with map_page(title, notice, extent, rows, columns) as maps:
        for i, base in enumerate(maps):
            measure, unit = measure_label(keys["imt"][i], keys["period_s"][i]), keys["unit"][i]
            if value == "level":
                base.axes.set_title(f"{measure}, probability {power_label(keys['poe'][i])} {window}", size=9.5)
            else:
                base.axes.set_title(f"{measure} above {keys['level'][i]:.3g} {unit} {window}", size=9.5)
            base.values(
                lon, lat, values[:, i], Scale.fitting(values[:, i], unit if value == "level" else "probability"), cell
            )
            for name, x, y in zip(names, lon, lat, strict=False):
                base.name(x, y, name)
    return figure_of(base.axes)


def draw_site_curves(rows: Rows, notice: str) -> Figure:
    rows = rows.where(statistic="mean")
    label = f"Probability of exceedance {window_label(rows['years'][0])}"
    for axes, own, first in curve_panels(rows, "Mean hazard curves", label, notice):
        levels = np.array(own.distinct("level"))
        curve_frame(axes, levels, own["poe"].reshape(-1, len(levels)).max(axis=0), rows["poe"].max(), rows["years"][0])
        lines = [
            axes.plot(levels, site["poe"], marker="o" if len(levels) < 8 else "", **style)[0]
            for site, style in _by_site(own)
        ]
        if first:
            axes.legend(lines, _names(rows), loc="lower left", fontsize=7.5)
    return figure_of(axes)


def draw_site_spectra(rows: Rows, notice: str) -> Figure:
    """A panel for each of up to four probabilities, and a row for each component."""
    rows = plotted(rows.where(statistic="mean"))
    poes, components = rows.distinct("poe")[:4], rows.distinct("component")
    width, height = max(6.4, 1.1 + 3.4 * len(poes)), 0.9 + 4.1 * len(components)
    with page("Mean uniform hazard spectra", notice, width, height) as figure:
        for (row, column), axes in np.ndenumerate(figure.subplots(len(components), len(poes), squeeze=False)):
            spectrum_axes(axes, rows, rows["level"])
            own = rows.where(component=components[row], poe=poes[column])
            lines = [
                axes.plot(plotted_periods(site), site["level"], marker="o", ms=2, **style)[0]
                for site, style in _by_site(own)
            ]
            axes.set_title(f"{power_label(poes[column])} {window_label(rows['years'][0])}, {components[row]}")
            if column:
                axes.set_ylabel("")
                axes.tick_params(labelleft=False)
            if row == 0 and column == len(poes) - 1:
                axes.legend(lines, _names(rows), loc="lower left", fontsize=7.5, ncols=1 + (len(lines) > 8))
    return figure


def _by_site(rows: Rows) -> Iterator[tuple[Rows, dict[str, Any]]]:
    for number, (_, own) in enumerate(rows.groups("site")):
        yield own, {"color": COLOURS[number % len(COLOURS)], "ls": "-" if number < len(COLOURS) else "--", "lw": 1.3}


def _names(rows: Rows) -> list[str]:
    return [site_label(name[:24]) for name in rows.distinct("site")]
