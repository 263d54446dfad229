"""From a source's keys to its magnitudes, their annual rates, and its renewal model."""

import math

import numpy as np

from hazard.arrays import Floats
from hazard.errors import InputError, unknown
from hazard.files.entries import Entries
from hazard.files.source_shapes import ScaleLine
from hazard.files.source_specs import FaultSpec, SourceSpec, needed
from hazard.sources import distributions
from hazard.sources.magnitude_relations import RELATIONS, Relation, rounded, slip_per_event_m
from hazard.sources.renewal import Bpt
from hazard.sources.ruptures import Ruptures


def relation_of(spec: SourceSpec, entries: Entries) -> Relation | None:
    if not isinstance(spec, FaultSpec) or spec.magnitude_relation is None:
        return None
    if spec.magnitude_relation not in RELATIONS:
        raise unknown("magnitude relation", spec.magnitude_relation, RELATIONS, entries["magnitude_relation"].place)
    return RELATIONS[spec.magnitude_relation]


def magnitude_scale(spec: SourceSpec, entries: Entries) -> str:
    relation = relation_of(spec, entries)
    if relation and spec.magnitude_scale not in (None, relation.scale):
        cause = f"its magnitude relation gives {relation.scale}, but magnitude_scale is {spec.magnitude_scale}"
        raise InputError(cause, f"Set magnitude_scale to {relation.scale} for this source.")
    if not (scale := relation.scale if relation else spec.magnitude_scale):
        raise InputError("its magnitude scale is not stated", "Add 'magnitude_scale: Mj' or 'magnitude_scale: Mw'.")
    return scale


def magnitude_rates(
    spec: SourceSpec, entries: Entries, refine: int, ruptures: Ruptures, line: ScaleLine
) -> tuple[Floats, Floats]:
    single = spec.magnitude is not None or relation_of(spec, entries) is not None
    if single and not spec.distribution and None not in (spec.b, spec.m_max):
        remedy = "Remove one or the other, or choose with 'distribution: single' or 'distribution: gutenberg_richter'."
        raise InputError("it has one magnitude, and also b and m_max", remedy, entries["m_max"].place)
    form = spec.distribution or ("incremental" if spec.magnitude_rates else "single" if single else "gutenberg_richter")
    if form == "incremental":
        magnitudes, rates = np.array(sorted(needed(spec, form, "magnitude_rates")[0].items())).T
        return magnitudes, rates * spec.rate_factor
    if form == "single":
        magnitudes, shares = np.array([_single_magnitude(spec, entries)]), np.ones(1)
        every = magnitudes, shares
    else:
        mass, m_min, m_max = _mass(form, spec, entries)
        edges, fine = distributions.bin_edges(m_min, m_max, spec.magnitude_bin / refine), np.linspace(0, m_max, 4001)
        if not (total := mass(edges).sum()) > 0:
            raise InputError(f"no earthquake lies between {m_min:g} and {m_max:g}", "Correct the magnitudes.")
        magnitudes, shares = distributions.centres(edges), mass(edges) / total
        every = distributions.centres(fine), mass(fine) / total  # events below m_min release moment too
    if spec.mean_interval_yr is not None:
        rate = 1 / spec.mean_interval_yr
    elif spec.rate is not None:
        rate = spec.rate
    else:
        rate = _slip_m_yr(spec, entries) / _mean_slip_m(spec, entries, ruptures, line, *every)
    return magnitudes, shares * rate * spec.rate_factor


def _mass(form: str, spec: SourceSpec, entries: Entries) -> tuple[distributions.Mass, float, float]:
    purpose = form if spec.distribution else "with no magnitude or magnitude_relation, it"
    m_min, m_max = needed(spec, purpose, "m_min", "m_max")
    if m_max <= m_min:
        raise InputError(f"m_max {m_max:g} is not above m_min {m_min:g}", "Correct one.", entries["m_max"].place)
    if form == "normal":
        mass = distributions.normal(_single_magnitude(spec, entries), needed(spec, form, "magnitude_sigma")[0])
    elif form == "youngs_coppersmith":
        mass = distributions.youngs_coppersmith(needed(spec, form, "b")[0], m_max)
    else:
        mass = distributions.gutenberg_richter(needed(spec, purpose, "b")[0])
    return mass, m_min, m_max


def _single_magnitude(spec: SourceSpec, entries: Entries) -> float:
    relation = relation_of(spec, entries)
    if relation is None or not isinstance(spec, FaultSpec):
        return needed(spec, "a single earthquake", "magnitude")[0]
    if spec.length_km is None and spec.magnitude_floor is not None:
        return spec.magnitude_floor
    magnitude = relation.magnitude(*needed(spec, str(spec.magnitude_relation), *relation.needs))
    magnitude = max(rounded(magnitude, spec.magnitude_rounding), spec.magnitude_floor or -np.inf)
    if not 0 <= magnitude <= 10.5:
        raise InputError(f"its size gives magnitude {magnitude:.1f}", "Give lengths in km.", entries["length_km"].place)
    return magnitude


def _slip_m_yr(spec: SourceSpec, entries: Entries) -> float:
    if not isinstance(spec, FaultSpec) or (spec.slip_rate_mm_yr is None and spec.activity is None):
        remedy = "Give rate or mean_interval_yr; or, for a fault, slip_rate_mm_yr or activity."
        raise InputError("it has no rate", remedy)
    if spec.slip_rate_mm_yr is not None:
        return spec.slip_rate_mm_yr / 1000
    if spec.activity not in spec.activity_slip_mm_yr:
        error = unknown(
            "activity class", entries["activity"].value, [name.upper() for name in spec.activity_slip_mm_yr]
        )
        raise InputError(error.cause, f"Define it under activity_slip_mm_yr. {error.remedy}", entries["activity"].place)
    return spec.activity_slip_mm_yr[spec.activity] / 1000


def _mean_slip_m(
    spec: SourceSpec, entries: Entries, ruptures: Ruptures, line: ScaleLine, magnitudes: Floats, shares: Floats
) -> float:
    """Slip over the whole fault for each earthquake that is counted."""
    assert isinstance(spec, FaultSpec)
    if (spec.slip_balance or ("matsuda1975" if magnitude_scale(spec, entries) == "Mj" else "moment")) != "moment":
        if len(magnitudes) > 1:
            raise InputError("Matsuda's slip per event is for a single magnitude", "Set 'slip_balance: moment'.")
        slope, offset = line("Mj")
        return slip_per_event_m(slope * magnitudes[0] + offset)
    area_km2 = getattr(ruptures, "area_km2", None) if None in (spec.length_km, spec.width_km) else None
    area_km2 = area_km2 or math.prod(needed(spec, "balancing moment", "length_km", "width_km"))
    (rigidity_gpa,), (slope, offset) = needed(spec, "balancing moment", "rigidity_gpa"), line("Mw")
    return float(shares @ distributions.moment_nm(slope * magnitudes + offset)) / (rigidity_gpa * 1e9 * area_km2 * 1e6)


def renewal_of(spec: SourceSpec, rate: float) -> Bpt | None:
    if not isinstance(spec, FaultSpec):
        return None
    if spec.occurrence is None and (spec.aperiodicity is not None or spec.elapsed_yr is not None):
        raise InputError(
            "it has renewal settings but no 'occurrence'", "Add 'occurrence: bpt' or 'occurrence: poisson'."
        )
    if spec.occurrence != "bpt" or rate == 0:
        return None
    return Bpt(1 / rate, *needed(spec, "BPT renewal", "aperiodicity", "elapsed_yr"))
