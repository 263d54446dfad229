"""The report's account of the model: its sources and its logic tree."""

from collections.abc import Iterator, Mapping

from hazard.logic_tree.graph import BranchSet, LogicTree
from hazard.psha.model import Model, Variant
from hazard.report.document import Block, Diagram, Fork, Table, Text
from hazard.report.hazard_sections import Findings
from hazard.report.rows import Rows, count_label
from hazard.report.words import BLANK, Words, chance, percent
from hazard.sources.published_distance import PublishedDistance

MOST_SOURCES = 60
MOST_TREES, MOST_BRANCHES, MOST_NAMES = 24, 16, 30


def sources(found: Findings, model: Model, site: tuple[str, float, float] | None) -> Iterator[Block]:
    t, tree, shares, names = found.t, model.tree, found.shares, found.names
    weighted: dict[str, list[tuple[float, Variant]]] = {}
    for end, weight, variant in zip(tree.end_branches, tree.end_weights(tree.weights()), model.variants, strict=True):
        if variant:
            weighted.setdefault(end.source, []).append((weight, variant))
    order = sorted(weighted, key=lambda source: -shares.get(source, 0))
    distances = {
        source: [v.ruptures.xeq_km for _, v in own if isinstance(v.ruptures, PublishedDistance)]
        for source, own in weighted.items()
    }
    unplaced = sum(map(bool, distances.values()))
    if site:
        caption = t("The sources around the site. A fault is drawn as seen from above, with its top edge thick.")
        if unplaced:
            caption += " " + t("Faults that are known only by their distance are not drawn ({}).", unplaced)
        labels = {source: found.short_names.get(source, source) for source in order}
        yield from found.picture(caption, "source_map.draw_sources", model, labels, site)
    head = [t("Source"), t("Magnitude"), t("Mean annual rate"), *[t("Xeq (km)")] * bool(unplaced)]
    body = []
    for source in order[:MOST_SOURCES]:
        sizes = [size for _, variant in weighted[source] for size in variant.magnitudes[[0, -1]]]
        rate = sum(weight * variant.annual_rate(1.0) for weight, variant in weighted[source])
        label = f"{names[source]} ({source})" if source in names else source
        row = [label, _span(sizes, ".2f"), chance(rate), *[_span(distances[source], "g")] * bool(unplaced)]
        body.append(row + [percent(shares.get(source, 0))] * bool(shares))
    caption = t("The sources. Magnitudes are the least and greatest computed, and rates are weighted over the tree.")
    if shares and (at := found.reference) is not None:
        caption += " " + t("Shares are of the mean hazard at probability {}.", chance(at["poe"][0]))
    if len(order) > MOST_SOURCES:
        caption += " " + t("The first {} of {} are shown.", MOST_SOURCES, f"{len(order):,}")
    yield Table(caption, head + [t("Share")] * bool(shares), body)


def _span(values: list[float], form: str) -> str:
    return "–".join(dict.fromkeys(format(value, form) for value in (min(values), max(values)))) if values else BLANK


def logic_tree(t: Words, model: Model, names: Mapping[str, str], paths: int | None) -> Iterator[Block]:
    """Text rather than a picture: a study's tree would shrink past reading on a page."""
    from hazard.report.tree import panels_of

    count = [t("The tree has {} paths.", count_label(paths))] if paths else []
    how = t("Each source passes through its branch sets from left to right. Weights stand at the right of each branch.")
    yield Text(" ".join([*count, how]))
    panels = panels_of(model)
    for panel in panels[:MOST_TREES]:
        listed = [names.get(source, source) for source in panel.sources[:MOST_NAMES]]
        listed += [t("and {} more", len(panel.sources) - MOST_NAMES)] * (len(panel.sources) > MOST_NAMES)
        sets = [model.tree.sets[set_id] for set_id in model.tree.scope[panel.sources[0]]]
        forks = [_fork(t, model.tree, own, len(panel.sources) > 1) for own in sets]
        yield Diagram(t.listed(listed), forks, t.drawn(panel.motion))
    if len(panels) > MOST_TREES:
        yield Text(t("The first {} of {} are shown.", MOST_TREES, len(panels)), "small")


def _fork(t: Words, tree: LogicTree, own: BranchSet, many: bool) -> Fork:
    from hazard.report.tree import weight_label

    scope = [t("one choice for {} sources", len(own.sources))] if len(own.sources) > 1 else []
    scope = scope or [t("each source chooses")] * many
    for clause in own.when:
        choices = sorted(clause, key=tree.position.__getitem__)
        scope += [t("if {} is {}", tree.sets[choices[0][0]].name, " / ".join(name for _, name in choices))]
    branches = [
        (b.name, weight_label(b.weight).removeprefix("W="), t.listed([
            *[b.note] * (b.note.split()[1:] != [b.name] and bool(b.note)),
            *(t("weight {} at {}", f"{weight:.3g}", measure) for measure, weight in b.weight_for.items()),
        ]))
        for b in own.branches[:MOST_BRANCHES]
    ]  # fmt: skip
    if (more := len(own.branches) - MOST_BRANCHES) > 0:
        branches.append((t("and {} more", more), "", ""))
    return Fork(own.name, "; ".join(scope), branches)


def zones(t: Words, rows: Rows) -> Iterator[Block]:
    """What `catalog` found."""

    def spread(own: Rows, value: str, sigma: str, form: str) -> str:
        return " ± ".join(format(x, form) for x in (own[value][0], own[sigma][0]) if x == x) or BLANK

    body = [
        [zone, f"{own['events'][0]:,.0f}", spread(own, "b", "b_sigma", ".2f"), spread(own, "rate", "rate_sigma", ".3g"),
         f"{own['m_max'][0]:g}", spread(own, "depth_km", "depth_sigma_km", ".1f")]
        for zone, own in rows.groups("id")
    ]  # fmt: skip
    caption = t("The zones, from the earthquake catalog. Rates are from magnitude {}.", f"{rows['m_min'][0]:g}")
    yield Table(caption, [t("Zone"), t("Events"), "b", t("Annual rate"), "Mmax", t("Depth (km)")], body)
