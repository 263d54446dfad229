"""A time history fitted to a design spectrum or a uniform hazard spectrum."""

import os
from functools import partial
from pathlib import Path
from typing import Any, Unpack

import numpy as np

from hazard import report
from hazard.api.arguments import COMPONENTS, within
from hazard.arrays import Floats
from hazard.cautions import collects_warnings
from hazard.errors import InputError, Place, unknown
from hazard.files.parsing.entries import SET, Entry
from hazard.files.parsing.in_memory import Input
from hazard.files.parsing.tables import table_name
from hazard.files.records.at2 import write_at2
from hazard.files.records.design_spectra import SHIPPED, damping_fraction, read_design
from hazard.files.records.uhs_targets import is_uhs, read_uhs, uhs_path
from hazard.files.results.columns import arrow_table
from hazard.files.trees.motion_specs import MotionReader
from hazard.motion.envelope import PROVENANCE, Envelope
from hazard.motion.matching import CRITERIA, MIN_RATIO, SHORTEST_S, SI_RANGE_S, Fit, matched, measure_fit
from hazard.motion.measures import integral
from hazard.motion.spectrum import USUAL_DAMPING, Spectrum
from hazard.motion.waveform import Waveform
from hazard.provenance import Provenance
from hazard.runs.delivery import Delivery, OutputOptions
from hazard.runs.pictures import rows_of
from hazard.runs.record import run_record
from hazard.runs.result import Result

DIRECTIONS = {"horizontal": "h1", "vertical": "ud"}
MAX_SAMPLES = 100_000


@collects_warnings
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
    """The tables `matched` (the motion), `fit` and `criteria`. JMA magnitude and Xeq (km) set the envelope.

    `target` is a design spectrum, or a `uhs` result from which `poe`, `site` and `statistic` choose.
    The fit is at the target's damping. `damping`, a fraction, is for a target that states none: the default is 0.05.
    """
    delivery, dt_s = Delivery(**options), within(dt, "--dt", 0.000999, 0.010001)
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
    criteria = [{"component": name, **_criteria(fits[name], motions[name], dt_s)} for name in fits]
    tables = {
        "matched": arrow_table(
            {"time_s": waveform.time_s.round(9)} | {f"{n}_gal": acc for n, acc in waveform.components.items()}
        ),
        "fit": arrow_table(
            {"component": [name for name, fit in fits.items() for _ in fit.periods_s]}
            | {"period_s": np.concatenate([fit.periods_s for fit in fits.values()])}
            | {
                key: np.concatenate([getattr(fit, key) for fit in fits.values()])
                for key in ("target_gal", "sa_gal", "ratio")
            }
            | {"damping": damping}
        ),
        "criteria": arrow_table({key: [row[key] for row in criteria] for key in criteria[0]}),
    }
    settings = {"target": target, "magnitude": mj, "distance": xeq_km, "poe": poe, "site": site}
    settings |= {"statistic": statistic, "component": component, "seed": seed, "dt_s": dt_s, "damping": damping}
    warnings = [warning for name, fit in fits.items() for warning in _warnings(name, fit, targets[name], envelope)]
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
    return delivery.finish(tables, record, plots, files)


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


def _criteria(fit: Fit, acc_gal: Floats, dt_s: float) -> dict[str, Any]:
    velocity = integral(acc_gal, dt_s)
    displacement = integral(velocity, dt_s)
    return {
        "met": fit.met,
        "min_ratio": fit.ratio.min(),
        "min_ratio_period_s": fit.periods_s[fit.ratio.argmin()],
        "max_ratio": fit.ratio.max(),
        "si_ratio": fit.si_ratio,
        "pga_gal": np.abs(acc_gal).max(),
        "pgv_cm_s": np.abs(velocity).max(),
        "pgd_cm": np.abs(displacement).max(),
        "end_velocity_cm_s": velocity[-1],
        "end_displacement_cm": displacement[-1],
    }


def _envelope_warnings(mj: float, xeq_km: float) -> list[str]:
    """The envelope is held to the range of Noda's spectra. As published cases come nearer, half of Xeq will do."""
    noda = MotionReader().motion({"model": Entry("noda2002", SET)}, SET)
    outside = noda.outside({"magnitude": np.array([mj, mj]), "xeq_km": np.array([xeq_km, 2 * xeq_km])})
    if limits := [limit for limit, beyond in outside.items() if beyond.all()]:
        return [f"The envelope for Mj {mj:g} at {xeq_km:g} km is outside the range of noda2002: {'; '.join(limits)}."]
    return []


def _warnings(name: str, fit: Fit, target: Spectrum, envelope: Envelope) -> list[str]:
    warnings, (low, high) = [], fit.periods_s[[0, -1]]
    if low > SHORTEST_S or high < SI_RANGE_S[1]:
        warnings.append(f"The {name} target covers only {low:g} to {high:g} s, and the fit is judged there alone.")
    if target.periods_s[0] < low and abs(target.sa_gal[0] / fit.target_gal[0] - 1) > 0.1:
        levels = f"{target.sa_gal[0]:.4g} gal at {target.periods_s[0]:g} s, but the peak acceleration is fitted to"
        levels += f" its {fit.target_gal[0]:.4g} gal"
        warnings.append(f"The {name} target is not fitted below {low:g} s: it is {levels} at {low:g} s.")
    if high > envelope.td_s / 2:
        warnings.append(f"A motion of {envelope.td_s:.1f} s is short for periods up to {high:g} s.")
    if fit.ratio.max() > 1.3:
        warnings.append(f"The {name} spectrum is up to {fit.ratio.max():.2f} times the target.")
    if not fit.met:
        warnings.append(
            f"The {name} motion misses the criteria: its least ratio is {fit.ratio.min():.3f} ({MIN_RATIO} is needed) "
            f"and its SI ratio {fit.si_ratio:.3f} (1). Try another --seed, a longer envelope or a smoother target."
        )
    return warnings
