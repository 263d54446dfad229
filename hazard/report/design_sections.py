"""The report's account of the design spectrum, against the hazard and the scenarios."""

from collections.abc import Iterator

import numpy as np

from hazard.report.document import WIDEST_IN, Block, Table, Text
from hazard.report.hazard_sections import Findings, first_of, level_of
from hazard.report.rows import Rows
from hazard.report.words import BLANK, amount, chance


def answer(found: Findings) -> Iterator[Block]:
    if "design" not in found.tables:
        return
    t, rows = found.t, first_of(found.tables["design"], "component")
    if len(known := np.flatnonzero(np.isfinite(rows["poe"]))):
        first, most = rows.where(period_s=rows["period_s"][known[0]]), np.nanargmax(rows["poe"])
        at = t.measure(rows["component"][0], "SA", first["period_s"][0])
        sentence = "The design spectrum, {} ({}), is exceeded with probability {} in a year; at most {}, at {} s."
        odds = chance(first["poe"][0]), chance(rows["poe"][most])
        yield Text(t(sentence, level_of(first), at, *odds, f"{rows['period_s'][most]:g}"))
    if above := list(dict.fromkeys(rows["source"][0] for rows in _exceeding(found))):
        yield Text(t("Scenarios on these sources exceed it: {}.", t.listed([found.names.get(s, s) for s in above])))
    elif "exceedances" in found.tables:
        yield Text(t("No scenario exceeds it with the random seed that was kept, but some do with other seeds."))
    elif "spectra" in found.tables and any(found.tables["spectra"]["source"]):
        yield Text(t("No scenario exceeds it."))


def _exceeding(found: Findings) -> Iterator[Rows]:
    """For each scenario, method and component, the rupture case that exceeds the design most."""
    if "exceedances" in found.tables:
        for _, rows in found.tables["exceedances"].groups("name", "kind", "component"):
            if rows["largest_ratio"].max() > 1:
                yield rows.where(case=rows["case"][rows["largest_ratio"].argmax()])


def comparison(found: Findings) -> Iterator[Block]:
    t, design = found.t, found.tables["design"]
    for component, rows in (
        found.named(found.tables["spectra"]).groups("component") if "spectra" in found.tables else ()
    ):
        if len(own := design.where(component=component)) and len(rows.where(kind="uhs")):
            caption = t("The design spectrum, the uniform hazard spectra and the scenarios, {}.", t.term(component))
            yield from found.picture(caption, "comparison.draw_comparison", rows, own, "", width_in=WIDEST_IN)
    components = design.distinct("component")
    head = [
        t("Period (s)"),
        *(text for own in components for text in (f"{t.term(own)} (gal)", t("Probability {}", t.window(1)))),
    ]
    body = []
    for period_s in sorted(design.distinct("period_s")):
        body.append([f"{period_s:g}"])
        for component in components:
            own = design.where(component=component, period_s=period_s)
            body[-1] += [amount(own["level"][0]), chance(own["poe"][0])] if len(own) else [BLANK, BLANK]
    yield Table(t("The design spectrum, and the mean probability that it is exceeded."), head, body)
    body = [
        [
            own["name"][0],
            t.term(own["kind"][0]),
            t.term(own["component"][0]),
            own["periods_s"][0],
            f"{own['largest_ratio'][0]:.2f}",
        ]
        for own in _exceeding(found)
    ]
    if body:
        head = [t("Scenario"), t("Method"), t("Component"), t("Period (s)"), t("Largest ratio")]
        yield Table(t("Where scenarios exceed it. Of waveforms, the worst rupture case is given."), head, body, 4)
