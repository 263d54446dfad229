"""What the models of one tree must have in common for their hazard to be summed or averaged."""

from collections.abc import Callable, Sequence

import numpy as np

from hazard.errors import InputError
from hazard.ground_motion.base import GroundMotionModel, Inputs, Measure

# Definitions of the horizontal whose medians agree (Beyer and Bommer, 2006; recalled).
AVERAGE_HORIZONTALS = {"geometric mean", "GMRotI50", "either component", "unstated"}
UNLIKE_VELOCITIES = 2.0  # a ratio; assumed, and it only chooses when to warn


def check_dampings(models: Sequence[GroundMotionModel], measures: Sequence[Measure]) -> None:
    if len({model.damping for model in models}) > 1 and any(measure.imt == "SA" for measure in measures):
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
    return notes + _unlike_ground(models, measures, site)


def _unlike_ground(models: Sequence[GroundMotionModel], measures: Sequence[Measure], site: Inputs) -> list[str]:
    """Some models know the ground by the Vs of its rock, and others by Vs30."""
    read = {model.name: {"vs_km_s", "vs30_m_s"} & set(model.site_inputs(measures)) for model in models}
    by_rock = [name for name in read if read[name] == {"vs_km_s"}]
    by_vs30 = [name for name in read if read[name] == {"vs30_m_s"}]
    if not (by_rock and by_vs30):
        return []
    rock_m_s, vs30_m_s = 1000 * site["vs_km_s"], site["vs30_m_s"]
    unlike = np.maximum(rock_m_s / vs30_m_s, vs30_m_s / rock_m_s) > UNLIKE_VELOCITIES
    if not unlike.any():
        return []
    first = unlike.argmax()
    return [
        f"Motions on unlike ground are combined: Vs {rock_m_s[first]:g} m/s for {', '.join(by_rock)}, but "
        f"Vs30 {vs30_m_s[first]:g} m/s for {', '.join(by_vs30)}. Give vs_km_s and vs30_m_s of the same surface."
    ]


def _listed(models: Sequence[GroundMotionModel], trait: Callable[[GroundMotionModel], str]) -> str:
    return ", ".join(dict.fromkeys(f"{model.name} ({trait(model)})" for model in models))
