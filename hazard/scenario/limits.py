"""Where a characterised source lies beyond the earthquakes that the recipe was made from.

The bounds are wide: they catch a wrong unit or the wrong kind of earthquake, and pass every published sheet.
"""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from hazard.geometry.plane import Plane
from hazard.geometry.sphere import cartesian_km
from hazard.scenario.fault import Fault
from hazard.scenario.recipe import Source, crack_level, usual_moment_nm

CRUST_BOTTOM_KM, CRUST_WIDTH_KM = 40.0, 45.0
LARGEST_CRUSTAL_NM = 1.1e21  # of the data behind the third stage of the scaling; recalled
SLAB_TOP_KM = 15.0  # of the centre
FLATTEST_DEGREES = 5.0
MOMENT_FACTOR, LEVEL_FACTOR, MJ_GAP = 5.0, 1.25, 0.5
CRUSTAL_STRESS_MPA, INTRASLAB_STRESS_MPA = 50.0, 300.0  # of an asperity
SEGMENT_GAP_KM = 20.0
CRUSTAL_BETA_KM_S, INTRASLAB_BETA_KM_S, RHO_G_CM3 = (2.5, 4.2), (3.0, 5.0), (2.2, 3.6)


def doubts(source: Source) -> list[str]:
    """Warnings, each of which names the fault."""
    found = (*_of_planes(source.fault), *_of_medium(source.fault), *_of_moment(source), *_of_asperities(source))
    return [f"{source.fault.name}: {text}" for text in found]


def gap_km(one: Plane, other: Plane) -> float:
    """Roughly, the shortest distance between two planes."""
    steps = np.linspace(0, 1, 21)
    first, second = (
        cartesian_km(*plane.point(steps[:, None] * plane.length_km, steps[::5] * plane.width_km)).reshape(-1, 3)
        for plane in (one, other)
    )
    return float(np.linalg.norm(first[:, None] - second, axis=-1).min())


def stray_planes(planes: Sequence[Plane]) -> list[int]:
    """Those that no chain of near neighbours joins to the first."""
    joined, stray = [0], list(range(1, len(planes)))
    for reached in joined:  # which grows
        near = [number for number in stray if gap_km(planes[reached], planes[number]) < SEGMENT_GAP_KM]
        joined += near
        stray = [number for number in stray if number not in near]
    return stray


def _of_planes(fault: Fault) -> Iterator[str]:
    depths_km = np.array([plane.corners()[:, 2] for plane in fault.planes])
    width_km = max(plane.width_km for plane in fault.planes)
    if fault.kind == "intraslab":
        if depths_km.mean() < SLAB_TOP_KM:
            yield f"its centre is {depths_km.mean():.3g} km deep, which is shallow for an intraslab earthquake."
    elif depths_km.max() > CRUST_BOTTOM_KM or width_km > CRUST_WIDTH_KM:
        yield (
            f"a plane {width_km:.3g} km wide that reaches {depths_km.max():.3g} km deep is not a crustal fault, but "
            "the recipe and relations for crustal faults are used. Check that depths are in km. For an earthquake "
            "within a slab, set its kind to intraslab; there is no recipe here for plate boundaries."
        )
    elif flat := [plane.dip for plane in fault.planes if min(plane.dip, 180 - plane.dip) < FLATTEST_DEGREES]:
        yield f"a dip of {flat[0]:g}° is all but level. Is it in radians?"


def _of_medium(fault: Fault) -> Iterator[str]:
    beta_km_s = INTRASLAB_BETA_KM_S if fault.kind == "intraslab" else CRUSTAL_BETA_KM_S
    for key, (low, high), meaning in (("beta_km_s", beta_km_s, "Vs, not Vp,"), ("rho_g_cm3", RHO_G_CM3, "the density")):
        if not low <= (value := getattr(fault, key)) <= high:
            yield (
                f"{key} {value:g} is outside the {low:g} to {high:g} of rock around such a fault. "
                f"It is {meaning} at the depth of the source."
            )


def _of_moment(source: Source) -> Iterator[str]:
    fault, usual_nm = source.fault, usual_moment_nm(source.fault, source.area_km2)
    if abs(math.log(source.m0_nm / usual_nm)) > math.log(MOMENT_FACTOR):
        yield (
            f"the moment, {source.m0_nm:.3g} N m (Mw {source.mw:.1f}), is {source.m0_nm / usual_nm:.3g} times the "
            f"recipe's for {source.area_km2:,.0f} km². Check its unit, that it is the whole fault's, and that Mj "
            "was not given as Mw."
        )
    if fault.kind != "intraslab" and source.m0_nm > LARGEST_CRUSTAL_NM:
        yield (
            f"the moment, {source.m0_nm:.3g} N m, is beyond the crustal earthquakes of the recipe, which end at "
            f"{LARGEST_CRUSTAL_NM:g} N m. The source is extrapolated"
            + ("." if fault.mj else f", and Mj {source.mj:.1f} has no meaning.")
        )
    if fault.mj and abs(fault.mj - source.mj_of_moment) > MJ_GAP:
        yield (
            f"mj {fault.mj:g} is only reported. The shaking is that of the moment, whose Mj is "
            f"{source.mj_of_moment:.1f}: give m0_nm or mw to change it."
        )


def _of_asperities(source: Source) -> Iterator[str]:
    fault, asperities = source.fault, [region for segment in source.segments for region in segment.asperities]
    stress_mpa = max(region.stress_mpa for region in asperities)
    if stress_mpa > (INTRASLAB_STRESS_MPA if fault.kind == "intraslab" else CRUSTAL_STRESS_MPA):
        share = sum(region.area_km2 for region in asperities) / source.area_km2
        yield (
            f"an asperity's stress is {stress_mpa:,.0f} MPa, several times the usual, with asperities on {share:.1%} "
            "of the fault. Check their areas (km²), the moment and the short-period level."
        )
    level = math.hypot(*(crack_level(region.area_km2, region.stress_mpa, fault.beta_km_s) for region in asperities))
    if fault.short_period_level and abs(math.log(level / fault.short_period_level)) > math.log(LEVEL_FACTOR):
        yield (
            f"short_period_level {fault.short_period_level:.3g} is only reported. Waveforms follow the asperities' "
            f"areas and stress, which other rules or inputs fix, and whose level is {level:.3g} N m/s²."
        )
