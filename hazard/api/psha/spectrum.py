"""One earthquake's spectrum, from one ground-motion model."""

from collections.abc import Collection, Mapping, Sequence
from typing import Unpack

import numpy as np

from hazard import report
from hazard.api.arguments import Numbers, Pairs, measures_for, pairs, within
from hazard.api.psha.study import motion_record, site_usage, split_overrides
from hazard.cautions import collects_warnings, warn
from hazard.errors import InputError, Place
from hazard.files.parsing.entries import SET, Entry
from hazard.files.parsing.in_memory import Name
from hazard.files.parsing.text import number_at
from hazard.files.results.columns import arrow_table
from hazard.files.results.hazard_tables import measure_columns, unit_of
from hazard.files.sites.site_files import bare_site, read_site
from hazard.files.trees.motion_specs import MotionReader
from hazard.ground_motion.base import DISTANCE_INPUTS, SITE_INPUTS
from hazard.runs.delivery import Delivery, OutputOptions
from hazard.runs.pictures import rows_of
from hazard.runs.record import run_record
from hazard.runs.result import Result

GEOMETRY = {  # the range of each
    "rake": (-180, 360),
    "dip": (0, 90),
    "ztor_km": (0, 700),
    "hypo_depth_km": (0, 700),
    **dict.fromkeys(DISTANCE_INPUTS, (0, 13_000)),
    "rx_km": (-13_000, 13_000),
}
NO_LONGER_THAN = (("rjb_km", "rrup_km"), ("ztor_km", "rrup_km"), ("rrup_km", "rhypo_km"), ("hypo_depth_km", "rhypo_km"))
FOR_HAZARD_ALONE = ("truncation", "tails", "magnitude_conversion")


@collects_warnings
def spectrum(
    model: str = "noda2002",
    *,
    magnitude: float,
    distance: float,
    site: Name | None = None,
    periods: Numbers | None = None,
    component: str = "horizontal",
    overrides: Pairs = None,
    **options: Unpack[OutputOptions],
) -> Result:
    """The median spectrum: the table `spectrum`. Magnitude and distance (km) are of the model's own kind.

    `overrides` gives the model's options, site parameters, and any other input that it needs, such as `rake`.
    """
    delivery, (for_site, entries) = Delivery(**options), split_overrides(overrides)
    site_input = bare_site(for_site) if site is None else read_site(site, for_site, Place("--site"))
    given = {name: _geometry(name, entries.pop(name).value) for name in GEOMETRY if name in entries}
    if "model" in entries and entries["model"].value != model:
        raise InputError("the model cannot be set here", "Name it with --model.", SET)
    motion = MotionReader().motion(entries | {"model": Entry(model, Place("--model"))}, SET)
    if not 0 <= (distance_km := within(distance, "--distance", -float("inf"))) < 13_000:
        raise InputError(f"{distance_km:g} is out of range", "Give 0 to 13,000 km.", Place("--distance"))
    values = dict.fromkeys(set(DISTANCE_INPUTS) - {"rx_km"}, distance_km) | given
    values["magnitude"] = within(magnitude, "--magnitude", 0, 10.5)
    inputs = {name: np.array([value]) for name, value in values.items()}
    inputs |= {name: site_input.sites.parameter(name) for name in SITE_INPUTS}
    if missing := [name for name in motion.model.requires if name not in inputs]:
        raise InputError(f"{model} also needs {', '.join(missing)}", f"Give each as --set {missing[0]}=VALUE.")
    for key in [
        *(name for name in given if name not in motion.model.requires),
        *(name for name in FOR_HAZARD_ALONE if name in entries),
    ]:
        warn(f"{key} has no effect on the median spectrum of {model}.", SET)
    _check_distances(motion.model.requires, values, given)
    if "xeq_km" in motion.model.requires:
        within(values["xeq_km"], "--distance")
    measures = measures_for(periods, component, [motion.model])
    for measure in measures:
        motion.check(measure)
    motion.model.check_sites(site_input.sites.ids, inputs)
    motion.model.check_magnitudes(inputs["magnitude"])
    ln_median, sigma = motion.predict(measures, inputs)
    table = arrow_table({
        **measure_columns(measures, np.arange(len(measures))),
        "median": np.exp(ln_median[:, 0]),
        "sigma": sigma[:, 0],
        "unit": [unit_of(measure, "gal")[0] for measure in measures],
        "damping": measures[0].damping,
    })  # fmt: skip
    used, warnings = site_usage(site_input, [motion], measures)
    if limits := [limit for limit, beyond in motion.outside(inputs).items() if beyond.any()]:
        warnings.append(f"Extrapolated outside the range of {model}: {'; '.join(limits)}.")
    settings = {"model": model, "magnitude": values["magnitude"], "distance": distance, "site": site}
    settings |= {"component": component, "set": pairs(overrides, "--set")}
    record = run_record("spectrum", settings, [*motion.provenance(measures), *used], warnings) | motion_record([motion])
    title = f"{model}: {motion.model.magnitude_scale} {magnitude} at {distance} km"
    plots = {"spectrum.png": lambda: report.spectra.draw_median(rows_of(table), title, record["notice"])}
    return delivery.finish({"spectrum": table}, record, plots)


def _geometry(name: str, text: object) -> float:
    value, (low, high) = number_at(text, name, SET), GEOMETRY[name]
    if not low <= value <= high:
        unit = "km" if name.endswith("_km") else "degrees"
        raise InputError(f"{name} is {value:g}", f"Give {low:,} to {high:,} {unit}.", SET)
    return value - 360 if name == "rake" and value > 180 else value


def _check_distances(required: Sequence[str], values: Mapping[str, float], given: Collection[str]) -> None:
    """--distance stands for every distance that --set does not give."""
    distances = [name for name in required if name in DISTANCE_INPUTS and name != "rx_km"]
    filled = [name for name in distances if name not in given]
    if distances and not filled:
        warn(f"it has no effect, since --set gives {' and '.join(distances)}.", Place("--distance"))
    if len(filled) > 1:
        warn(f"it stands for both {' and '.join(filled)}. Give one of them with --set.", Place("--distance"))
    for short, long in NO_LONGER_THAN:
        if short in required and long in required and values[short] > values[long]:
            warn(f"No rupture has {long} {values[long]:g} with {short} {values[short]:g}: it cannot be the shorter.")
