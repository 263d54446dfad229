"""The surface under a fault trace, meshed to its exact length and depth."""

import math
from dataclasses import dataclass
from functools import cached_property

from hazard.arrays import Floats, Ints
from hazard.geometry.fault_meshes import fitted_mesh
from hazard.geometry.plane import Plane
from hazard.geometry.windows import simple_fault_windows
from hazard.sources.mesh_ruptures import SimpleSurface


@dataclass(frozen=True)
class FittedSurface(SimpleSurface):
    """Its nodes are evenly spaced each way, as near `spacing_km` as a whole number of steps allows."""

    @classmethod
    def of_plane(cls, plane: Plane, spacing_km: float) -> "FittedSurface":
        sine = math.sin(math.radians(plane.dip))
        lon, lat, _ = plane.point([0, plane.length_km], -plane.top_km / sine)
        trace = tuple(zip(lon.tolist(), lat.tolist(), strict=True))
        return cls(trace, plane.dip, plane.top_km, plane.top_km + plane.width_km * sine, spacing_km)

    @cached_property
    def mesh(self) -> Floats:
        return fitted_mesh(self.trace, self.dip, self.top_km, self.bottom_km, self.spacing_km)

    def windows(self, area_km2: float, aspect_ratio: float) -> Ints:
        """Widths are stretched until the cells are square."""
        rows, columns = self.mesh.shape[:2]
        step_km = self.length_km / (columns - 1)
        stretch = step_km * (rows - 1) / self.width_km
        return simple_fault_windows((rows, columns), step_km, area_km2 * stretch, aspect_ratio / stretch)
