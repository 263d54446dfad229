"""From a source's keys to its magnitudes, their annual rates, and its renewal model."""

import numpy as np

from hazard.arrays import Floats
from hazard.errors import InputError, unknown
from hazard.files.entries import Entries
from hazard.files.source_specs import FaultSpec, SourceSpec, needed
from hazard.sources import distributions
from hazard.sources.magnitude_relations import RELATIONS, Relation, rounded, slip_per_event_m
from hazard.sources.renewal import Bpt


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


def magnitude_rates(spec: SourceSpec, entries: Entries, refine: int) -> tuple[Floats, Floats]:
    single = spec.magnitude is not None or relation_of(spec, entries) is not None
    if (spec.distribution or ("single" if single else "gutenberg_richter")) == "single":
        magnitudes, shares = np.array([_single_magnitude(spec, entries)]), np.ones(1)
    else:
        m_min, m_max, b = needed(spec, "with no magnitude or magnitude_relation, it", "m_min", "m_max", "b")
        if m_max <= m_min:
            raise InputError(f"m_max {m_max:g} is not above m_min {m_min:g}", "Correct one.", entries["m_max"].place)
        edges = distributions.bin_edges(m_min, m_max, spec.magnitude_bin / refine)
        magnitudes, shares = distributions.centres(edges), distributions.gutenberg_richter(b)(edges)
    return magnitudes, shares / shares.sum() * _total_rate(spec, entries, magnitudes) * spec.rate_factor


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


def _total_rate(spec: SourceSpec, entries: Entries, magnitudes: Floats) -> float:
    if spec.rate is not None:
        return spec.rate
    if spec.mean_interval_yr is not None:
        return 1 / spec.mean_interval_yr
    if not isinstance(spec, FaultSpec) or (spec.slip_rate_mm_yr is None and spec.activity is None):
        raise InputError(
            "it has no rate", "Give rate or mean_interval_yr; or, for a fault, slip_rate_mm_yr or activity."
        )
    slip_mm_yr = spec.slip_rate_mm_yr
    if slip_mm_yr is None:
        if spec.activity not in spec.activity_slip_mm_yr:
            known = [name.upper() for name in spec.activity_slip_mm_yr]
            error = unknown("activity class", entries["activity"].value, known)
            raise InputError(
                error.cause, f"Define it under activity_slip_mm_yr. {error.remedy}", entries["activity"].place
            )
        slip_mm_yr = spec.activity_slip_mm_yr[spec.activity]
    if len(magnitudes) > 1 or magnitude_scale(spec, entries) != "Mj":
        raise InputError("Matsuda's slip per event holds for a single JMA magnitude", "Give a rate instead.")
    return slip_mm_yr / 1000 / slip_per_event_m(magnitudes[0])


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
