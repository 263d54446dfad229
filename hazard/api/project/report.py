"""One page that a reviewer can check, from a folder of results."""

import os
from collections.abc import Iterable, Iterator
from pathlib import Path

import numpy as np

from hazard.api.project.report_record import Trace, same_study
from hazard.cautions import collects_warnings
from hazard.errors import InputError, Place, unknown
from hazard.files.results.columns import arrow_table
from hazard.files.results.own_results import FIRST
from hazard.files.results.result_folder import ResultFolder, Run
from hazard.report import design_sections, hazard_sections, model_sections
from hazard.report.document import Block, Box, Picture, Section, Text, is_as_rendered, render
from hazard.report.hazard_sections import MEASURE, Findings
from hazard.report.rows import Rows
from hazard.report.words import LANGUAGES, Words
from hazard.runs.delivery import Delivery
from hazard.runs.layers import FEW_SITES
from hazard.runs.record import run_record
from hazard.runs.result import Result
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
    "exceedances": ("kind name source case component periods_s", "largest_ratio share_of_seeds"),
}
NEWER = {"exceedances": (("any_seed_periods_s",), ("any_seed_ratio",))}  # columns that older results lack
# A table that means something only beside another. An earlier run may have left it, when a later one wrote the other.
GOES_WITH = {"cms": "disagg_summary", "disagg": "disagg_summary", "surface_uhs": "uhs"}
SAME_LEVEL = 0.005  # two commands read one curve on different grids, and agree within this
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
        _check_replaceable(path := delivery.folder.path / FILE)
        (delivery.folder.staging / FILE).write_text(page, encoding="utf-8")
        os.replace(delivery.folder.staging / FILE, path)
    settings = {"folder": folder, "language": t.language, "site": site}
    english = report.trace if t.language == "en" else Trace(results, report.trace.main, Words())
    warnings = [*english.corrections(), *english.doubts(), *(Words()(*note) for note in report.left_out)]
    record = run_record("report", settings, report.trace.states, warnings) | {"report": str(path)}
    table = arrow_table({"id": [own.id for own in sections], "title": [own.title for own in sections]})
    return Result({"sections": table}, record)


def _check_replaceable(path: Path) -> None:
    if os.path.lexists(path) and not (path.is_file() and not path.is_symlink() and is_as_rendered(path.read_bytes())):
        cause = "this is not a report as hazard wrote it, so it is not replaced"
        raise InputError(cause, "Move it, or choose another --out.", Place(str(path)))


def _site_of(run: Run) -> str:
    return run.files_of("site")[-1].name.removeprefix("site ")


class _Report:
    def __init__(self, results: ResultFolder, t: Words, site: str | None, plot: bool) -> None:
        self.results, self.t, self.site = results, t, site
        self.left_out: list[tuple[str, ...]] = []  # each a sentence, and its values
        tables = self._site_tables()
        if (run := results.writer("design")) is not None:
            if not tables and site not in (None, _site_of(run)):
                raise unknown("site", site, [_site_of(run)], Place("--site"))
            tables |= self._compared(run)
        if site is not None and not tables:
            self.left_out.append(("--site has no effect: these results have no table by site.",))
            self.site = None
        placed = next((rows for rows in tables.values() if "lon" in rows.columns), None)
        self.position = None if placed is None else (str(self.site), placed["lon"][0], placed["lat"][0])
        writers = (results.writer(name) for name in (*tables, "branches", "sensitivity"))
        self.trace = Trace(results, next(filter(None, writers), results.runs[-1]), t)
        for name, rows in tables.items():
            rows.columns["damping"] = np.full(len(rows), self.trace.damping(self._writer(name)))
        self._read_alike(tables)
        plot = plot and not any(
            np.isnan(rows["damping"]).any() for rows in tables.values()
        )  # no axis could be labelled
        self.reading = self.trace.reading if tables or self.trace.main.files_of("tree") else ""
        self.found = Findings(tables, t, plot, {} if isinstance(self.reading, str) else self.reading.names)

    def _writer(self, table: str) -> Run:
        run = self.results.writer(table)
        assert run is not None
        return run

    def _site_tables(self) -> dict[str, Rows]:
        """Those that have rows."""
        tables: dict[str, Rows] = {}
        for name in filter(self.results.writer, TABLES):
            if self._is_left_over(name):
                self.left_out.append(
                    ("The table {} is from an earlier run than those beside it, and is left out.", name)
                )
                continue
            try:
                rows = self._rows(name, self.site or FIRST)
            except InputError as error:
                if not tables or not error.cause.startswith("the table has no site"):
                    raise
                self.left_out.append(("The table {} has nothing for site '{}', and is left out.", name, str(self.site)))
                continue
            if len(rows):
                tables[name], self.site = rows, rows["site"][0]
        return tables

    def _is_left_over(self, table: str) -> bool:
        run = self._writer(table)
        if table == "sources":  # their shares are read at the level of `uhs`
            return not same_study(run, self.results.writer("uhs") or run)
        return (self.results.writer(GOES_WITH.get(table, table)) or run) is not run

    def _rows(self, name: str, site: object) -> Rows:
        texts, numbers = (own.split() for own in TABLES[name])
        return self.results.rows(name, ["site", "component", "imt", *texts], ["period_s", *numbers], site)

    def _compared(self, run: Run) -> dict[str, Rows]:
        """Only the tables of that run: `scenario` writes a `spectra` too, and an old `exceedances` may be left."""
        if self.site not in (None, site := _site_of(run)):
            self.left_out.append(("The results of compare are for site '{}', and are left out.", site))
            return {}
        self.site, tables = site, {}
        for name, (texts, numbers) in COMPARED.items():
            if self.results.writer(name) is run:
                more_texts, more_numbers = NEWER.get(name, ((), ())) if run.damping is not None else ((), ())
                tables[name] = self.results.rows(
                    name, [*texts.split(), *more_texts], [*numbers.split(), *more_numbers], None
                )
        if "spectra" in tables:
            columns = tables["spectra"].columns
            columns["exceeds_design"] = np.array([text.lower() == "true" for text in columns["exceeds_design"]])
        return tables

    def _read_alike(self, tables: dict[str, Rows]) -> None:
        """One level is one number: `sensitivity` finds the mean's on a grid of its own, which may round otherwise."""
        if {"uhs", "sensitivity"} <= tables.keys() and same_study(self._writer("uhs"), self._writer("sensitivity")):
            rows, keys = tables["sensitivity"], (*MEASURE, "poe", "years")
            for key in rows.distinct(*keys):
                target = dict(zip(keys, key, strict=True))
                for level in tables["uhs"].where(statistic="mean", **target)["level"]:
                    near = np.abs(rows["mean_level"] - level) < SAME_LEVEL * level
                    rows["mean_level"][rows.matching(**target) & near] = level

    def sections(self) -> Iterator[Section]:
        t, found, trace, main = self.t, self.found, self.trace, self.trace.main

        def section(id: str, title: str, *parts: Iterable[Block]) -> Section:
            return Section(id, t(title), [block for part in parts for block in part])

        compared = self.results.writer("design")
        seeds = int(compared.settings["seeds"]) if compared else 0
        outdated = [Box(t("Out of date: compute these results again"), lines)] if (lines := trace.corrections()) else []
        answer = (hazard_sections.answer(found), design_sections.answer(found, seeds), self._conventions())
        cautions = trace.cautions([t(*note) for note in self.left_out])
        details = (hazard_sections.answer_table(found), self._method(main), self._sites(main), trace.warnings())
        yield section("answer", "Result", outdated, *answer, cautions, *details)
        if not isinstance(reading := self.reading, str):
            model, years = reading.model, float(main.settings.get("years", 1.0))
            sources = model_sections.sources(found, model, self.position, reading.magnitudes, years)
            yield section("sources", "Sources", sources)
            yield section(
                "tree", "Logic tree", model_sections.logic_tree(t, model, found.names, main.tree.get("paths"))
            )
        elif reading:
            yield section("sources", "Sources", [Text(reading)])
        if "curves" in found.tables:
            yield section("curves", "Hazard curves", hazard_sections.curves(found))
        if "uhs" in found.tables:
            yield section("spectra", "Uniform hazard spectra", hazard_sections.spectra(found))
        if "disagg_summary" in found.tables and (run := self.results.writer("disagg_summary")):
            yield section("disaggregation", "Disaggregation", hazard_sections.disaggregation(found, run.settings))
        if "sensitivity" in found.tables:
            yield section("sensitivity", "Sensitivity", hazard_sections.sensitivity(found))
        elif self.results.writer("sensitivity") and not any("sensitivity" in note for note in self.left_out):
            yield section(
                "sensitivity", "Sensitivity", [Text(t("The tree has no branch set with more than one branch."))]
            )
        if "design" in found.tables:
            yield section("scenarios", "Scenarios and the design spectrum", design_sections.comparison(found, seeds))
        yield section("other", "Other results", self._zones(), self._others())
        yield section("inputs", "Inputs", trace.inputs())
        yield section("commands", "Commands", trace.commands())

    def _conventions(self) -> Iterator[Block]:
        tables = self.found.tables.values()
        spectral = any("imt" not in rows.columns or "SA" in rows["imt"] for rows in tables)
        return self.trace.conventions(spectral, any("horizontal" in rows["component"] for rows in tables))

    def _method(self, run: Run) -> Iterator[Block]:
        method, bound = run.fractiles.get("method"), f"{float(run.fractiles.get('error_bound', 0)):.2%}"
        sentence = {
            "convolution": "The fractile curves are by convolution over every path, within {}.",
            "enumeration": "The fractiles are exact over every path.",
            "sampling": "The fractile curves are by sampling, within {} at 95% confidence.",
        }.get(str(method))
        mean = self.t("The mean rests in part on sampling.") if run.mean else self.t("The mean is exact.")
        yield from [Text(f"{mean} {self.t(sentence, bound)}", "small")] if sentence else ()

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
