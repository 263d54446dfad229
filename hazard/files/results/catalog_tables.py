"""The tables that a catalog's analysis gives."""

from collections.abc import Mapping, Sequence

import numpy as np
import pyarrow as pa

from hazard.arrays import Bools, Floats
from hazard.files.results.columns import Labels, arrow_table
from hazard.seismicity.completeness import Periods
from hazard.seismicity.events import Events
from hazard.seismicity.zones import ZoneFit
from hazard.seismicity.zoning import Seismicity, ZonedEvents


def zones_table(
    zoned: ZonedEvents, found: Seismicity, scale: str, floors: Sequence[float], rate_from: float | None
) -> pa.Table:
    """A tree's magnitudes are continuous, so m_min is by default the lower edge of the lowest bin."""
    fits, watch, largest = found.fits, found.watch, zoned.largest

    def of(*names: str) -> dict[str, Floats]:
        return {name: np.array([getattr(fit, name) for fit in fits.values()], float) for name in names}

    low, high = (np.fmax(largest, floor if floor > watch.lowest else np.nan) for floor in (floors[0], floors[-1]))
    rate, rate_sigma = np.array([fit.rate_from(rate_from, watch.step) for fit in fits.values()]).T
    return arrow_table({
        "id": list(fits),
        "events": np.array([fit.counts.sum() for fit in fits.values()], np.int64),
        **of("b", "b_sigma"),
        "rate": rate,
        "rate_sigma": rate_sigma,
        "m_min": round(watch.lowest - watch.step / 2, 6) if rate_from is None else rate_from,
        "m_max": low,
        "magnitude_scale": [scale],
        **of("depth_km", "depth_sigma_km"),
        "m_max_observed": largest,
        "m_max_model1": low,
        "m_max_model2": high,
        "m_complete": np.array(zoned.complete_magnitudes),
        **of("b_aki_utsu", "b_aki_utsu_sigma"),
        "years": np.array([fit.years.max() for fit in fits.values()]),
    })  # fmt: skip


def recurrence_table(fits: Mapping[str, ZoneFit]) -> pa.Table:
    parts = [(fit.centres, fit.counts, fit.years, *fit.cumulative_rates()) for fit in fits.values()]
    magnitude, counts, years, observed, fitted = map(np.concatenate, zip(*parts, strict=True))
    zone = Labels(list(fits), np.repeat(np.arange(len(fits)), [len(part[0]) for part in parts]))
    columns = {"id": zone, "magnitude": magnitude, "events": counts.astype(np.int64), "years": years}
    return arrow_table(columns | {"observed_rate": observed, "fitted_rate": fitted})


def completeness_table(periods: Mapping[str, Periods], end: float) -> pa.Table:
    basis, magnitude, start = zip(*((name, *period) for name in periods for period in periods[name]), strict=True)
    return arrow_table({"basis": basis, "magnitude": magnitude, "start": np.array(start, float), "end": end})


def events_table(events: Events, main: Bools, counted: Bools) -> pa.Table:
    def labels(values: np.ndarray) -> Labels:
        codes = {name: code for code, name in enumerate(dict.fromkeys(values))}
        return Labels(list(codes), np.fromiter(map(codes.__getitem__, values), np.int32, len(values)))

    table = arrow_table({
        "time": np.round(events.seconds * 1000).astype(np.int64),
        **{name: getattr(events, name) for name in ("lon", "lat", "depth_km", "magnitude")},
        "magnitude_type": labels(events.magnitude_type),
        "kind": labels(events.kind),
        "mainshock": main,
        "counted": counted,
    })  # fmt: skip
    return table.set_column(0, "time", table["time"].chunk(0).view(pa.timestamp("ms")))
