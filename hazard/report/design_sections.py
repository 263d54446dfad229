"""The report's account of the design spectrum, against the hazard and the scenarios."""

from collections.abc import Iterator

import numpy as np

from hazard import report
from hazard.report.document import WIDEST_IN, Block, Table, Text, drawn
from hazard.report.exceedances import Exceedance, exceedance_table, verdict, worst_cases
from hazard.report.hazard_sections import Findings, level_of
from hazard.report.rows import window_label
from hazard.report.words import BLANK, amount, chance, damping_percent, t


def answer(found: Findings, seeds: int) -> Iterator[Block]:
    if "design" not in found.tables:
        return
    spectra, above = found.tables.get("spectra"), _exceeding(found)
    for component, rows in found.tables["design"].groups("component"):
        if not len(known := np.flatnonzero(np.isfinite(rows["poe"]))):
            continue
        first = rows.where(period_s=rows["period_s"][known[0]])
        every = rows if spectra is None else spectra.where(kind="design", component=component)  # not only the listed
        most = np.nanargmax(every["poe"])
        if every["poe"][most] == 0:
            sentence = "No earthquake of the tree exceeds the design spectrum ({}) at any period that was computed."
            yield Text(t(sentence, t.term(component)))
            continue
        at = t("{} spectral acceleration at {} s", t.term(component), f"{first['period_s'][0]:g}")
        sentence = "The design spectrum, {} ({}), is exceeded with probability {} in a year; at most {}, at {} s."
        odds = chance(first["poe"][0]), chance(every["poe"][most])
        yield Text(t(sentence, level_of(first), at, *odds, f"{every['period_s'][most]:g}"))
    yield from map(Text, verdict(above, spectra if "exceedances" in found.tables else None, seeds))
    if sources := [found.names.get(source, source) for source in dict.fromkeys(case.source for case in above)]:
        yield Text(t("Scenarios on these sources exceed it: {}.", t.listed(sources)))


def _exceeding(found: Findings) -> list[Exceedance]:
    return worst_cases(found.tables["exceedances"]) if "exceedances" in found.tables else []


def comparison(found: Findings, seeds: int) -> Iterator[Block]:
    design = found.tables["design"]
    if "spectra" in found.tables:
        yield Text(t("The design spectrum: {}.", t.input_name(found.tables["spectra"].where(kind="design")["name"][0])))
        for component, rows in found.named(found.tables["spectra"]).groups("component") if found.plot else ():
            if len(listed := design.where(component=component)) and len(rows.where(kind="uhs")):
                caption = t("The design spectrum, the uniform hazard spectra and the scenarios, {}.", t.term(component))
                yield drawn(caption, report.comparison.draw_comparison(rows, listed, "", ""), WIDEST_IN)
    components = design.distinct("component")
    head = [
        t("Period (s)"),
        *(text for name in components for text in (f"{t.term(name)} (gal)", t("Probability {}", window_label(1)))),
    ]
    body = []
    for period_s in sorted(design.distinct("period_s")):
        body.append([f"{period_s:g}"])
        for component in components:
            listed = design.where(component=component, period_s=period_s)
            body[-1] += [amount(listed["level"][0]), chance(listed["poe"][0])] if len(listed) else [BLANK, BLANK]
    damping = damping_percent(design["damping"][0])
    caption = t("The design spectrum at {} damping, and the mean probability that it is exceeded.", damping)
    yield Table(caption, head, body)
    if above := _exceeding(found):
        caption = t(
            "Where scenarios exceed it. Of waveforms, the rupture case with the most seeds above is given; their "
            "horizontal is the larger of NS and EW. The method 'spectrum' is a model's median."
        )
        yield Table(caption, *exceedance_table(above, seeds), 5)
