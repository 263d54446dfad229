"""Values that a record of ground acceleration cannot hold."""

from collections.abc import Mapping, Sequence
from itertools import permutations

import numpy as np

from hazard.arrays import Floats
from hazard.cautions import warn
from hazard.errors import InputError
from hazard.files.parsing.text import NINES, InputFile
from hazard.files.records.traces import Trace, is_scaled

HIGHEST_LIKELY_GAL = 4000.0  # about 4 g
SENTINELS = (*NINES, 99, 99.9, 99.99, 999.999, 9999.999, 12345)
LEAST_SAMPLES = 100  # in fewer, no pattern shows
LEAST_GAP = 10  # samples
SPIKE = 5.0  # times every sample but the three largest


def least_likely_peak(gal_per_unit: float, stated_in_file: bool) -> float:
    """Values in g or m/s2 that are taken for gal give a peak of a few gal or less."""
    if gal_per_unit != 1:
        return 0.0
    return 1.0 if stated_in_file else 10.0


def check_plain_values(values: Floats, unit: str | None, file: InputFile, lines: Sequence[int]) -> None:
    """One column, before its unit is applied."""
    sizes = np.abs(values)
    row = int(sizes.argmax())
    if sizes[row] in SENTINELS and sizes[row] > 2 * sizes.max(where=sizes < sizes[row], initial=0) and len(sizes) > 10:
        cause = f"{values[row]:g} seems to mark a missing sample"
        raise InputError(cause, "Fill the gap, or cut the record before it.", file.place(lines[row]))
    if len(values) >= LEAST_SAMPLES and sizes[row] > 0 and not is_scaled(unit) and (values == values.round()).all():
        text = f"Every value is a whole number, and is taken to be in {unit}."
        warn(f"{text} If they are raw counts, give the size of one, as in --unit 2.5e-4gal.", file.place())


def warn_of_values(components: Mapping[str, Trace]) -> None:
    traces = list(components.values())
    strongest = max(traces, key=lambda trace: np.abs(trace.acc_gal).max())
    peak_gal = np.abs(strongest.acc_gal).max()
    if peak_gal > HIGHEST_LIKELY_GAL:
        warn(f"A peak of {peak_gal:.0f} gal is hardly a ground motion's. Check the unit.", strongest.place)
    if 0 < peak_gal < strongest.unlikely_below_gal:
        warn(f"The peak is only {peak_gal:.3g} gal. Check that the values are not in g or m/s2.", strongest.place)
    if len(strongest.acc_gal) < LEAST_SAMPLES or peak_gal == 0:
        return
    for name, trace in components.items():
        acc_gal, levels = trace.acc_gal, len(np.unique(trace.acc_gal))
        findings = [
            "shows no motion at all. Its sensor may have been dead." if levels == 1 else _spike(acc_gal, trace.dt_s)
        ]
        if levels > LEAST_SAMPLES:  # a weak record of a few counts has flat tops and zeros anyway
            findings += [_gap(acc_gal, trace.dt_s), _flat_top(acc_gal)]
        for finding in filter(None, findings):
            warn(f"Component {name} {finding}", trace.place)
    _warn_of_pairs({name: trace for name, trace in components.items() if np.ptp(trace.acc_gal) > 0})


def _spike(acc_gal: Floats, dt_s: float) -> str:
    swing_gal = np.abs(acc_gal - np.median(acc_gal))
    if not swing_gal.max() > SPIKE * np.partition(swing_gal, -4)[-4] > 0:
        return ""
    at = int(swing_gal.argmax())
    text = f"has a lone spike of {acc_gal[at]:.4g} gal at {at * dt_s:g} s, which is taken as motion."
    return f"{text} Check that it is no glitch, and no number from a header."


def _gap(acc_gal: Floats, dt_s: float) -> str:
    moving, strong_gal = np.flatnonzero(acc_gal), 0.2 * np.abs(acc_gal).max()
    for gap in np.flatnonzero(np.diff(moving) > LEAST_GAP + 1):
        before, after = moving[gap], moving[gap + 1]
        edges = acc_gal[max(before - 5, 0) : before + 1], acc_gal[after : after + 6]
        if all(np.abs(edge).max() > strong_gal for edge in edges):
            return f"is 0 from {before * dt_s:g} to {after * dt_s:g} s, amid strong shaking. It seems to have a gap."
    return ""


def _flat_top(acc_gal: Floats) -> str:
    swing_gal = acc_gal - np.median(acc_gal)
    for signed in (swing_gal, -swing_gal):
        at_top = signed == signed.max()
        just_below = np.count_nonzero(signed > 0.95 * signed.max()) - at_top.sum()
        flat = at_top.sum() > max(3, just_below) and (at_top[1:] & at_top[:-1]).any()
        if flat and signed.max() > 0.5 * np.abs(swing_gal).max():
            text = f"stands at {acc_gal[at_top][0]:.4g} gal for {at_top.sum()} samples."
            return f"{text} It seems clipped, so that its peak and spectrum are too low."
    return ""


def _warn_of_pairs(components: Mapping[str, Trace]) -> None:
    for (name, trace), (other_name, other) in permutations(components.items(), 2):
        if trace.place != other.place and name < other_name and np.array_equal(trace.acc_gal, other.acc_gal):
            warn(f"This holds the same values as {trace.place}, and counts as another component.", other.place)
        slope = np.gradient(other.acc_gal, other.dt_s)
        if np.abs(slope - trace.acc_gal).sum() < 0.3 * np.abs(trace.acc_gal).sum():
            text = (
                f"Component {other_name} is the integral of {name}: a velocity or displacement, taken as acceleration."
            )
            warn(f"{text} Remove it, or head it 'velocity' or 'displacement'.", other.place)
