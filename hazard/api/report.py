"""One page that a reviewer can check, from a folder of results."""

import os
from collections.abc import Iterable, Iterator
from pathlib import Path

import numpy as np

from hazard.api.delivery import Delivery
from hazard.api.layers import FEW_SITES
from hazard.api.report_record import Trace
from hazard.api.result import Result
from hazard.cautions import collects_warnings
from hazard.errors import InputError, Place, unknown
from hazard.files.columns import arrow_table
from hazard.files.own_results import FIRST
from hazard.files.record import run_record
from hazard.files.result_folder import ResultFolder, Run
from hazard.report import design_sections, hazard_sections, model_sections
from hazard.report.document import Block, Picture, Section, Text, render
from hazard.report.hazard_sections import Findings
from hazard.report.rows import Rows
from hazard.report.words import LANGUAGES, Words
from hazard.version import __version__

FILE = "report.html"
# For each table that the report reads: its columns of text and of numbers, besides site, component, imt and period_s.
TABLES = {
    "uhs": ("statistic unit", "lon lat poe years level outside_share"),
    "curves": ("statistic unit", "lon lat poe years level"),
    "sources": ("source unit", "level annual_rate"),
    "disagg_summary": (
        "unit distance leading_source",
        "lon lat poe years level annual_rate mean_magnitude mean_distance_km mean_epsilon "
        "mode_magnitude mode_distance_km mode_epsilon",
    ),
    "disagg": ("source", "poe level magnitude distance_km epsilon share"),
    "cms": ("given_imt unit", "given_period_s poe years level sigma_ln uhs_level"),
    "surface_uhs": ("statistic unit", "poe years level"),
    "sensitivity": ("set branch unit", "poe years weight level mean_level swing"),
}
COMPARED = {  # the tables of `compare`, which have no site
    "design": ("component unit", "period_s level poe"),
    "spectra": ("kind name source case component exceeds_design", "poe period_s level low high ratio_to_design"),
    "exceedances": ("kind name source case component periods_s", "largest_ratio"),
}
REDRAWN = ("curves", "sources", "uhs", "uhs_tripartite", "tree", "disagg", "cms", "sensitivity", "surface_uhs", "map")


@collects_warnings
def write_report(
    folder: str | Path = "hazard-out",
    *,
    language: str = "en",
    site: str | None = None,
    out: str | Path | None = None,
    plot: bool = True,
) -> Result:
    """Write report.html into the folder of results, or into `out`. The table `sections` lists its parts.

    `site` is the id of the site to show in detail, where there are several; by default, the first.
    """
    if language.lower() not in LANGUAGES:
        raise unknown("language", language, LANGUAGES, Place("--language"))
    results, t = ResultFolder(Path(folder)), Words(language.lower())
    try:
        report = _Report(results, t, site, plot)
        sections = [section for section in report.sections() if section.blocks]
    except (ValueError, LookupError, TypeError, ArithmeticError, StopIteration, RuntimeError) as error:
        if isinstance(error, InputError):
            raise
        cause = f"the tables and run.json are not as hazard wrote them ({type(error).__name__}: {str(error)[:80]})"
        raise InputError(cause, "Run the commands again.", Place(str(folder))) from error
    name = t("site {}", report.site) if str(report.site).isdigit() else report.site
    title = t("Seismic hazard at {}", name) if name else t("Results in {}", Path(folder).resolve().name)
    where = [t("Longitude {}°, latitude {}°.", *(f"{x:.8g}" for x in report.position[1:]))] if report.position else []
    where += report.trace.site_parameters()
    page = render(title, " ".join([*where, t("Written by hazard {}.", __version__)]), sections, t)
    delivery = Delivery(folder if out is None else out)
    with delivery.opened():  # run.json stays the record of the results
        assert delivery.folder is not None
        (delivery.folder.staging / FILE).write_text(page, encoding="utf-8")
        os.replace(delivery.folder.staging / FILE, path := delivery.folder.path / FILE)
    settings = {"folder": folder, "language": t.language, "site": site}
    warnings = Trace(results, report.trace.main, Words()).doubts() if report.trace.doubts() else []
    record = run_record("report", settings, report.trace.states, warnings + report.notes) | {"report": str(path)}
    table = arrow_table({"id": [own.id for own in sections], "title": [own.title for own in sections]})
    return Result({"sections": table}, record)


class _Report:
    def __init__(self, results: ResultFolder, t: Words, site: str | None, plot: bool) -> None:
        self.results, self.t, self.site, self.notes = results, t, site, list[str]()
        tables: dict[str, Rows] = {}
        for name in filter(results.writer, TABLES):
            try:
                tables[name] = self._rows(name, self.site or FIRST)
            except InputError as error:
                if not tables or not error.cause.startswith(("the table has no site", "the table has 0 rows")):
                    raise
                self.notes.append(f"The table {name} has nothing for site '{self.site}', and is left out.")
            else:
                self.site = tables[name]["site"][0]
        if (run := results.writer("design")) is not None:
            tables |= self._compared(run)
        placed = next((rows for rows in tables.values() if "lon" in rows.columns), None)
        self.position = None if placed is None else (str(self.site), placed["lon"][0], placed["lat"][0])
        writers = (results.writer(name) for name in (*tables, "branches"))
        self.trace = Trace(results, next(filter(None, writers), results.runs[-1]), t)
        read = self.trace.model() if tables or self.trace.main.files_of("tree") else ""
        self.model = None if isinstance(read, str) else read[0]
        self.no_model = read if isinstance(read, str) else ""
        self.found = Findings(tables, t, plot, {} if isinstance(read, str) else read[1])

    def _rows(self, name: str, site: object) -> Rows:
        texts, numbers = (own.split() for own in TABLES[name])
        return self.results.rows(name, ["site", "component", "imt", *texts], ["period_s", *numbers], site)

    def _compared(self, run: Run) -> dict[str, Rows]:
        """Only the tables of that run: `scenario` writes a `spectra` too, and an old `exceedances` may be left."""
        site = run.files_of("site")[-1].name.removeprefix("site ")
        if self.site not in (None, site):
            self.notes.append(f"The results of compare are for site '{site}', and are left out.")
            return {}
        self.site, tables = site, {}
        for name, (texts, numbers) in COMPARED.items():
            if self.results.writer(name) is run:
                tables[name] = self.results.rows(name, texts.split(), numbers.split(), None)
        if "spectra" in tables:
            columns = tables["spectra"].columns
            columns["exceeds_design"] = np.array([text.lower() == "true" for text in columns["exceeds_design"]])
        return tables

    def sections(self) -> Iterator[Section]:
        t, found, trace, main = self.t, self.found, self.trace, self.trace.main

        def section(id: str, title: str, *parts: Iterable[Block]) -> Section:
            return Section(id, t(title), [block for part in parts for block in part])

        answer = (hazard_sections.answer(found), design_sections.answer(found), trace.cautions())
        details = (hazard_sections.answer_table(found), self._method(main), self._sites(main), trace.warnings())
        yield section("answer", "Result", *answer, *details)
        if model := self.model:
            yield section("sources", "Sources", model_sections.sources(found, model, self.position))
            yield section(
                "tree", "Logic tree", model_sections.logic_tree(t, model, found.names, main.tree.get("paths"))
            )
        elif self.no_model:
            yield section("sources", "Sources", [Text(self.no_model)])
        if "curves" in found.tables:
            yield section("curves", "Hazard curves", hazard_sections.curves(found))
        if "uhs" in found.tables:
            yield section("spectra", "Uniform hazard spectra", hazard_sections.spectra(found))
        if {"disagg", "disagg_summary"} <= found.tables.keys() and (run := self.results.writer("disagg")):
            yield section("disaggregation", "Disaggregation", hazard_sections.disaggregation(found, run.settings))
        if "sensitivity" in found.tables:
            yield section("sensitivity", "Sensitivity", hazard_sections.sensitivity(found))
        if "design" in found.tables:
            yield section("scenarios", "Scenarios and the design spectrum", design_sections.comparison(found))
        yield section("other", "Other results", self._zones(), self._others())
        yield section("inputs", "Inputs", trace.inputs())
        yield section("commands", "Commands", trace.commands())

    def _method(self, run: Run) -> Iterator[Block]:
        method, bound = run.fractiles.get("method"), f"{float(run.fractiles.get('error_bound', 0)):.2%}"
        sentence = {
            "convolution": "The mean is exact. The fractiles are by convolution over every path, within {}.",
            "enumeration": "The mean and the fractiles are exact over every path.",
            "sampling": "The mean is exact. The fractiles are by sampling, within {} at 95% confidence.",
        }.get(str(method))
        yield from [Text(self.t(sentence, bound), "small")] if sentence else ()

    def _sites(self, run: Run) -> Iterator[Block]:
        if (count := int(run.map.get("sites", 1))) > 1:
            yield Text(
                self.t(
                    "The run has {} sites. The rest of this report is about {}; --site chooses another.",
                    f"{count:,}",
                    self.site,
                )
            )
            if count <= FEW_SITES and self.results.writer("uhs"):
                yield from hazard_sections.site_table(self.found, self._rows("uhs", None))
            if self.found.plot and (data := self.results.picture("map.png")):
                yield Picture(self.t("The hazard at every site."), data)

    def _zones(self) -> Iterator[Block]:
        if self.results.writer("zones"):
            numbers = ("events", "b", "b_sigma", "rate", "rate_sigma", "m_min", "m_max", "depth_km", "depth_sigma_km")
            yield from model_sections.zones(self.t, self.results.rows("zones", ["id"], numbers, None))

    def _others(self) -> Iterator[Block]:
        """The remaining pictures, as their commands drew them."""
        for file, run in self.results.writers.items() if self.found.plot else ():
            own = Path(file).stem in REDRAWN and run.command not in ("map", "scenario")
            own |= file == "compare.png" and "spectra" in self.found.tables
            if file.endswith(".png") and not own and (data := self.results.picture(file)):
                yield Picture(self.t("{}, as 'hazard {}' drew it.", file, run.command), data)
