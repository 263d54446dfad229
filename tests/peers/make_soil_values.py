"""Write tests/data/soil/motion.csv and pystrata.json: pystrata's response of five columns at three levels.

Needs pystrata (0.5.4). Nothing of hazard is used: the columns are read here.
"""

import csv
import json
from pathlib import Path

import numpy as np
import pystrata

DATA = Path(__file__).resolve().parents[1] / "data" / "soil"
COLUMNS = ("single", "soft", "inverted", "deep", "tabulated")
LEVELS_GAL = (50, 200, 500)
PERIODS_S = (0.01, 0.02, 0.03, 0.05, 0.07, 0.1, 0.15, 0.2, 0.3, 0.5, 1.0, 2.0, 3.0, 5.0)
DT_S, GRAVITY, STRAINS = 0.01, 9.80665, np.logspace(-7, -1, 241)

np.trapz = np.trapezoid  # pystrata calls it by the name that numpy has dropped


def make_motion():
    """Twenty seconds of filtered noise under an envelope, with a peak of 1."""
    time_s, f_hz = DT_S * np.arange(2000), np.fft.rfftfreq(2000, DT_S)
    shape = f_hz**2 / (0.5**2 + f_hz**2) * np.exp(-np.pi * 0.05 * f_hz)
    noise = np.fft.irfft(np.fft.rfft(np.random.default_rng(1).standard_normal(2000)) * shape)
    acc = noise * time_s**2 * np.exp(-time_s / 1.6)
    return np.round(acc / np.abs(acc).max(), 6)


def rows_of(path):
    return list(csv.DictReader(path.read_text().splitlines()))


def profile_of(path):
    rows, layers, depth_m, total_kpa = rows_of(path), [], 0.0, 0.0
    for row in rows:
        value = {key: float(cell or 0) for key, cell in row.items() if key != "curves"}
        weight, thickness = value["density_g_cm3"] * GRAVITY, value["thickness_m"]
        curves = [None, value.get("damping")]
        if value.get("reference_strain"):
            ratio = 1 / (1 + STRAINS / value["reference_strain"])
            curves = curves_of(STRAINS, ratio, value["damping"] + value["max_damping"] * (1 - ratio))
        elif row.get("curves", "").endswith(".csv"):
            curves = curves_of(*np.loadtxt(path.parent / row["curves"], delimiter=",", skiprows=1).T)
        soil = pystrata.site.SoilType("", weight, *curves)
        if row.get("curves") == "darendeli":
            water_kpa = 10 * max(depth_m + thickness / 2 - float(rows[0]["water_table_m"]), 0)
            mean_kpa = (total_kpa + weight * thickness / 2 - water_kpa) * 2 / 3
            plasticity, ocr = value["plasticity_index"], value["ocr"]
            soil = pystrata.site.DarendeliSoilType(weight, plasticity, ocr, mean_kpa, strains=STRAINS)
        layers.append(pystrata.site.Layer(soil, thickness, value["vs_m_s"]))
        depth_m, total_kpa = depth_m + thickness, total_kpa + weight * thickness
    return pystrata.site.Profile(layers)


def curves_of(strain, ratio, damping):
    curve = pystrata.site.NonlinearProperty
    return [curve("", strain, ratio, "mod_reduc"), curve("", strain, damping, "damping")]


def propagate(profile, acc_gal, dt_s, method, field="outcrop", tolerance=1e-4, samples=8192):
    """The motion and its transfer function to the surface. pystrata's own tolerance is in percent."""
    motion = pystrata.motion.TimeSeriesMotion("", "", dt_s, acc_gal / (100 * GRAVITY), samples)
    limits = {"tolerance": 100 * tolerance, "max_iterations": 200}
    calculator = {
        "linear": pystrata.propagation.LinearElasticCalculator(),
        "eql": pystrata.propagation.EquivalentLinearCalculator(**limits),
        "frequency": pystrata.propagation.FrequencyDependentEqlCalculator(use_smooth_spectrum=True, **limits),
    }[method]
    base = profile.location(field, index=-1)
    calculator(motion, profile, base)
    return motion, calculator.calc_accel_tf(base, profile.location("outcrop", index=0))


def measured(motion, transfer, periods_s=PERIODS_S):
    """PGA, then the spectrum, in gal."""
    spectrum = motion.calc_osc_accels(1 / np.array(periods_s), 0.05, transfer)
    return 100 * GRAVITY * np.array([motion.calc_peak(transfer), *spectrum])


if __name__ == "__main__":
    acc, results = make_motion(), []
    np.savetxt(
        DATA / "motion.csv", np.c_[DT_S * np.arange(len(acc)), acc], "%g", ",", header="time_s,ns_gal", comments=""
    )
    cases = [
        (name, level, method, "outcrop") for name in COLUMNS for level in LEVELS_GAL for method in ("eql", "frequency")
    ]
    cases += [(name, 200, method, "within") for name in ("soft", "deep") for method in ("linear", "eql")]
    for name, level, method, field in cases:
        profile = profile_of(DATA / f"{name}.csv")
        response = propagate(profile, level * acc, DT_S, method, field, samples=32768 if field == "within" else 8192)
        strains = [float(f"{layer.strain_max:.5g}") for layer in profile[:-1]] if method != "linear" else None
        case = {"column": name, "level_gal": level, "method": method, "input": field}
        case |= {"gal": measured(*response).round(3).tolist()}
        results.append(case | {"peak_strain": strains})
    cases_text = ",\n".join(map(json.dumps, results))
    (DATA / "pystrata.json").write_text(f'{{"periods_s": {list(PERIODS_S)}, "cases": [\n{cases_text}\n]}}\n')
