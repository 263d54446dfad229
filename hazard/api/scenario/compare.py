"""A design spectrum against the hazard, and against the tree's deterministic branches."""

import math
from collections.abc import Iterator
from dataclasses import asdict, dataclass
from typing import Any, Unpack

import numpy as np
import pyarrow as pa

from hazard import report
from hazard.api.arguments import STANDARD_PERIODS_S, Numbers, Pairs, numbers
from hazard.api.psha.curves import STANDARD_POES
from hazard.api.psha.disagg_job import soil_is_left_out
from hazard.api.psha.study import Study, load_study, motion_record
from hazard.api.records.motion import USUAL_PERIODS_S
from hazard.api.scenario.synthesis_options import method_of
from hazard.arrays import Bools, Floats
from hazard.cautions import collects_warnings
from hazard.errors import InputError, Place
from hazard.files.ground.site_ground import read_site_profile
from hazard.files.parsing.in_memory import Name
from hazard.files.records.design_spectra import EXAMPLE, Design, read_design
from hazard.files.results.columns import arrow_table
from hazard.files.results.waveform_tables import waveform_table
from hazard.geometry.distance_grid import DistanceGrid
from hazard.geometry.sites import Sites
from hazard.ground_motion.base import SITE_INPUTS, GroundMotionModel, Measure
from hazard.motion.layers import DeepProfile
from hazard.motion.response import response_spectrum
from hazard.provenance import Provenance
from hazard.psha.calculation import Calculation, Settings
from hazard.psha.cells import Cells
from hazard.psha.model import FARTHEST_KM, Deterministic, Model
from hazard.report.rows import Rows
from hazard.report.words import damping_percent, percent
from hazard.runs.delivery import Delivery, RunOptions
from hazard.runs.hazard_job import HazardJob, compute
from hazard.runs.pictures import rows_of
from hazard.runs.record import Record
from hazard.runs.result import Result
from hazard.scenario.cases import Case
from hazard.scenario.elements import Method, subdivide
from hazard.scenario.limits import reach_warnings, synthesis_warnings
from hazard.scenario.synthesis import RECALLED, synthesise
from hazard.sources.ruptures import Request

COMPONENTS = ("horizontal", "vertical")
EXCEEDANCES: dict[str, type] = dict.fromkeys(("kind", "name", "source", "case", "component", "periods_s"), object)
EXCEEDANCES |= dict.fromkeys(("largest_ratio", "at_period_s", "share_of_seeds", "any_seed_ratio"), float)
EXCEEDANCES |= {"any_seed_periods_s": object}
ABOVE = 1 + 1e-9  # a ratio to the design spectrum
SYNTHESIS_OPTIONS = {"seed": "--seed", "seeds": "--seeds", "element_km": "--element", "fill": "--no-fill"}
SYNTHESIS_OPTIONS |= {"q0": "--q", "q_exponent": "--q"}
S_WAVES_ONLY = "The waveforms hold S waves alone, so their vertical spectra are too low at short periods."


@dataclass(frozen=True)
class _Line:
    """One spectrum of the comparison."""

    kind: str  # design, uhs, spectrum or waveforms
    name: str
    component: str
    period_s: Floats
    level: Floats  # of waveforms, the kept seed's
    source: str = ""
    case: str = ""
    poe: float | Floats = np.nan
    seeds: Floats | None = None  # (seeds, periods)


@collects_warnings
def compare(
    site: Name | None = None,
    *,
    tree: Name | None = None,
    design: Name = EXAMPLE,
    periods: Numbers | None = None,
    poe: Numbers = STANDARD_POES,
    fix: Pairs = None,
    overrides: Pairs = None,
    profile: Name | None = None,
    seed: int = Method.seed,
    seeds: int = Method.seeds,
    element: float = Method.element_km,
    q: Numbers = (Method.q0, Method.q_exponent),
    no_fill: bool = False,
    **options: Unpack[RunOptions],
) -> Result:
    """The tables `design` (its annual exceedance), `spectra`, `exceedances` and `waveforms`.

    `periods` are those of the table `design`; by default, the design spectrum's own. The design spectrum and the
    tree's ground-motion models must have the same damping, at which the waveforms' spectra are computed too.
    """
    delivery, method = Delivery(**options), method_of(seed, seeds, element, q, no_fill)
    if site is None:
        raise InputError("no site is named", "Give --site. 'hazard list' shows the shipped sites.")
    study, target = load_study(site, tree, fix, overrides), read_design(design, Place("--design"))
    _check_damping(study.model, target)
    asked = None if periods is None else np.array(numbers(periods, "--periods"))
    own_s = {name: spectrum.periods_s if asked is None else asked for name, spectrum in target.spectra.items()}
    cells, poes = _cells(study, target, own_s), tuple(reversed(numbers(poe, "--poe", 1)))
    branches, used, notes = study.model.deterministic, [target.provenance], list(study.model.lapsed)
    work = [(branch, case) for branch in branches for case in branch.cases]
    layers, layer_inputs, layer_notes = read_site_profile(study.site_input, profile)
    if work:
        used, notes = [*used, RECALLED, *layer_inputs], [*notes, *layer_notes, S_WAVES_ONLY]
        notes += [note for _, case in work for note in reach_warnings(case.source.fault, study.sites)]
        notes += [note for _, case in work for note in synthesis_warnings(case.source.fault, method, [layers])]
    notes += [*_idle_options(study, method, profile), *soil_is_left_out(study)]
    scenario_s = _scenario_periods(target, own_s)
    predicted = [
        line for branch in branches if not branch.cases for line in _predicted(branch, study, scenario_s, used, notes)
    ]
    used += [item for branch in branches for item in branch.provenance]
    settings = {"design": design, "periods": asked, "poe": poes, "profile": profile, **asdict(method)}
    record = study.record("compare", cells.measures, settings, used)
    record["warnings"] = list(dict.fromkeys(record["warnings"] + notes))
    record |= motion_record([*study.model.motions(), *(b.variant.motion for b in branches if not b.cases)])
    job = HazardJob(Calculation(study.model, study.sites, Settings(cells, poes=poes)))
    with compute(job, study.sites, record, delivery, range_prefix="Uniform hazard spectra: ") as blocks:
        curves, uhs = (rows_of(blocks.tables[name]) for name in ("curves", "uhs"))
        shared = study.sites, layers, method, scenario_s, target.damping
        with delivery.scheduling.pool() as pool:
            made = pool.map(_synthesised, shared, [(branch.name, branch.source, case) for branch, case in work])
        scenarios = predicted + [line for lines, _ in made for line in lines]
        lines = [_design_line(target, name, own_s[name], curves, record["warnings"]) for name in target.spectra]
        lines += [
            _Line("uhs", f"{p:g}", component, rows["period_s"], rows["level"], poe=p)
            for (component, p), rows in uhs.groups("component", "poe")
        ]
        tables = {
            "design": _design_table(target, own_s, curves, scenarios, record["warnings"]),
            "spectra": pa.concat_tables(_line_table(line, target) for line in lines + scenarios).combine_chunks(),
        }
        found = [row for line in scenarios if (row := _exceedance(line, target))]
        found.sort(key=lambda row: (-np.nan_to_num(row["share_of_seeds"], nan=np.inf), -row["any_seed_ratio"]))
        _say_what_is_extrapolated(rows_of(tables["design"]), record)
        record["warnings"] += _not_compared(scenarios, target)
        tables["exceedances"] = arrow_table(
            {key: np.array([row[key] for row in found], kind) for key, kind in EXCEEDANCES.items()}
        )
        drawn = rows_of(tables["spectra"]), rows_of(tables["design"]), study.sites.ids[0], record["notice"]
        tables |= {"waveforms": pa.concat_tables(table for _, table in made).combine_chunks()} if made else {}
        return delivery.finish(tables, record, {"compare.png": lambda: report.comparison.draw_comparison(*drawn)})


def _check_damping(model: Model, target: Design) -> None:
    """A deterministic branch keeps its own path, so it may differ from the hazard's branches."""
    motions = [("the hazard", motion) for motion in model.motions()]
    motions += [(f"the scenario {b.name}", b.variant.motion) for b in model.deterministic if not b.cases]
    for what, motion in motions:
        damping = motion.model.damping
        if not math.isclose(damping, target.damping):
            raise InputError(
                f"the design spectrum is at {damping_percent(target.damping)} damping, but {what} is at "
                f"{damping_percent(damping)}",
                f"Give a design spectrum with a line '# damping: {damping:g}' above its header (with none, it is at "
                f"5%), or --set damping={target.damping:g} if the tree's models take that.",
                Place("--design"),
            )


def _idle_options(study: Study, method: Method, profile: Name | None) -> Iterator[str]:
    branches, usual = study.model.deterministic, Method()
    if not branches:
        yield "The tree has no deterministic branch, so no scenario is shown."
    given = [option for field, option in SYNTHESIS_OPTIONS.items() if getattr(method, field) != getattr(usual, field)]
    given += ["--profile"] if profile is not None or "profile" in study.settings["set"] else []
    if given and not any(branch.cases for branch in branches):
        options = ", ".join(dict.fromkeys(given))
        yield f"No deterministic branch has the method waveforms, so there is no effect of {options}."
    tree = study.model.tree
    for name in [b.name for b in branches if any(c[0] in tree.sets and c not in tree.position for c in b.choices)][:1]:
        yield f"--fix pins the hazard alone: scenarios such as {name} keep a path that it leaves out."


def _scenario_periods(target: Design, listed_s: dict[str, Floats]) -> Floats:
    """With the design spectrum's corners, where a scenario is likeliest to cross it, and the periods to be listed."""
    periods_s = [np.array(USUAL_PERIODS_S)]
    for component, spectrum in target.spectra.items():
        periods_s += [spectrum.periods_s, listed_s[component][np.isfinite(spectrum.at(listed_s[component]))]]
    return np.unique(np.concatenate(periods_s))


def _not_compared(scenarios: list[_Line], target: Design) -> Iterator[str]:
    for component in target.spectra:
        lines = [line for line in scenarios if line.component == component]
        compared = {line.name for line in lines if np.isfinite(_design_at(target, line)).any()}
        if missed := list(dict.fromkeys(line.name for line in scenarios if line.name not in compared)):
            yield (
                f"Scenarios not compared with the {component} design spectrum, since their models do not reach it: "
                f"{len(missed)}, such as {missed[0]}."
            )


def _say_what_is_extrapolated(design: Rows, record: Record) -> None:
    """The hazard's own warning is of the uniform hazard spectra. The design's probabilities lie at other levels."""
    shares = np.where(design["poe"] > 0, design["outside_share"], 0)
    if shares.max() > 0:
        worst = shares.argmax()
        record["warnings"].append(
            f"Of the probability that the design spectrum is exceeded, up to {percent(shares[worst])} is extrapolated "
            f"outside the model's range (at {design['period_s'][worst]:g} s, {design['component'][worst]}). "
            "The table design has each period's share."
        )


def _covered(models: list[GroundMotionModel], component: str, periods_s: Any) -> list[Measure]:
    def covers(model: GroundMotionModel, period_s: float) -> bool:
        low, high = model.period_range_s
        return "SA" in model.imts and component in model.components and low <= period_s <= high

    covered_s = [float(period_s) for period_s in periods_s if all(covers(model, period_s) for model in models)]
    return [Measure("SA", period_s, component, models[0].damping) for period_s in covered_s]


def _cells(study: Study, target: Design, own_s: dict[str, Floats]) -> Cells:
    """Each curve is computed at the design level itself, not read off between others."""
    models, measures, levels = [motion.model for motion in study.model.motions()], [], []
    for component in COMPONENTS:
        for measure in _covered(models, component, np.union1d(STANDARD_PERIODS_S, own_s.get(component, []))):
            level = target.spectra[component].at([measure.period_s]) if component in own_s else np.empty(0)
            measures.append(measure)
            levels.append(level[np.isfinite(level)])
    if not any(map(len, levels)):
        remedy = "Give a spectrum, and --periods, at periods and of a component that every model of the tree predicts."
        raise InputError(
            "the hazard cannot be computed at any period of the design spectrum", remedy, Place("--design")
        )
    return Cells(tuple(measures), tuple(levels))


def _predicted(
    branch: Deterministic, study: Study, wanted_s: Floats, used: list[Provenance], notes: list[str]
) -> list[_Line]:
    """The median of the path's own ground-motion model. Adds to `used` and `notes`."""
    site, variant, motion, lines = study.sites, branch.variant, branch.variant.motion, []
    variant.ruptures.check_sites(site)
    request = Request(variant.magnitudes, np.array([FARTHEST_KM]), variant.wanted, DistanceGrid())
    inputs = {name: values.ravel() for name, values in next(variant.ruptures.one_by_one(request, site)).inputs.items()}
    inputs |= {"magnitude": variant.magnitudes} | {name: site.parameter(name) for name in SITE_INPUTS}
    for component in COMPONENTS:
        if measures := _covered([motion.model], component, wanted_s):
            for measure in measures:
                motion.check(measure)
            periods_s, level = (
                np.array([m.period_s for m in measures]),
                np.exp(motion.predict(measures, inputs)[0][:, 0]),
            )
            lines.append(_Line("spectrum", branch.name, component, periods_s, level, branch.source))
            used += motion.provenance(measures)
    if limits := [limit for limit, beyond in motion.outside(inputs).items() if beyond.any()]:
        notes.append(f"{branch.name} is outside the range of {motion.model.name}: {'; '.join(limits)}.")
    return lines


def _synthesised(
    shared: tuple[Sites, DeepProfile, Method, Floats, float], work: tuple[str, str, Case]
) -> tuple[list[_Line], pa.Table]:
    (site, profile, method, periods_s, damping), (name, source, case) = shared, work
    motions = synthesise(subdivide(case, method), site.lon[0], site.lat[0], profile)
    sa_gal = response_spectrum(motions.acc_gal, motions.dt_s, periods_s, damping)
    lines = [
        _Line("waveforms", name, component, periods_s, own[motions.kept], source, case.name, seeds=own)
        for component, own in zip(COMPONENTS, (sa_gal[:, :2].max(axis=1), sa_gal[:, 2]), strict=True)
    ]
    keys = {"site": str(site.ids[0]), "case": f"{name}/{case.name}", "surface": "bedrock"}
    return lines, waveform_table(keys, motions.waveform(from_rupture=True))


def _design_line(target: Design, component: str, listed_s: Floats, curves: Rows, warnings: list[str]) -> _Line:
    """With its probability wherever that was computed, which may peak between the periods that are listed."""
    spectrum, found = target.spectra[component], curves.where(component=component)
    chances, periods_s = dict(zip(found["period_s"], found["poe"], strict=True)), spectrum.periods_s
    worst_s = max(chances, key=lambda period_s: chances[period_s], default=None)
    if worst_s and chances[worst_s] > 1.05 * max(chances.get(period_s, 0) for period_s in listed_s):
        warnings.append(
            f"The {component} design spectrum is exceeded most often at {worst_s:g} s, which is not among the "
            f"periods listed: {chances[worst_s]:.2e} a year."
        )
    periods_s = np.union1d(periods_s, found["period_s"])
    poe = np.array([chances.get(period_s, np.nan) for period_s in periods_s])
    return _Line("design", target.provenance.name, component, periods_s, spectrum.at(periods_s), poe=poe)


def _design_at(target: Design, line: _Line) -> Floats:
    own = target.spectra.get(line.component)
    return own.at(line.period_s) if own else np.full(len(line.period_s), np.nan)


def _line_table(line: _Line, target: Design) -> pa.Table:
    seeds = line.level[None] if line.seeds is None else line.seeds
    ratio = line.level / _design_at(target, line)
    return arrow_table(
        {key: getattr(line, key) for key in ("kind", "name", "source", "case", "component", "poe", "period_s", "level")}
        | {"mean": seeds.mean(axis=0), "low": seeds.min(axis=0), "high": seeds.max(axis=0), "unit": "gal"}
        | {"ratio_to_design": ratio, "exceeds_design": ratio > ABOVE, "damping": target.damping}
    )


def _exceedance(line: _Line, target: Design) -> dict[str, Any] | None:
    """Where a scenario is above the design spectrum, or, of waveforms, where any seed is."""
    ratios = np.nan_to_num((line.level[None] if line.seeds is None else line.seeds) / _design_at(target, line))
    if not (ratios > ABOVE).any():
        return None
    kept = np.nan_to_num(line.level / _design_at(target, line))
    return {key: getattr(line, key) for key in ("kind", "name", "source", "case", "component")} | {
        "periods_s": _spans(line.period_s, kept > ABOVE),
        "largest_ratio": kept.max(),
        "at_period_s": line.period_s[kept.argmax()],
        "share_of_seeds": np.nan if line.seeds is None else (ratios > ABOVE).any(axis=1).mean(),
        "any_seed_ratio": ratios.max(),
        "any_seed_periods_s": _spans(line.period_s, ratios.max(axis=0) > ABOVE),
    }


def _spans(periods_s: Floats, above: Bools) -> str:
    """Such as "0.1–0.3, 2"."""
    edges = np.flatnonzero(np.diff(above, prepend=False, append=False)).reshape(-1, 2)
    return ", ".join("–".join(dict.fromkeys(f"{periods_s[i]:g}" for i in (first, after - 1))) for first, after in edges)


def _design_table(
    target: Design, own_s: dict[str, Floats], curves: Rows, scenarios: list[_Line], warnings: list[str]
) -> pa.Table:
    rows = []
    for component, periods_s in own_s.items():
        for period_s, level in zip(periods_s, target.spectra[component].at(periods_s), strict=True):
            found = curves.where(component=component, period_s=period_s)
            chances = {key: found[key][0] if len(found) else np.nan for key in ("poe", "annual_rate")}
            above, shares = [], []
            for line in (line for line in scenarios if line.component == component):
                here = line.period_s == period_s
                if (line.level[here] > ABOVE * level).any():
                    above.append(f"{line.name} ({line.kind})")
                if line.seeds is not None and here.any() and np.isfinite(level):
                    shares.append((line.seeds[:, here] > ABOVE * level).mean())
            keys = {"component": component, "period_s": period_s, "level": level, "unit": "gal"}
            rows.append(
                keys
                | chances
                | {"exceeded_by": ", ".join(dict.fromkeys(above)), "share_of_seeds": max(shares, default=np.nan)}
                | {"outside_share": found["outside_share"][0] if len(found) else np.nan, "damping": target.damping}
            )
        if missed := [f"{row['period_s']:g}" for row in rows if row["component"] == component and np.isnan(row["poe"])]:
            warnings.append(
                f"The {component} design spectrum has no probability at {', '.join(missed)} s, "
                "where it or the tree's ground-motion models do not reach."
            )
    return arrow_table({key: [row[key] for row in rows] for key in rows[0]})
