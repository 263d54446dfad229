"""The spectra of scenario earthquakes, and where they exceed a design spectrum."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from hazard.arrays import Floats
from hazard.geometry.sites import Sites
from hazard.ground_motion.base import GroundMotionModel, Inputs
from hazard.ground_motion.measures import Measure
from hazard.ground_motion.motion import GroundMotion
from hazard.motion.layers import DeepProfile
from hazard.motion.response import response_spectrum
from hazard.motion.spectrum import Spectrum
from hazard.motion.waveform import Waveform
from hazard.scenario.cases import Case
from hazard.scenario.elements import Method, subdivide
from hazard.scenario.synthesis import synthesise

COMPONENTS = ("horizontal", "vertical")
ABOVE = 1 + 1e-9  # a ratio to the design spectrum
S_WAVES_ONLY = "The waveforms hold S waves alone, so their vertical spectra are too low at short periods."

DesignSpectra = Mapping[str, Spectrum]  # by component


@dataclass(frozen=True)
class ComparedSpectrum:
    kind: str  # design, uhs, spectrum or waveforms
    name: str
    component: str
    period_s: Floats
    level: Floats  # of waveforms, the kept seed's
    source: str = ""
    case: str = ""
    poe: float | Floats = np.nan
    seeds: Floats | None = None  # (seeds, periods)

    @property
    def realisations(self) -> Floats:
        """(seeds, periods). One that is not of waveforms has a single row."""
        return self.level[None] if self.seeds is None else self.seeds

    def design_level(self, design: DesignSpectra) -> Floats:
        """At these periods. NaN where the design spectrum does not reach."""
        spectrum = design.get(self.component)
        return spectrum.at(self.period_s) if spectrum else np.full(len(self.period_s), np.nan)


def scenario_periods(design: DesignSpectra, listed_s: Mapping[str, Floats], usual_s: Sequence[float]) -> Floats:
    """With the design spectrum's corners, where a scenario is likeliest to cross it, and the periods to be listed."""
    periods_s = [np.array(usual_s)]
    for component, spectrum in design.items():
        periods_s += [spectrum.periods_s, listed_s[component][np.isfinite(spectrum.at(listed_s[component]))]]
    return np.unique(np.concatenate(periods_s))


def design_levels(
    design: DesignSpectra, listed_s: Mapping[str, Floats], usual_s: Sequence[float], models: Sequence[GroundMotionModel]
) -> dict[Measure, Floats]:
    """The measures of the hazard, each with the design's level if it has one there: a curve is computed at that level
    itself, not read off between others."""
    levels = {}
    for component in COMPONENTS:
        for measure in covered_measures(models, component, np.union1d(usual_s, listed_s.get(component, []))):
            level = design[component].at([measure.period_s]) if component in design else np.empty(0)
            levels[measure] = level[np.isfinite(level)]
    return levels


def covered_measures(models: Sequence[GroundMotionModel], component: str, periods_s: Iterable[float]) -> list[Measure]:
    def covers(model: GroundMotionModel, period_s: float) -> bool:
        low, high = model.period_range_s
        return "SA" in model.imts and component in model.components and low <= period_s <= high

    covered_s = [float(period_s) for period_s in periods_s if all(covers(model, period_s) for model in models)]
    return [Measure("SA", period_s, component, models[0].damping) for period_s in covered_s]


def median_spectra(
    name: str, source: str, motion: GroundMotion, inputs: Inputs, wanted_s: Floats
) -> Iterator[tuple[ComparedSpectrum, list[Measure]]]:
    """Of one earthquake at one site, for each component that the model has."""
    for component in COMPONENTS:
        if measures := covered_measures([motion.model], component, wanted_s):
            for measure in measures:
                motion.check(measure)
            periods_s = np.array([measure.period_s for measure in measures])
            level = np.exp(motion.predict(measures, inputs)[0][:, 0])
            yield ComparedSpectrum("spectrum", name, component, periods_s, level, source), measures


def synthesised_spectra(
    shared: tuple[Sites, DeepProfile, Method, Floats, float], scenario: tuple[str, str, Case]
) -> tuple[list[ComparedSpectrum], Waveform]:
    """Of one rupture case: the larger horizontal and the vertical, and the kept seed's waveform."""
    (site, profile, method, periods_s, damping), (name, source, case) = shared, scenario
    motions = synthesise(subdivide(case, method), site.lon[0], site.lat[0], profile)
    sa_gal = response_spectrum(motions.acc_gal, motions.dt_s, periods_s, damping)
    spectra = [
        ComparedSpectrum("waveforms", name, component, periods_s, seeds[motions.kept], source, case.name, seeds=seeds)
        for component, seeds in zip(COMPONENTS, (sa_gal[:, :2].max(axis=1), sa_gal[:, 2]), strict=True)
    ]
    return spectra, motions.waveform(from_rupture=True)


def exceeded_by(
    scenarios: Iterable[ComparedSpectrum], component: str, period_s: float, level: float
) -> tuple[list[str], float]:
    """The scenarios that are above one point of a design spectrum, and the largest share of any one's seeds that is."""
    above, shares = [], []
    for scenario in (scenario for scenario in scenarios if scenario.component == component):
        here = scenario.period_s == period_s
        if (scenario.level[here] > ABOVE * level).any():
            above.append(f"{scenario.name} ({scenario.kind})")
        if scenario.seeds is not None and here.any() and np.isfinite(level):
            shares.append((scenario.seeds[:, here] > ABOVE * level).mean())
    return list(dict.fromkeys(above)), max(shares, default=np.nan)


def uncompared_warnings(scenarios: Sequence[ComparedSpectrum], design: DesignSpectra) -> Iterator[str]:
    for component in design:
        alike = [scenario for scenario in scenarios if scenario.component == component]
        compared = {scenario.name for scenario in alike if np.isfinite(scenario.design_level(design)).any()}
        if missed := list(dict.fromkeys(scenario.name for scenario in scenarios if scenario.name not in compared)):
            yield (
                f"Scenarios not compared with the {component} design spectrum, since their models do not reach it: "
                f"{len(missed)}, such as {missed[0]}."
            )
