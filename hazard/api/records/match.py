"""A time history fitted to a design spectrum or a uniform hazard spectrum."""

import os
from functools import partial
from pathlib import Path
from typing import Any, Unpack

import numpy as np

from hazard import report
from hazard.api.arguments import COMPONENTS, within
from hazard.errors import InputError, Place, unknown
from hazard.files.parsing.entries import SET, Entry
from hazard.files.parsing.in_memory import Input
from hazard.files.parsing.tables import table_name
from hazard.files.records.at2 import write_at2
from hazard.files.records.design_spectra import SHIPPED, damping_fraction, read_design
from hazard.files.records.uhs_targets import is_uhs, read_uhs, uhs_path
from hazard.files.results.record_tables import match_tables
from hazard.files.trees.motion_specs import MotionReader
from hazard.invocation import public_function
from hazard.motion.envelope import PROVENANCE, Envelope
from hazard.motion.matching import CRITERIA, SI_RANGE_S, criteria_of, fit_warnings, matched, measure_fit
from hazard.motion.spectrum import USUAL_DAMPING, Spectrum
from hazard.motion.waveform import Waveform
from hazard.provenance import Provenance
from hazard.runs.layers import rows_of
from hazard.runs.output import Output, OutputOptions
from hazard.runs.record import run_record
from hazard.runs.result import Result

DIRECTIONS = {"horizontal": "h1", "vertical": "ud"}
MAX_SAMPLES = 100_000


@public_function
def match(
    target: Input,
    *,
    magnitude: float,
    distance: float,
    poe: float | None = None,
    site: str | None = None,
    statistic: str | None = None,
    component: str = "horizontal",
    seed: int = 0,
    dt: float = 0.005,
    damping: float | None = None,
    **options: Unpack[OutputOptions],
) -> Result:
    """A time history fitted to a design spectrum or a uniform hazard spectrum.

    The envelope is that of Noda et al. (2002), and the criteria are JEAG 4601's. See docs/records.md.

    Parameters
    ----------
    target : name, path, DataFrame, dict of columns or Result
        A design spectrum of `period_s` and `sa_gal`, with an optional `component` and `damping`; or a `uhs` table,
        its folder, or a result that has one.
    magnitude : float
        The JMA magnitude of the envelope.
    distance : float
        The equivalent hypocentral distance of the envelope, in km.
    poe : float, optional
        Which probability of exceedance of a `uhs` table, where it has several.
    site : str, optional
        Which site of a `uhs` table.
    statistic : str, optional
        Which statistic of a `uhs` table. Default: "mean".
    component : str
        "horizontal" (the default), "vertical" or "both".
    seed : int
        Of the random phases. Default: 0.
    dt : float
        The time step, from 0.001 to 0.01 s. Default: 0.005.
    damping : float, optional
        Of a target that states none, as a fraction of critical. It converts nothing. Default: 0.05.
    **options
        `out`, the folder to write to, if any; `format`, "parquet" or "csv"; and `plot`, whether to write pictures.

    Returns
    -------
    Result
        The tables `matched` (the motion, in gal), `fit` and `criteria`, and the picture "match". Where a criterion
        is missed, `run["exit_status"]` is 3. The result can be given wherever a record can.

    Examples
    --------
    >>> import hazard
    >>> design = {"period_s": [0.02, 0.1, 0.5, 3], "sa_gal": [300, 800, 700, 100]}
    >>> result = hazard.match(design, magnitude=6.5, distance=30, dt=0.01)
    >>> list(result.matched), result.criteria.met.tolist()
    (['time_s', 'h1_gal'], [True])
    """
    output, dt_s = Output(**options), within(dt, "--dt", 0.000999, 0.010001)
    if component not in COMPONENTS:
        raise unknown("component", component, COMPONENTS, Place("--component"))
    if not isinstance(seed, int | np.integer) or seed < 0:
        raise InputError(f"the seed is {seed}", "Give a whole number, 0 or more.", Place("--seed"))
    mj, xeq_km = within(magnitude, "--magnitude", 4, 9.6), within(distance, "--distance", 0, 1000)
    envelope, poe = Envelope.noda(mj, xeq_km), None if poe is None else within(poe, "--poe", 0, 1)
    if envelope.td_s / dt_s > MAX_SAMPLES:
        cause = f"{envelope.td_s:.0f} s at this step is more than {MAX_SAMPLES:,} samples"
        raise InputError(cause, "Give a longer step.", Place("--dt"))
    damping = None if damping is None else damping_fraction(damping, Place("--damping"))
    target = table_name(target, "target", ("uhs",))
    targets, used = _targets(target, COMPONENTS[component], poe, site, statistic, damping)
    damping = next(iter(targets.values())).damping
    motions = {
        name: matched(spectrum, envelope, dt_s, np.random.default_rng([seed, list(DIRECTIONS).index(name)]))
        for name, spectrum in targets.items()
    }
    fits = {name: measure_fit(acc_gal, dt_s, targets[name]) for name, acc_gal in motions.items()}
    waveform = Waveform(dt_s, {DIRECTIONS[name]: acc_gal for name, acc_gal in motions.items()})
    criteria = [{"component": name, **criteria_of(fits[name], motions[name], dt_s)} for name in fits]
    tables = match_tables(waveform, fits, criteria, damping)
    settings: dict[str, Any] = {"target": target, "magnitude": mj, "distance": xeq_km, "poe": poe, "site": site}
    settings |= {"statistic": statistic, "component": component, "seed": seed, "dt_s": dt_s, "damping": damping}
    warnings = [warning for name, fit in fits.items() for warning in fit_warnings(name, fit, targets[name], envelope)]
    warnings += _envelope_warnings(mj, xeq_km)
    if damping != USUAL_DAMPING:
        warnings.append(
            f"The motion is fitted at the target's {100 * damping:g}% damping. The criteria are meant for 5%."
        )
    record = run_record("match", settings, [*used, PROVENANCE, CRITERIA], warnings)
    record["damping"] = damping
    record["envelope"] = {"tb_s": envelope.tb_s, "tc_s": envelope.tc_s, "td_s": envelope.td_s}
    if not all(fit.met for fit in fits.values()):
        record["exit_status"] = 3
    title = f"Fitted to {Path(target).name}{f' at {poe:g}' if poe else ''}: Mj {mj:g}, Xeq {xeq_km:g} km, seed {seed}"
    files = {
        f"matched_{name}.AT2": partial(write_at2, acc_gal=acc_gal, dt_s=dt_s, title=f"{title}, {name.upper()}")
        for name, acc_gal in waveform.components.items()
    }
    plots = {
        "match.png": lambda: report.matching.draw_match(
            waveform, envelope, rows_of(tables["fit"]), criteria, title, record["notice"]
        )
    }
    return output.finish(tables, record, plots, files)


def _targets(
    target: str | Path,
    components: tuple[str, ...],
    poe: float | None,
    site: str | None,
    statistic: str | None,
    damping: float | None,
) -> tuple[dict[str, Spectrum], list[Provenance]]:
    path, chosen = Path(os.path.expanduser(target)), any(key is not None for key in (poe, site, statistic))
    if target in SHIPPED and chosen:
        raise InputError(f"{target} is a design spectrum", "Leave out --poe, --site and --statistic.")
    if target not in SHIPPED and (chosen or is_uhs(path)):
        read = {name: read_uhs(uhs_path(path), poe, site, statistic or "mean", name, damping) for name in components}
        spectra, used = {name: spectrum for name, (spectrum, _) in read.items()}, read[components[0]][1]
    else:
        design = read_design(target, damping=damping)
        if missing := [name for name in components if name not in design.spectra]:
            remedy = f"Add rows with component {missing[0]}, or give --component {next(iter(design.spectra))}."
            raise InputError(f"there is no {missing[0]} spectrum", remedy, Place(str(target)))
        spectra, used = {name: design.spectra[name] for name in components}, [design.provenance]
    for name, spectrum in spectra.items():
        if spectrum.periods_s[-1] <= SI_RANGE_S[0] or spectrum.periods_s[0] >= SI_RANGE_S[1]:
            cause = f"the {name} spectrum has no part between 0.1 and 2.5 s, where the fit is judged"
            raise InputError(cause, "Give it from 0.02 s to 2.5 s or more.", Place(str(target)))
    return spectra, used


def _envelope_warnings(mj: float, xeq_km: float) -> list[str]:
    """The envelope is held to the range of Noda's spectra. As published cases come nearer, half of Xeq will do."""
    noda = MotionReader().motion({"model": Entry("noda2002", SET)}, SET)
    outside = noda.outside({"magnitude": np.array([mj, mj]), "xeq_km": np.array([xeq_km, 2 * xeq_km])})
    if limits := [limit for limit, beyond in outside.items() if beyond.all()]:
        return [f"The envelope for Mj {mj:g} at {xeq_km:g} km is outside the range of noda2002: {'; '.join(limits)}."]
    return []
