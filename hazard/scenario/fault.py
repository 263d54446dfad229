"""A scenario's fault, as a catalog or a tree states it."""

from dataclasses import dataclass

import numpy as np

from hazard.arrays import Floats
from hazard.geometry.plane import Plane
from hazard.geometry.projection import LocalPlane

KINDS = ("crustal", "long", "intraslab")


@dataclass(frozen=True)
class Segment:
    plane: Plane
    rake: float
    asperities: tuple[int, ...]  # how many; each further number is another model of the same fault
    asperity_area_km2: float | None = None  # None: by the recipe
    overlap_km2: float | None = None  # to take off its area

    @property
    def area_km2(self) -> float:
        return self.plane.length_km * self.plane.width_km


@dataclass(frozen=True)
class Fault:
    name: str
    segments: tuple[Segment, ...]
    kind: str = "crustal"
    title: str = ""
    m0_nm: float | None = None  # None: from the area
    mj: float | None = None  # None: from the moment
    short_period_level: float | None = None  # N m/s²; None: by the recipe
    beta_km_s: float = 3.4
    rho_g_cm3: float = 2.7
    fmax_hz: float = 6.0

    @property
    def planes(self) -> tuple[Plane, ...]:
        return tuple(segment.plane for segment in self.segments)

    @property
    def earthquake_kind(self) -> str:
        """Crustal or intraslab. A long fault has rules of its own in the recipe, but it is crustal too."""
        return "crustal" if self.kind == "long" else self.kind

    @property
    def rigidity_pa(self) -> float:
        return self.rho_g_cm3 * self.beta_km_s**2 * 1e9

    @property
    def rupture_velocity_km_s(self) -> float:
        """Geller (1976)."""
        return 0.72 * self.beta_km_s


def shared_area_km2(planes: tuple[Plane, ...]) -> Floats:
    """For each plane, its half of the area that lies above or below another."""
    shared = np.zeros(len(planes))
    if len(planes) > 1:
        import shapely

        local = LocalPlane(planes[0].lon, planes[0].lat)
        outlines = [shapely.MultiPoint(local.project(*plane.corners().T[:2])).convex_hull for plane in planes]
        for i, (plane, outline) in enumerate(zip(planes, outlines, strict=True)):
            if abs(plane.dip - 90) > 1:
                others = shapely.union_all(outlines[:i] + outlines[i + 1 :])
                shared[i] = plane.length_km * plane.width_km * outline.intersection(others).area / outline.area / 2
    return shared
