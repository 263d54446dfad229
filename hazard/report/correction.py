"""Ratios of recorded spectra to a model's."""

from matplotlib.figure import Figure

from hazard.report.figures import COLOURS, log_axes, page, styled
from hazard.report.rows import Rows
from hazard.report.words import t


@styled()
def draw_ratios(means: Rows, events: Rows, mean: str, title: str, notice: str) -> Figure:
    components, names = means.distinct("component"), events.distinct("event")
    span = (min(0.1, events["ratio"].min() / 1.3), max(10, events["ratio"].max() * 1.3))
    figure = page(title, notice, 1.4 + 5.0 * len(components), 5.2)
    figure.subplots_adjust(wspace=0.2)
    for axes, component in zip(figure.subplots(1, len(components), squeeze=False)[0], components, strict=True):
        log_axes(axes, (means["period_s"].min(), means["period_s"].max()), span)
        axes.set(title=t.term(component), xlabel=t("Period (s)"), ylabel=t("Recorded / Noda et al. (2002), 5% damping"))
        axes.axhline(1, color="0.4", lw=0.8)
        for name, line in events.where(component=component).groups("event"):
            style: dict = {"color": "0.65"}
            if len(names) <= len(COLOURS):
                label = t("Event {}: {}", name[:30], f"Mj {line['magnitude'][0]:g}, {line['xeq_km'][0]:.0f} km")
                style = {"color": COLOURS[names.index(name)], "label": label}
            axes.plot(line["period_s"], line["ratio"], lw=1, **style)
        line = means.where(component=component)
        label = t("{} mean of {}", t.term(mean).capitalize(), line["events"][0])
        axes.plot(line["period_s"], line["ratio"], "o-", ms=3, color="black", lw=2, label=label)
        axes.legend(loc="best")
    return figure
