"""The report's account of the model: its sources and its logic tree."""

from collections.abc import Callable, Iterator, Mapping
from itertools import islice

import numpy as np

from hazard import report
from hazard.arrays import Floats
from hazard.logic_tree.graph import BranchSet, EndBranch, LogicTree
from hazard.psha.model import Model, Variant
from hazard.report.contents import MagnitudeRange, TreeReading
from hazard.report.document import Block, Diagram, Fork, Table, Text, drawn
from hazard.report.hazard_sections import Findings, level_of, measure_of
from hazard.report.rows import Rows, count_label, window_label
from hazard.report.words import BLANK, chance, percent, t
from hazard.sources.published_distance import PublishedDistance

MOST_SOURCES = 60
MOST_TREES, MOST_BRANCHES, MOST_NAMES = 24, 16, 30


def sources(
    found: Findings, reading: TreeReading, site: tuple[str, float, float] | None, years: float
) -> Iterator[Block]:
    model, stated = reading.model, reading.magnitudes
    tree, shares, names = model.tree, found.shares, found.names
    ends: dict[str, list[tuple[EndBranch, float, Variant]]] = {}
    for end, weight, variant in zip(tree.end_branches, tree.end_weights(tree.weights()), model.variants, strict=True):
        if variant:
            ends.setdefault(end.source, []).append((end, weight, variant))
    order = sorted(ends, key=lambda source: -shares.get(source, 0))
    distances = {
        source: [v.ruptures.xeq_km for *_, v in branches if isinstance(v.ruptures, PublishedDistance)]
        for source, branches in ends.items()
    }
    unplaced = sum(map(bool, distances.values()))
    if site and found.plot:
        caption = t("The sources around the site. A fault is drawn as seen from above, with its top edge thick.")
        if unplaced:
            caption += " " + t("Faults that are known only by their distance are not drawn ({}).", unplaced)
        labels = {source: found.short_names.get(source, source) for source in order}
        yield drawn(caption, report.source_map.draw_sources(model, labels, site, ""))
    shown = [branch for source in order[:MOST_SOURCES] for branch in ends[source]]
    if stated:
        ranges = iter(stated([end for end, *_ in shown]))
    else:
        ranges = ((v.magnitudes.min(), v.magnitudes.max(), v.motion.model.magnitude_scale) for *_, v in shown)
    body: list[list[str | list[Text]]] = []
    for source in order[:MOST_SOURCES]:
        weights, rates = np.array([(weight, variant.annual_rate(years)) for _, weight, variant in ends[source]]).T
        label = f"{names[source]} ({source})" if source in names else source
        magnitudes = _magnitudes(list(islice(ranges, len(weights))))
        body.append([label, f"{weights.sum():.3g}", *magnitudes, _rate(weights, rates)])
        body[-1] += [_span(distances[source], "{:g}".format)] if unplaced else []
        body[-1] += [percent(shares.get(source, 0))] if shares else []
    head = [t("Source"), t("Weight"), "Mmin", t("M or Mmax"), t("Annual rate")]
    head += [t("Xeq (km)")] if unplaced else []
    head += [t("Share")] if shares else []
    caption = t(
        "The sources. The weight is that of the branches on which a source exists, and its rate is the mean over "
        "those alone. A range runs over those branches."
    )
    if not stated:
        caption += " " + t("Magnitudes are the centres of the first and last bins.")
    if any(variant.renewal for *_, variant in shown):
        caption += " " + t("A renewal source has the Poisson rate that gives its probability {}.", window_label(years))
    if shares and (at := found.reference) is not None:
        target = level_of(at), measure_of(at)
        caption += " " + t("Shares are of the mean hazard at {} ({}), weights included.", *target)
    if len(order) > MOST_SOURCES:
        caption += " " + t("The first {} of {} are shown.", MOST_SOURCES, f"{len(order):,}")
    yield Table(caption, head, body)


def _magnitudes(ranges: list[MagnitudeRange]) -> tuple[str, str]:
    """Mmin, where a source has more than one magnitude on a branch; and M or Mmax, after its scale."""

    def text(magnitude: float) -> str:
        return f"{magnitude:.2f}".removesuffix("0")

    scales = "/".join(dict.fromkeys(scale for *_, scale in ranges))
    least = _span([low for low, high, _ in ranges if low < high], text)
    return least, f"{scales} {_span([high for _, high, _ in ranges], text)}"


def _rate(weights: Floats, rates: Floats) -> list[Text]:
    mean = Text(chance(float(np.average(rates, weights=weights if weights.any() else None))))
    return [mean] if np.allclose(rates, rates[0], 1e-3, 0) else [mean, Text(_span(rates.tolist(), chance), "small")]


def _span(values: list[float], text: Callable[[float], str]) -> str:
    return "–".join(dict.fromkeys(map(text, (min(values), max(values))))) if values else BLANK


def logic_tree(model: Model, names: Mapping[str, str], paths: int | str | None) -> Iterator[Block]:
    """Text rather than a picture: a study's tree would shrink past reading on a page."""
    count = [t("The tree has {} paths.", count_label(paths))] if paths else []
    how = t("Each source passes through its branch sets from left to right. Weights stand at the right of each branch.")
    yield Text(" ".join([*count, how]))
    panels = report.tree.panels_of(model)
    for panel in panels[:MOST_TREES]:
        listed = [names.get(source, source) for source in panel.sources[:MOST_NAMES]]
        listed += [t("and {} more", len(panel.sources) - MOST_NAMES)] if len(panel.sources) > MOST_NAMES else []
        sets = [model.tree.sets[set_id] for set_id in model.tree.scope[panel.sources[0]]]
        forks = [_fork(model.tree, branch_set, len(panel.sources) > 1) for branch_set in sets]
        yield Diagram(t.listed(listed), forks, panel.motion)
    if len(panels) > MOST_TREES:
        yield Text(t("The first {} of {} are shown.", MOST_TREES, len(panels)), "small")


def _fork(tree: LogicTree, branch_set: BranchSet, many: bool) -> Fork:
    scope = [t("one choice for {} sources", len(branch_set.sources))] if len(branch_set.sources) > 1 else []
    if many and not scope:
        scope = [t("each source chooses")]
    for clause in branch_set.when:
        choices = sorted(clause, key=tree.position.__getitem__)
        scope += [t("if {} is {}", tree.sets[choices[0][0]].name, " / ".join(name for _, name in choices))]
    branches = []
    for branch in branch_set.branches[:MOST_BRANCHES]:
        notes = [branch.note] if branch.note and branch.note.split()[1:] != [branch.name] else []
        notes += [t("weight {} at {}", f"{weight:.3g}", measure) for measure, weight in branch.weight_for.items()]
        branches.append((branch.name, report.tree.weight_label(branch.weight).removeprefix("W="), t.listed(notes)))
    if (more := len(branch_set.branches) - MOST_BRANCHES) > 0:
        branches.append((t("and {} more", more), "", ""))
    return Fork(branch_set.name, "; ".join(scope), branches)


def zones(rows: Rows) -> Iterator[Block]:
    """What `catalog` found."""

    def spread(row: Rows, value: str, sigma: str, form: str) -> str:
        return " ± ".join(format(x, form) for x in (row[value][0], row[sigma][0]) if x == x) or BLANK

    body = [
        [zone, f"{row['events'][0]:,.0f}", spread(row, "b", "b_sigma", ".2f"), spread(row, "rate", "rate_sigma", ".3g"),
         f"{row['m_max'][0]:g}", spread(row, "depth_km", "depth_sigma_km", ".1f")]
        for zone, row in rows.groups("id")
    ]  # fmt: skip
    caption = t("The zones, from the earthquake catalog. Rates are from magnitude {}.", f"{rows['m_min'][0]:g}")
    yield Table(caption, [t("Zone"), t("Events"), "b", t("Annual rate"), "Mmax", t("Depth (km)")], body)
