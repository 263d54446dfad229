"""What the models of one tree must have in common for their hazard to be summed or averaged."""

from collections.abc import Callable, Sequence
from itertools import combinations

import numpy as np

from hazard.arrays import Floats
from hazard.errors import InputError
from hazard.ground_motion.base import GroundMotionModel, Inputs, Measure

# Definitions of the horizontal whose medians agree (Beyer and Bommer, 2006; recalled).
AVERAGE_HORIZONTALS = {"geometric mean", "GMRotI50", "either component", "unstated"}
UNLIKE_VELOCITIES = 2.0  # a ratio; assumed, and it only chooses when to warn


def check_dampings(models: Sequence[GroundMotionModel], measures: Sequence[Measure]) -> None:
    if len({model.damping for model in models}) > 1 and any(measure.kind.has_period for measure in measures):
        raise InputError(
            f"spectra of different dampings cannot be combined: {_listed(models, lambda m: f'{100 * m.damping:g}%')}",
            "Give every model the same damping, and make one run for each. A model without that option gives 5% alone.",
        )


def mixture_notes(models: Sequence[GroundMotionModel], measures: Sequence[Measure], site: Inputs) -> list[str]:
    notes = []
    kinds = {"average" if model.horizontal in AVERAGE_HORIZONTALS else model.horizontal for model in models}
    if len(kinds) > 1 and any(measure.component == "horizontal" for measure in measures):
        notes.append(
            "Unlike definitions of the horizontal component are combined, and none is converted: "
            f"{_listed(models, lambda model: model.horizontal)}."
        )
    return notes + _unlike_ground(models, site)


def ground_velocities(models: Sequence[GroundMotionModel], site: Inputs) -> dict[str, Floats]:
    """By model, the S-wave velocity in m/s that it is given for each site: Vs30, or else that of the rock."""
    velocities = {}
    for model in models:
        if "vs30_m_s" in (taken := (*model.requires, *model.optional)):
            velocities[model.name] = site["vs30_m_s"]
        elif "vs_km_s" in taken:
            velocities[model.name] = 1000 * site["vs_km_s"]
    return velocities


def _unlike_ground(models: Sequence[GroundMotionModel], site: Inputs) -> list[str]:
    velocities = ground_velocities(models, site)
    for first, second in combinations(velocities.values(), 2):
        if (unlike := np.maximum(first / second, second / first) > UNLIKE_VELOCITIES).any():
            listed = ", ".join(f"{name} ({values[unlike.argmax()]:g} m/s)" for name, values in velocities.items())
            return [f"Motions on unlike ground are combined: {listed}. Give vs_km_s and vs30_m_s of the same surface."]
    return []


def _listed(models: Sequence[GroundMotionModel], trait: Callable[[GroundMotionModel], str]) -> str:
    return ", ".join(dict.fromkeys(f"{model.name} ({trait(model)})" for model in models))
