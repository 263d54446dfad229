"""Record what SeismoStats finds in the two catalogs of ../shared/outside/catalogs.

Run with the Python of an environment that has seismostats 1.0.1. It writes tests/data/seismostats.json, which holds
statistics and no events, and does not import `hazard`.
"""

import hashlib
import json
from importlib.metadata import version
from pathlib import Path

import numpy as np
import pandas as pd
from seismostats.analysis import UtsuBValueEstimator
from seismostats.analysis.bvalue.weichert import estimate_b_weichert
from seismostats.analysis.declustering import GardnerKnopoffType1, GardnerKnopoffWindow

TESTS = Path(__file__).resolve().parents[1]
CATALOGS = TESTS.parents[1] / "shared" / "outside" / "catalogs"
LOWEST = 5.0
# For each file: completeness as {magnitude: year}, and the last year.
FILES = {
    "jma_japan_1926_2007_m45.csv": ({5.0: 1965, 6.0: 1926}, 2007),
    "comcat_japan_1990_2019_m45.csv": ({5.0: 2000, 5.5: 1990}, 2019),
}


def read(name):
    table = pd.read_csv(CATALOGS / name).rename(columns={"long": "longitude", "lat": "latitude", "mag": "magnitude"})
    table["time"] = pd.to_datetime(table.date + " " + table.time if "date" in table else table.time)
    table["magnitude"] = np.floor(table.magnitude * 10 + 0.5001) / 10
    table = table[table.magnitude >= LOWEST].drop_duplicates(["time", "longitude", "latitude", "magnitude"])
    return table.sort_values(["time", "longitude"]).reset_index(drop=True)


def utsu(magnitudes):
    estimator = UtsuBValueEstimator()
    estimator.calculate(magnitudes.to_numpy(), mc=LOWEST, delta_m=0.1)
    return [estimator.b_value, estimator.std]


def values(name, complete, last_year):
    events = read(name)
    main = GardnerKnopoffType1(GardnerKnopoffWindow())(events)
    edges = np.array([[magnitude - 0.05, year] for magnitude, year in complete.items()])
    sizes, times = events.magnitude[main].to_numpy(), events.time[main].to_numpy()
    weichert = estimate_b_weichert(sizes, times, edges, events.magnitude.max() + 0.05, last_year + 1)
    return {
        "events": len(events),
        "mainshocks": int(main.sum()),
        "flags_sha256": hashlib.sha256(np.asarray(main, np.uint8).tobytes()).hexdigest(),
        "utsu_all": utsu(events.magnitude),
        "utsu_mainshocks": utsu(events.magnitude[main]),
        "completeness": ",".join(f"{year}:{magnitude}" for magnitude, year in complete.items()),
        "weichert_b_sigma_rate": list(map(float, weichert[:3])),
    }


if __name__ == "__main__":
    found = {"seismostats": version("seismostats")} | {name: values(name, *own) for name, own in FILES.items()}
    (TESTS / "data" / "seismostats.json").write_text(json.dumps(found, indent=1) + "\n")
