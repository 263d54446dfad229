"""One earthquake's spectrum, from one ground-motion model."""

from typing import Unpack

import numpy as np

from hazard.api.arguments import Numbers, Pairs, measures_for, pairs, within
from hazard.api.delivery import Delivery, OutputOptions
from hazard.api.pictures import drawing, rows_of
from hazard.api.result import Result
from hazard.api.study import Name, motion_record, site_usage, split_overrides
from hazard.cautions import collects_warnings
from hazard.errors import InputError, Place
from hazard.files.columns import arrow_table
from hazard.files.entries import SET, Entry
from hazard.files.hazard_tables import measure_columns, unit_of
from hazard.files.motion_specs import MotionReader
from hazard.files.record import run_record
from hazard.files.site_files import bare_site, read_site
from hazard.files.text import number_at
from hazard.ground_motion.base import DISTANCE_INPUTS, RUPTURE_INPUTS, SITE_INPUTS

GEOMETRY = (*RUPTURE_INPUTS[1:], *DISTANCE_INPUTS)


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
    given = {name: number_at(entries.pop(name).value, name, SET) for name in GEOMETRY if name in entries}
    motion = MotionReader().motion(entries | {"model": Entry(model, Place("--model"))}, SET)
    values = dict.fromkeys(set(DISTANCE_INPUTS) - {"rx_km"}, within(distance, "--distance", -1e-300, 13_000)) | given
    values["magnitude"] = within(magnitude, "--magnitude", 0, 10.5)
    inputs = {name: np.array([value]) for name, value in values.items()}
    inputs |= {name: site_input.sites.parameter(name) for name in SITE_INPUTS}
    if missing := [name for name in motion.model.requires if name not in inputs]:
        raise InputError(f"{model} also needs {', '.join(missing)}", f"Give each as --set {missing[0]}=VALUE.")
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
    plots = {"spectrum.png": drawing("spectra.draw_median", rows_of(table), title, record["notice"])}
    return delivery.finish({"spectrum": table}, record, plots)
