"""The orthographic plane in which outlines and traces are treated as flat figures."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from hazard.arrays import Floats
from hazard.errors import InputError
from hazard.geometry import sphere

MAX_NODES = 50_000_000  # in one grid or mesh: a guard against a mistyped spacing


def checked_points(points: ArrayLike, name: str, *, coordinates: int, at_least: int) -> Floats:
    """Rows of longitude, latitude and perhaps depth, without immediate repeats."""
    array = np.asarray(points, float)
    if array.ndim != 2 or array.shape[1] != coordinates or not np.isfinite(array).all():
        fields = "longitude and latitude" if coordinates == 2 else "longitude, latitude and depth"
        raise InputError(f"{name} is not a list of points", f"Give a finite {fields} for each point.")
    if (off := array[np.abs(array[:, 1]) > 90, 1]).size:
        raise InputError(f"{name} has latitude {off[0]:g}", "Write longitude first, then latitude.")
    moved = np.linalg.norm(np.diff(sphere.cartesian_km(*array.T), axis=0), axis=1) > 1e-6
    array = np.concatenate([array[:1], array[1:][moved]])
    if len(array) < at_least:
        raise InputError(f"{name} has too few distinct points ({len(array)})", f"Give at least {at_least}.")
    return array


def check_spacing(spacing_km: float) -> None:
    if not 0 < spacing_km < np.inf:
        raise InputError(f"the spacing is {spacing_km:g} km", "Give a positive distance.")


def unwrapped(lon: Floats) -> Floats:
    """Longitudes along a line, shifted by whole turns so that they do not jump at the antimeridian."""
    return lon - 360 * np.cumsum(np.round(np.diff(lon, prepend=lon[0]) / 360))


@dataclass(frozen=True)
class LocalPlane:
    """An orthographic projection, with x to the east and y to the north, in km."""

    lon: float
    lat: float

    @classmethod
    def around(cls, lon: Floats, lat: Floats) -> "LocalPlane":
        """Centred midway between the north-west and south-east corners of a line's bounding box."""
        lon = unwrapped(lon)
        corners = sphere.cartesian_km([lon.min(), lon.max()], [lat.max(), lat.min()])
        centre_lon, centre_lat, _ = sphere.geographic(corners.sum(axis=0))
        return cls(float(centre_lon), float(centre_lat))

    def project(self, lon: ArrayLike, lat: ArrayLike) -> Floats:
        """x and y along a new last axis."""
        dlam, phi, phi0 = np.radians(np.subtract(lon, self.lon)), np.radians(lat), np.radians(self.lat)
        x = np.cos(phi) * np.sin(dlam)
        y = np.cos(phi0) * np.sin(phi) - np.sin(phi0) * np.cos(phi) * np.cos(dlam)
        return sphere.EARTH_RADIUS_KM * np.stack([x, y], -1)

    def unproject(self, xy_km: Floats) -> tuple[Floats, Floats]:
        """Longitude and latitude of points of the plane."""
        height_km = np.sqrt(sphere.EARTH_RADIUS_KM**2 - np.sum(xy_km**2, -1, keepdims=True))
        axes = np.array(sphere.local_axes(self.lon, self.lat))
        return sphere.geographic(np.concatenate([xy_km, height_km], -1) @ axes)[:2]
