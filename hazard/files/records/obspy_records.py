"""SAC, miniSEED, GSE2 and other seismological formats, through ObsPy, which is optional."""

import io
import re
import warnings
from collections import Counter
from contextlib import suppress
from functools import partial
from typing import Any

import numpy as np

from hazard.cautions import warn
from hazard.errors import InputError
from hazard.files.parsing.text import InputFile
from hazard.files.parsing.through_obspy import obspy_read
from hazard.files.records.channels import HORIZONTAL, direction_of
from hazard.files.records.checks import least_likely_peak
from hazard.files.records.formats import OBSPY_FORMATS
from hazard.files.records.traces import COUNTS, Trace, check_length, is_scaled, not_acceleration, settle_unit, time_step
from hazard.motion.waveform import VERTICAL, Origin

UNMARKED_FORMATS = ("SEGY", "SU", "AH", "GCF", "REFTEK130")  # only ObsPy can tell them
SAC_QUANTITIES = {6: "displacement", 7: "velocity", 8: "acceleration", 50: COUNTS}  # by the header's IDEP
_SEISMOMETER = re.compile(r"[A-Z][HP][ZNE123RT]")  # by its SEED code. L is in use for accelerometers too


def unmarked_format(file: InputFile) -> str | None:
    """Of a binary file that begins with no mark of its format."""
    from importlib.metadata import entry_points

    for name in UNMARKED_FORMATS:
        for recognises in entry_points(group=f"obspy.plugin.waveform.{name}", name="isFormat"):
            with suppress(Exception), warnings.catch_warnings(action="ignore"):
                if recognises.load()(io.BytesIO(file.data)):
                    return name
    return None


def read_with_obspy(file: InputFile, format_name: str, unit: str | None) -> list[Trace]:
    what = f"{OBSPY_FORMATS.get(format_name, (format_name,))[0]} file"
    read = partial(obspy_read, "read", file.data, format_name, what, file.place(), check_compression=False)
    _check_channels(read(headonly=True)[0], file)
    channels, complaints = read()
    for text in [text for text in complaints if "Sample spacing" not in text][:1]:  # that one is of rounding alone
        warn(f"ObsPy warns: {text}.", file.place())
    return [_trace(channel, file, unit) for channel in channels]


def read_channels(channels: list[Any], file: InputFile, unit: str | None) -> list[Trace]:
    """Traces that ObsPy has read already."""
    _check_channels(channels, file)
    return [_trace(channel, file, unit) for channel in channels]


def _check_channels(channels: list[Any], file: InputFile) -> None:
    pieces = Counter(channel.id for channel in channels if channel.stats.channel)
    if broken := [name for name, count in pieces.items() if count > 1]:
        cause = f"channel {broken[0]} is in {pieces[broken[0]]} pieces, with gaps or overlaps"
        raise InputError(cause, "Merge them, or cut the record to one piece.", file.place())
    if len(channels) > 3:
        cause = f"the file has {len(channels)} channels"
        raise InputError(cause, "Save the three of one sensor in a file of their own.", file.place())
    for channel in channels:
        check_length(channel.stats.npts, file.place())


def _trace(channel: Any, file: InputFile, unit: str | None) -> Trace:
    stats, place = channel.stats, file.place()
    if np.ma.is_masked(channel.data):
        raise InputError(f"channel {channel.id} has gaps", "Fill them, or cut the record to one piece.", place)
    if channel.data.dtype.kind not in "iuf" or not np.isfinite(values := np.array(channel.data, float)).all():
        raise InputError(f"channel {channel.id} holds values that are not numbers", "Give another.", place)
    if len(values) != stats.npts or len(values) < 2:
        cause = f"the header promises {stats.npts} samples, and there are {len(values)}"
        raise InputError(cause, "Give a whole record.", place)
    sac, stated = stats.get("sac", {}), stats.get("ascii", {}).get("unit") or None
    stated = None if stated in ("FLOAT", "INTEGER") else stated  # what ObsPy finds where the unit is blank
    quantity = SAC_QUANTITIES.get(sac.get("idep"), "")
    if quantity in ("velocity", "displacement"):
        raise not_acceleration(quantity, place)
    counts = quantity == COUNTS or (values.any() and (values == values.round()).all() and not stated)
    if _SEISMOMETER.fullmatch(stats.channel.upper()) and quantity != "acceleration":
        if counts or (stated or "").lower() == "counts":
            raise not_acceleration(f"the counts of a seismometer ({stats.channel}), which measures velocity", place)
        if not stated:
            text = f"Channel {stats.channel} is a seismometer's, which measures velocity."
            warn(f"{text} Its values are taken as acceleration: check that they have been converted.", place)
    if not (counts or stated or unit):
        raise InputError("the unit of acceleration is not stated", "Give --unit gal, g, m/s2 or nm/s2.", place)
    factor = settle_unit("counts" if counts else stated, unit, place)
    if is_scaled(unit):
        values -= values.mean()  # the recorder's offset
    elif abs(stats.calib - 1) > 1e-6:
        text = f"The header's calibration factor, {stats.calib:g}, is not applied."
        warn(f"{text} If the values need it, give it in the unit, as in --unit 0.01gal.", place)
    station = ".".join(filter(None, (stats.network, stats.station, stats.location)))
    return Trace(
        _direction(stats.channel, sac.get("cmpinc")),
        values * factor,
        float(f"{time_step(stats.delta, place):.7g}"),
        place,
        Origin(station) if station else None,
        start_s=stats.starttime.timestamp,
        unlikely_below_gal=least_likely_peak(factor, stated is not None),
    )


def _direction(code: str, from_up_deg: float | None) -> str:
    """By the channel's code. SAC's inclination settles a code that is a mere number, such as HN1."""
    direction = direction_of(code)
    if from_up_deg is None or direction in ("ns", "ew", VERTICAL):
        return direction
    if from_up_deg in (0, 180):
        return VERTICAL
    return direction or (HORIZONTAL if from_up_deg == 90 else "")
