"""The report: its title, and which sections it has."""

from collections.abc import Iterable, Iterator, Sequence

from hazard.report import design_sections, hazard_sections, model_sections, record_sections
from hazard.report.contents import Contents
from hazard.report.document import Block, Box, Picture, Section, Text, render
from hazard.report.hazard_sections import Findings
from hazard.report.words import t
from hazard.version import __version__


def report_page(contents: Contents) -> tuple[str, list[Section]]:
    """As HTML, with the sections that it has."""
    site, placed = contents.site, next((rows for rows in contents.tables.values() if "lon" in rows.columns), None)
    position = None if placed is None else (str(site), placed["lon"][0], placed["lat"][0])
    sections = [section for section in _sections(contents, position) if section.blocks]
    if site:
        title = t("Seismic hazard at {}", t("site {}", site) if site.isdigit() else site)
    else:
        title = t("Results in {}", contents.folder) if contents.folder else t("Results of {}", contents.main.command)
    where = [t("Longitude {}°, latitude {}°.", *(f"{x:.8g}" for x in position[1:]))] if position else []
    where += [f"{name} = {value:g}." for name, value in contents.site_parameters.items()]
    return render(title, " ".join([*where, t("Written by hazard {}.", __version__)]), sections), sections


def _section(id: str, title: str, *parts: Iterable[Block]) -> Section:
    return Section(id, title, [block for part in parts for block in part])


def _sections(contents: Contents, position: tuple[str, float, float] | None) -> Iterator[Section]:
    tables, writers, tree, main = contents.tables, contents.writers, contents.tree, contents.main
    found = Findings(tables, contents.plot, {} if isinstance(tree, str) else tree.names)
    seeds = int(writers["design"].settings["seeds"]) if "design" in writers else 0
    yield _section("answer", t("Result"), _answer(contents, found, seeds))
    if not isinstance(tree, str):
        years, paths = float(main.settings.get("years", 1.0)), main.tree.get("paths")
        yield _section("sources", t("Sources"), model_sections.sources(found, tree, position, years))
        yield _section("tree", t("Logic tree"), model_sections.logic_tree(tree.model, found.names, paths))
    elif tree:
        yield _section("sources", t("Sources"), [Text(tree)])
    if "curves" in tables:
        yield _section("curves", t("Hazard curves"), hazard_sections.curves(found))
    if "uhs" in tables:
        yield _section("spectra", t("Uniform hazard spectra"), hazard_sections.spectra(found))
    if "disagg_summary" in tables:
        settings = writers["disagg_summary"].settings
        yield _section("disaggregation", t("Disaggregation"), hazard_sections.disaggregation(found, settings))
    if "sensitivity" in writers:
        yield _section("sensitivity", t("Sensitivity"), hazard_sections.sensitivity(found))
    if "design" in tables:
        yield _section("scenarios", t("Scenarios and the design spectrum"), design_sections.comparison(found, seeds))
    yield _section("other", t("Other results"), _others(contents))
    yield _section("inputs", t("Inputs"), record_sections.inputs(contents.inputs))
    yield _section("commands", t("Commands"), record_sections.commands(contents))


def _answer(contents: Contents, found: Findings, seeds: int) -> Iterator[Block]:
    yield from _box(t("Out of date: compute these results again"), contents.corrections)
    yield from hazard_sections.answer(found)
    yield from design_sections.answer(found, seeds)
    yield from record_sections.conventions(contents)
    yield from _box(t("What these results rest on"), contents.premises)
    yield from _box(t("Check before use"), contents.warnings)
    yield from hazard_sections.answer_table(found)
    yield from record_sections.method(contents.main)
    if contents.other_sites:
        yield Text(contents.other_sites)
    if contents.every_site is not None:
        yield from hazard_sections.site_table(contents.every_site)
    if contents.site_map:
        yield Picture(t("The hazard at every site."), contents.site_map)
    yield from record_sections.warnings(contents.runs)


def _box(title: str, lines: Sequence[str]) -> list[Box]:
    return [Box(title, lines)] if lines else []


def _others(contents: Contents) -> Iterator[Block]:
    if contents.zones is not None:
        yield from model_sections.zones(contents.zones)
    for file, command, data in contents.other_pictures:
        yield Picture(t("{}, as 'hazard {}' drew it.", file, command), data)
