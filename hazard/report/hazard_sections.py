"""The report's account of the hazard: the answer, curves, spectra, disaggregation and sensitivity."""

from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from hazard import report
from hazard.report.contents import MEASURE
from hazard.report.document import Block, Table, Text, drawn
from hazard.report.rows import (
    SHOWN_SETS,
    Rows,
    earthquake_label,
    has_spectrum,
    measure_label,
    shown_measures,
    source_shares,
    window_label,
)
from hazard.report.words import BLANK, amount, chance, damping_percent, percent, statistic_label, t

LEADERS = 3
CURVE_ROWS = 13


@dataclass(frozen=True)
class Findings:
    """One site's tables by name, and how to present them."""

    tables: Mapping[str, Rows]
    plot: bool
    names: Mapping[str, str]  # of the sources that have one besides their id

    @cached_property
    def short_names(self) -> dict[str, str]:
        """For plots. Names that are alike once cut are not used."""
        most = 12 if t.language == "ja" else 24
        cut = {source: name if len(name) <= most else name[: most - 1] + "…" for source, name in self.names.items()}
        counts = Counter(cut.values())
        return {source: name for source, name in cut.items() if counts[name] == 1 and name not in cut}

    def named(self, rows: Rows) -> Rows:
        names = [self.short_names.get(source, source) for source in rows["source"]]
        return Rows(rows.columns | {"source": np.array(names, object)})

    @property
    def reference(self) -> Rows | None:
        """Every statistic of the first measure, at the probability nearest 1e-4 a year that it reaches."""
        if "uhs" not in self.tables:
            return None
        rows = first_of(self.tables["uhs"], *MEASURE)
        central = first_of(rows, "statistic")
        away = np.abs(np.log(central["poe"] / central["years"] / 1e-4)) + np.where(central["level"] > 0, 0, np.inf)
        return rows.where(poe=central["poe"][away.argmin()]) if np.isfinite(away.min()) else None

    @property
    def shares(self) -> dict[str, float]:
        if (at := self.reference) is None or "sources" not in self.tables:
            return {}
        return source_shares(self.tables["sources"].where(**{key: at[key][0] for key in MEASURE}), at["level"][0])


def measure_of(rows: Rows) -> str:
    component, imt, period_s = t.term(rows["component"][0]), rows["imt"][0], rows["period_s"][0]
    if imt == "SA":
        return t("{} spectral acceleration at {} s", component, f"{period_s:g}")
    return f"{component} {measure_label(imt, period_s)}"


def first_of(rows: Rows, *names: str) -> Rows:
    return next(rows.groups(*names))[1]


def level_of(rows: Rows, column: str = "level") -> str:
    return f"{amount(rows[column][0])} {rows['unit'][0]}" if np.isfinite(rows[column][0]) else BLANK


def answer(found: Findings) -> Iterator[Block]:
    at = found.reference
    if at is not None:
        odds = (chance(at["poe"][0]), window_label(at["years"][0]))
        if at["statistic"][0] == "mean":
            sentence = "{} is exceeded with a mean probability of {} {} ({})."
            yield Text(t(sentence, level_of(at), *odds, measure_of(at)), "lead")
        fractiles = [row for row, name in enumerate(at["statistic"]) if name.startswith("q")]
        if at["statistic"][0] == "mean" and len(fractiles) > 1:
            low, high = (
                (amount(at["level"][i]), statistic_label(at["statistic"][i])) for i in fractiles[:: len(fractiles) - 1]
            )
            sentence = "Over the logic tree, that level runs from {} (the {} fractile) to {} {} (the {} fractile)."
            yield Text(t(sentence, *low, high[0], at["unit"][0], high[1]))
        if "surface_uhs" in found.tables:
            above = found.tables["surface_uhs"].where(**{key: at[key][0] for key in (*MEASURE, "statistic", "poe")})
            if len(above):
                sentence = "That is on rock. At the surface of the site's soil column it is {}."
                yield Text(t(sentence, level_of(above)), "lead")
        if leaders := [f"{found.names.get(s, s)} ({share:.0%})" for s, share in found.shares.items() if share >= 0.005]:
            yield Text(t("The leading sources are {}.", t.listed(leaders[:LEADERS])))
    elif "uhs" in found.tables:
        measure = measure_of(found.tables["uhs"])
        yield Text(t("No level is exceeded as often as any of the probabilities asked for ({}).", measure), "lead")
    if "disagg_summary" in found.tables and (rows := found.tables["disagg_summary"])["annual_rate"][0] > 0:
        size, km = f"{rows['mean_magnitude'][0]:.1f}", f"{rows['mean_distance_km'][0]:.0f}"
        sentence = "The mean earthquake that exceeds {} ({}) has magnitude {}, at {} km ({})."
        yield Text(t(sentence, level_of(rows), measure_of(rows), size, km, rows["distance"][0].capitalize()))
    if "sensitivity" in found.tables:
        rows = first_of(found.tables["sensitivity"], *MEASURE, "poe", "set")
        span = (amount(rows["level"].min()), amount(rows["level"].max()), rows["unit"][0])
        sentence = "The branch set that matters most is {}: it moves {} ({}) from {} to {} {}."
        if rows["swing"][0] > 0:
            yield Text(t(sentence, rows["set"][0], level_of(rows, "mean_level"), measure_of(rows), *span))


def answer_table(found: Findings) -> Iterator[Block]:
    if "uhs" not in found.tables:
        yield from _curve_table(found) if "curves" in found.tables else ()
        return
    for _, component in found.tables["uhs"].groups("component"):
        rows = first_of(component, *MEASURE)
        head = [t("Probability {}", window_label(rows["years"][0])), t("Return period (years)")]
        head += [*map(statistic_label, rows.distinct("statistic")), t("Extrapolated")]
        body = [
            [chance(poe), _return_period(poe, years), *map(amount, row["level"]), percent(row["outside_share"][0])]
            for (poe, years), row in rows.groups("poe", "years")
        ]
        caption = t(
            "Levels in {} ({}): the mean and fractiles. 'Extrapolated' is the share of the mean hazard that comes "
            "from outside the range of the ground-motion model.",
            rows["unit"][0],
            measure_of(rows),
        )
        yield Table(caption, head, body)


def _return_period(poe: float, window: float) -> str:
    years = -1 / np.expm1(np.log1p(-poe) / window)
    return f"{float(format(years, '.4g')):,.0f}" if years >= 100 else amount(years)


def curves(found: Findings) -> Iterator[Block]:
    for component, rows in found.tables["curves"].groups("component") if found.plot else ():
        yield drawn(t("Hazard curves, {}.", t.term(component)), report.curves.draw_curves(_two_measures(rows), ""))
    if found.plot and "sources" in found.tables:
        rows = found.named(_two_measures(first_of(found.tables["sources"], "component")))
        yield drawn(t("Each source's part of the mean hazard."), report.curves.draw_sources(rows, ""))
    if "uhs" in found.tables:
        yield from _curve_table(found)


def _two_measures(rows: Rows) -> Rows:
    """As many panels as can be read across a page."""
    shown = shown_measures(rows)
    keep = np.any([rows.matching(imt=imt, period_s=period_s) for imt, period_s in (shown[0], shown[-1])], axis=0)
    return rows.select(keep)


def _curve_table(found: Findings) -> Iterator[Block]:
    rows = first_of(found.tables["curves"], *MEASURE)
    levels = rows.distinct("level")
    if len(levels) > CURVE_ROWS:
        central = first_of(rows, "statistic")
        levels = levels[: max(int((central["poe"] > 1e-8 * central["years"]).sum()), 1)]
    body = [[amount(level), *map(chance, rows.where(level=level)["poe"])] for level in levels]
    caption = t("Probability of exceedance {} ({}).", window_label(rows["years"][0]), measure_of(rows))
    head = [t("Level ({})", rows["unit"][0]), *map(statistic_label, rows.distinct("statistic"))]
    yield Table(caption, head, body[:: -(-len(body) // CURVE_ROWS)])


def spectra(found: Findings) -> Iterator[Block]:
    window = window_label(found.tables["uhs"]["years"][0])
    for component, rows in found.tables["uhs"].groups("component"):
        mean, name = rows.where(statistic="mean"), t.term(component)
        if not len(mean):
            continue
        if found.plot and has_spectrum(rows):
            caption = t("Uniform hazard spectra, {}, at {} damping.", name, damping_percent(rows["damping"][0]))
            yield drawn(caption, report.spectra.draw_uhs(rows, ""))
        yield _spectra_table(t("Mean uniform hazard spectra, {}, by probability {}.", name, window), mean)
    if "surface_uhs" in found.tables:
        rows = found.tables["surface_uhs"].where(statistic="mean")
        if found.plot and has_spectrum(rows):
            caption = t("Mean spectra at the ground surface, and on rock.")
            yield drawn(caption, report.surface.draw_uhs(found.tables["uhs"], rows, ""))
        yield _spectra_table(t("Mean spectra at the ground surface, by probability {}.", window), rows)


def _spectra_table(caption: str, rows: Rows) -> Table:
    body = [
        [measure_label(*key), row["unit"][0], *map(amount, row["level"])] for key, row in rows.groups("imt", "period_s")
    ]
    return Table(caption, [t("Period"), t("Unit"), *map(chance, rows.distinct("poe"))], body, 2)


def disaggregation(found: Findings, settings: Mapping[str, Any]) -> Iterator[Block]:
    from hazard.psha.disaggregation import Bins

    summary = found.tables["disagg_summary"]
    sentence = (
        "Which earthquakes exceed a level: their magnitude M, distance R ({}), and ε, the number of standard "
        "deviations above the median."
    )
    yield Text(t(sentence, summary["distance"][0].capitalize()))
    targets = list(summary.groups(*MEASURE, "poe", "level"))
    exceeded = [(key, target) for key, target in targets if target["annual_rate"][0] > 0]
    if found.plot and exceeded and "disagg" in found.tables:
        key, target = exceeded[0]
        edges = [np.array(settings[name], float) for name in ("magnitude_edges", "distance_edges_km", "epsilon_edges")]
        bins = Bins(edges[0], edges[1], edges[2], settings["epsilon"] == "spread")
        cells = found.tables["disagg"].where(**dict(zip((*MEASURE, "poe", "level"), key, strict=True)))
        caption = t("Disaggregation of {} ({}).", level_of(target), measure_of(target))
        yield drawn(caption, report.disagg.draw_disagg(found.named(cells), target, bins, ""))

    head = [t("Period"), t("Leading source"), t("Probability {}", window_label(summary["years"][0])), t("Level")]
    body = [
        [
            f"{measure_label(*key[1:3])}, {t.term(key[0])}",
            found.names.get(leader := target["leading_source"][0], leader),
            chance(key[3]),
            level_of(target),
            earthquake_label(target, "mean"),
            earthquake_label(target, "mode"),
        ]
        for key, target in targets
    ]
    caption = t("The mean earthquake, and the centre of the fullest bin. A dash: no earthquake exceeds the level.")
    yield Table(caption, [*head, t("Mean"), t("Mode")], body, 2)
    if found.plot and "cms" in found.tables:
        caption = t("The conditional mean spectrum: what those earthquakes give at the other periods.")
        yield drawn(caption, report.disagg.draw_conditional(found.tables["cms"], ""))


def sensitivity(found: Findings) -> Iterator[Block]:
    if "sensitivity" not in found.tables:
        yield Text(t("The tree has no branch set with more than one branch."))
        return
    rows = first_of(found.tables["sensitivity"], *MEASURE, "poe")
    at = (level_of(rows, "mean_level"), measure_of(rows), chance(rows["poe"][0]), window_label(rows["years"][0]))
    sentence = "Each branch is taken as certain in turn. The mean level is otherwise {} ({}, probability {} {})."
    yield Text(t(sentence, *at))
    if found.plot:
        yield drawn(t("What moves the mean level."), report.sensitivity.draw_tornado(rows, ""))
    body = []
    for name, of_set in list(rows.groups("set"))[:SHOWN_SETS]:
        ends = [of_set["level"].argmin(), of_set["level"].argmax()]
        body.append([name, *of_set["branch"][ends], *map(amount, of_set["level"][ends]), percent(of_set["swing"][0])])
    unit = rows["unit"][0]
    head = [t("Branch set"), t("Lowest branch"), t("Highest branch"), t("Lowest ({})", unit), t("Highest ({})", unit)]
    caption = t("The branch sets that move it most. The swing is the range of a set's levels over the mean level.")
    if any(row[0].endswith(" (all)") for row in body):
        caption += " " + t("'(all)' pins every set of that name together.")
    if (count := len(rows.distinct("set"))) > SHOWN_SETS:
        caption += " " + t("The first {} of {} are shown.", SHOWN_SETS, count)
    yield Table(caption, [*head, t("Swing")], body, 3)


def site_table(every: Rows) -> Iterator[Block]:
    rows = first_of(every, *MEASURE, "statistic")
    body = [
        [site, f"{row['lon'][0]:.8g}", f"{row['lat'][0]:.8g}", *map(amount, row["level"])]
        for site, row in rows.groups("site")
    ]
    what = rows["unit"][0], measure_of(rows), statistic_label(rows["statistic"][0])
    caption = t("Each site's level in {} ({}, {}), by probability {}.", *what, window_label(rows["years"][0]))
    yield Table(caption, [t("Site"), t("Longitude"), t("Latitude"), *map(chance, rows.distinct("poe"))], body)
