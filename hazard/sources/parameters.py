"""Refusals of a source's parameters. They name the parameter, so that a reader can say where it was written."""

import math
from collections.abc import Collection

from hazard.errors import InputError


class ParameterError(InputError):
    """`names` are those that may be at fault, the likeliest first."""

    def __init__(self, cause: str, remedy: str, *names: str) -> None:
        super().__init__(cause, remedy)
        self.names = names


def needed(holder: object, purpose: str, *names: str) -> list:
    """The values of parameters that are optional in general, but not here."""
    if missing := [name for name in names if getattr(holder, name, None) is None]:
        raise InputError(f"{purpose} needs {', '.join(missing)}", "Add the key, or a column of that name.")
    return [getattr(holder, name) for name in names]


def check_weights(weights: Collection[float], what: str, name: str, tolerance: float = 1e-9) -> None:
    if abs((total := math.fsum(weights)) - 1) > tolerance or min(weights) < 0:
        cause = f"the weights of the {what} sum to {total:.10g}, not 1"
        raise ParameterError(cause, "Correct them. They are never rescaled.", name)


def check_layer(top_km: float, bottom_km: float, depths_km: Collection[float] = ()) -> None:
    """The seismogenic layer, and the hypocentral depths that it must hold."""
    layer = f"the seismogenic layer, {top_km:g} to {bottom_km:g} km,"
    if top_km < 0:
        raise ParameterError(f"{layer} starts above the ground", "Depths are positive downward.", "top_km")
    if bottom_km <= top_km:
        raise ParameterError(f"{layer} has a bottom that is not below top_km", "Give a greater depth.", "bottom_km")
    if not all(top_km <= depth_km <= bottom_km for depth_km in depths_km):
        cause = f"{layer} does not hold every hypocentral depth"
        raise ParameterError(cause, "Move the hypocentres, or widen the layer.", "depths", "depth_km")
