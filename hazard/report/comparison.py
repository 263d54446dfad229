"""The design spectrum, uniform hazard spectra and scenarios in one picture, over how often it is exceeded."""

import math

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.patheffects import withStroke

from hazard.report.figures import COLOURS, log_axes, page, styled
from hazard.report.rows import Rows, axis_label, damping_of, site_label
from hazard.report.words import power_label, t

UHS: dict = {"color": "0.25", "lw": 1.3, "path_effects": [withStroke(linewidth=3, foreground="white", alpha=0.8)]}
DESIGN: dict = {"color": "black", "lw": 2.4}
METHODS: dict[str, dict] = {
    "waveforms": {"lw": 0.6, "ls": "-", "alpha": 0.8},
    "spectrum": {"lw": 1.1, "ls": (0, (5, 2))},
}
ABOVE: dict = {"color": "#c1121f", "lw": 4, "marker": "o", "ms": 3.2, "zorder": 6}
SOME_ABOVE: dict = ABOVE | {"color": "#ff8c94", "lw": 6, "ms": 6, "zorder": 3.5}
MOST_NAMED = 16


@styled()
def draw_comparison(spectra: Rows, design: Rows, site: str, notice: str) -> Figure:
    hazard, components = spectra.where(kind="uhs"), sorted(spectra.distinct("component"))
    periods_s = np.append(hazard["period_s"], design["period_s"])
    span = periods_s.min(), periods_s.max()
    inside = (spectra["period_s"] >= span[0]) & (spectra["period_s"] <= span[1])
    levels = spectra["high"][inside & (spectra["high"] > 0)]
    heights = max(levels.min(), levels.max() / 2000), levels.max() * 1.5
    designed = spectra.where(kind="design")
    chances = np.append(designed["poe"][designed["poe"] > 0], 1e-5)
    odds = 10.0 ** math.floor(math.log10(chances.min())), 10.0 ** math.floor(math.log10(chances.max()) + 1.05)
    colours = {name: COLOURS[i % len(COLOURS)] for i, name in enumerate(filter(None, spectra.distinct("source")))}
    figure = page(t("{}: the design spectrum against hazard and scenarios", site_label(site)), notice, 13, 9.2)
    grid = figure.add_gridspec(2, len(components), height_ratios=(3, 1), hspace=0.2, wspace=0.2, right=0.95)
    grid.update(top=1 - 1.45 / figure.get_figheight())
    for column, component in enumerate(components):
        axes, below = figure.add_subplot(grid[0, column]), figure.add_subplot(grid[1, column])
        log_axes(axes, span, heights)
        _draw_spectra(axes, spectra.where(component=component), colours, heights)
        axes.set(title=t.term(component).capitalize(), ylabel=axis_label("Acceleration", "gal", damping_of(spectra)))
        log_axes(below, span, odds, powers=True)
        listed = design.where(component=component)
        for rows, style in ((designed.where(component=component), "-"), (listed, "o")):
            below.plot(rows["period_s"], np.where(rows["poe"] > 0, rows["poe"], np.nan), style, ms=4, color="black")
        below.set(xlabel=t("Period (s)"), ylabel=t("Probability in a year"))
        words = t("How often the design spectrum is exceeded") if len(listed) else t("There is no design spectrum")
        never = (listed["poe"] == 0).any()
        below.set_title(t("{} (never, where there is no point)", words) if never else words, size=9.5)
    kinds = spectra.distinct("kind")
    handles: list = [
        Line2D([], [], label=t.input_name(spectra["name"][0])[:60], **DESIGN),
        Line2D([], [], label=t("Uniform hazard, mean"), **UHS),
    ]
    methods = {"spectrum": t("Scenario, by the model's spectrum"), "waveforms": t("Scenario, by waveforms")}
    for kind, label in methods.items():
        if kind in kinds:
            handles.append(Line2D([], [], color="0.2", label=label, **METHODS[kind]))
    if "waveforms" in kinds:
        handles.append(Patch(color="0.5", alpha=0.3, lw=0, label=t("Range over seeds")))
    if _any_seed_above(spectra).any():
        handles.append(Line2D([], [], label=t("Some seed is above the design"), **SOME_ABOVE))
    if (spectra["exceeds_design"] & (spectra["source"] != "")).any():
        handles.append(Line2D([], [], label=t("A scenario is above the design"), **ABOVE))
    handles += [Patch(color=colour, label=f" {name[:30]}") for name, colour in list(colours.items())[:MOST_NAMED]]
    corner = 0.06, 1 - 0.45 / figure.get_figheight()
    figure.legend(handles=handles, loc="upper left", bbox_to_anchor=corner, ncols=math.ceil(len(handles) / 3))
    return figure


def _draw_spectra(axes: Axes, spectra: Rows, colours: dict[str, str], heights: tuple[float, float]) -> None:
    for source, rows in spectra.where(kind="waveforms").groups("source"):
        low, high = (rows[key].reshape(-1, len(rows.distinct("period_s"))) for key in ("low", "high"))
        band = rows.distinct("period_s"), low.min(axis=0), high.max(axis=0)
        axes.fill_between(*band, color=colours[source], alpha=0.16, lw=0)
    for (kind, _, source, _), rows in spectra.groups("kind", "name", "source", "case"):
        style = {"design": DESIGN | {"zorder": 4}, "uhs": UHS | {"zorder": 3}}.get(kind)
        axes.plot(rows["period_s"], rows["level"], **(style or METHODS[kind] | {"color": colours[source]}))
        if kind == "uhs" and heights[0] < rows["level"][-1] < heights[1]:
            end, label = (rows["period_s"][-1], rows["level"][-1]), power_label(rows["poe"][0])
            axes.annotate(label, end, (3, 0), textcoords="offset points", va="center", annotation_clip=False)
        for above, marks in ((_any_seed_above(rows), SOME_ABOVE), (rows["exceeds_design"], ABOVE)):
            if source and above.any():
                axes.plot(rows["period_s"], np.where(above, rows["level"] / rows["ratio_to_design"], np.nan), **marks)


def _any_seed_above(spectra: Rows) -> np.ndarray:
    return (spectra["kind"] == "waveforms") & (spectra["high"] * spectra["ratio_to_design"] > spectra["level"])
