"""From a source's keys to its magnitudes, their annual rates, and its renewal model."""

import math
from collections.abc import Callable

import numpy as np

from hazard.arrays import Floats
from hazard.errors import InputError, unknown
from hazard.files.parsing.entries import Entries, placed
from hazard.files.trees.source_specs import FaultSpec, SourceSpec, distribution_of, needed
from hazard.geometry.fault_meshes import line_length_km
from hazard.sources import distributions
from hazard.sources.fitted_surface import FittedSurface
from hazard.sources.magnitude_relations import RELATIONS, Relation, rounded, slip_per_event_m
from hazard.sources.mesh_ruptures import MeshRuptures
from hazard.sources.renewal import Bpt
from hazard.sources.ruptures import Ruptures

Shares = tuple[Floats, Floats]  # magnitudes, and the share of each
ScaleLine = Callable[[str], tuple[float, float]]  # slope and offset from the source's magnitude scale to another


def check_weights(weights: list[float], what: str, tolerance: float = 1e-9) -> None:
    if abs(math.fsum(weights) - 1) > tolerance or min(weights) < 0:
        raise InputError(f"the weights of the {what} sum to {math.fsum(weights):.10g}, not 1", "Correct them.")


def extent_km(spec: FaultSpec, ruptures: Ruptures) -> dict[str, float]:
    """`length_km` and mean `width_km`, if the fault's geometry gives them."""
    if spec.planes:
        length_km = sum(plane.length_km for plane in spec.planes)
        return {"length_km": length_km, "width_km": sum(p.length_km * p.width_km for p in spec.planes) / length_km}
    if not isinstance(ruptures, MeshRuptures):
        return {}
    if isinstance(surface := ruptures.surface, FittedSurface):
        return {"length_km": surface.length_km, "width_km": surface.width_km}
    length_km = float(np.mean([line_length_km(edge) for edge in spec.edges or ()]))
    return {"length_km": length_km, "width_km": ruptures.area_km2 / length_km}


def with_extent(spec: FaultSpec, ruptures: Ruptures) -> FaultSpec:
    """With the length and width of its geometry, where it states none."""
    missing = {key: km for key, km in extent_km(spec, ruptures).items() if getattr(spec, key) is None}
    return spec.model_copy(update=missing) if missing else spec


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
    form = distribution_of(spec)
    if isinstance(spec, FaultSpec):
        spec = with_extent(spec, ruptures)
    if form == "incremental" and spec.magnitude_weights is None:
        magnitudes, rates = np.array(sorted(needed(spec, form, "magnitude_rates")[0].items())).T
        return magnitudes, rates * spec.rate_factor
    (magnitudes, shares), every = _shares(form, spec, entries, refine)
    if spec.mean_interval_yr is not None:
        rate = 1 / spec.mean_interval_yr
    elif spec.rate is not None:
        rate = spec.rate
    elif spec.a is not None:
        if form != "gutenberg_richter":
            raise InputError(f"'a' is for gutenberg_richter, not {form}", "Give 'rate'.", entries["a"].place)
        b, m_min, m_max = needed(spec, form, "b", "m_min", "m_max")
        rate = 10 ** (spec.a - b * m_min) - 10 ** (spec.a - b * m_max)
    else:
        rate = _slip_m_yr(spec, entries) / _mean_slip_m(spec, entries, line, *every)
    return magnitudes, shares * rate * spec.rate_factor


def _shares(form: str, spec: SourceSpec, entries: Entries, refine: int) -> tuple[Shares, Shares]:
    """The earthquakes that are counted, whose shares sum to 1; and on the same scale, all that release moment."""
    if form == "single":
        counted = np.array([single_magnitude(spec, entries)]), np.ones(1)
        return counted, counted
    if form == "incremental":
        magnitudes, shares = np.array(sorted(needed(spec, form, "magnitude_weights")[0].items())).T
        with placed(entries["magnitude_weights"].place):
            check_weights(shares.tolist(), "magnitudes")
        return (magnitudes, shares), (magnitudes, shares)
    mass, m_min, m_max = _mass(form, spec, entries)
    edges, fine = distributions.bin_edges(m_min, m_max, spec.magnitude_bin / refine), np.linspace(0, m_max, 4001)
    if not (total := mass(edges).sum()) > 0:
        raise InputError(f"no earthquake lies between {m_min:g} and {m_max:g}", "Correct the magnitudes.")
    return (distributions.centres(edges), mass(edges) / total), (distributions.centres(fine), mass(fine) / total)


def _mass(form: str, spec: SourceSpec, entries: Entries) -> tuple[distributions.Mass, float, float]:
    purpose = form if spec.distribution else "with no magnitude or magnitude_relation, it"
    m_min, m_max = needed(spec, purpose, "m_min", "m_max")
    if m_max <= m_min:
        raise InputError(f"m_max {m_max:g} is not above m_min {m_min:g}", "Correct one.", entries["m_max"].place)
    if form == "normal":
        mass = distributions.normal(single_magnitude(spec, entries), needed(spec, form, "magnitude_sigma")[0])
    elif form == "youngs_coppersmith":
        mass = distributions.youngs_coppersmith(needed(spec, form, "b")[0], m_max)
    else:
        mass = distributions.gutenberg_richter(needed(spec, purpose, "b")[0])
    return mass, m_min, m_max


def single_magnitude(spec: SourceSpec, entries: Entries) -> float:
    relation = relation_of(spec, entries)
    if relation is None or not isinstance(spec, FaultSpec):
        return needed(spec, "a single earthquake", "magnitude")[0]
    if spec.length_km is None and spec.magnitude_floor is not None:
        return spec.magnitude_floor
    magnitude = relation.magnitude(*needed(spec, str(spec.magnitude_relation), *relation.needs))
    magnitude = max(rounded(magnitude, spec.magnitude_rounding), spec.magnitude_floor or -np.inf)
    if not 0 <= magnitude <= 10.5:
        place = entries.get("length_km", entries["magnitude_relation"]).place
        raise InputError(f"its size gives magnitude {magnitude:.1f}", "Give lengths in km.", place)
    return magnitude


def _slip_m_yr(spec: SourceSpec, entries: Entries) -> float:
    if not isinstance(spec, FaultSpec) or (spec.slip_rate_mm_yr is None and spec.activity is None):
        remedy = "Give rate, a or mean_interval_yr; or, for a fault, slip_rate_mm_yr or activity."
        raise InputError("it has no rate", remedy)
    if spec.slip_rate_mm_yr is not None:
        return spec.slip_rate_mm_yr / 1000
    if spec.activity not in spec.activity_slip_mm_yr:
        error = unknown(
            "activity class", entries["activity"].value, [name.upper() for name in spec.activity_slip_mm_yr]
        )
        raise InputError(error.cause, f"Define it under activity_slip_mm_yr. {error.remedy}", entries["activity"].place)
    return spec.activity_slip_mm_yr[spec.activity] / 1000


def _mean_slip_m(spec: SourceSpec, entries: Entries, line: ScaleLine, magnitudes: Floats, shares: Floats) -> float:
    """Slip over the whole fault for each earthquake that is counted."""
    assert isinstance(spec, FaultSpec)
    if (spec.slip_balance or ("matsuda1975" if magnitude_scale(spec, entries) == "Mj" else "moment")) != "moment":
        if len(magnitudes) > 1:
            raise InputError("Matsuda's slip per event is for a single magnitude", "Set 'slip_balance: moment'.")
        slope, offset = line("Mj")
        return slip_per_event_m(slope * magnitudes[0] + offset)
    area_km2 = math.prod(needed(spec, "balancing moment", "length_km", "width_km"))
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
