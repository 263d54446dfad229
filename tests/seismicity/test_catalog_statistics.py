"""Declustering, completeness, b and rates: against synthetic truth, closed forms and SeismoStats."""

import hashlib
import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy import optimize, stats

import hazard
from hazard.seismicity.completeness import complete_magnitude, complete_periods
from hazard.seismicity.declustering import mainshocks, windows
from hazard.seismicity.events import DAY_S, Events
from hazard.seismicity.recurrence import annual_rate, weichert
from hazard.seismicity.zones import Observation, fit_zone

PEER = json.loads((Path(__file__).parents[1] / "data" / "seismostats.json").read_text())
SHARED_CATALOGS = [name for name in PEER if name.endswith(".csv")]


def sizes(rng, count, b, low=5.0, high=8.0):
    """Truncated Gutenberg–Richter magnitudes, rounded to tenths."""
    tail = 10 ** (-b * (high - low + 0.1))
    return np.round(low - 0.05 - np.log10(rng.uniform(tail, 1, count)) / b, 1)


def poisson(rng, rate, b, start=1920, end=2020, box=(130, 30, 145, 45), low=5.0):
    count = rng.poisson(rate * (end - start))
    columns = {"year": rng.uniform(start, end, count), "mj": sizes(rng, count, b, low)}
    columns |= {"lon": rng.uniform(box[0], box[2], count), "lat": rng.uniform(box[1], box[3], count)}
    return pd.DataFrame(columns | {"depth_km": rng.normal(12, 3, count).round(1)})


def boxes(path, **zones):
    def feature(name, west, south, east, north):
        ring = [[west, south], [east, south], [east, north], [west, north], [west, south]]
        return {"type": "Feature", "properties": {"id": name}, "geometry": {"type": "Polygon", "coordinates": [ring]}}

    features = [feature(name, *box) for name, box in zones.items()]
    path.write_text(json.dumps({"type": "FeatureCollection", "features": features}))
    return path


@pytest.fixture
def analyse(tmp_path):
    def run(events, zones=None, **options):
        events.to_csv(tmp_path / "events.csv", index=False)
        outlines = boxes(tmp_path / "zones.geojson", **zones or {"all": (130, 30, 145, 45)})
        return hazard.catalog(tmp_path / "events.csv", zones=outlines, **options)

    return run


@pytest.mark.parametrize("periods", [[(5.0, 1920.0)], [(5.0, 1990.0), (5.5, 1960.0), (6.5, 1920.0)]])
@pytest.mark.parametrize("b", [0.7, 1.1])
def test_stated_errors_are_the_scatter_of_300_synthetic_catalogs(periods, b):
    rng, watch, scores = np.random.default_rng(1), Observation(5.0, 0.1, periods, 2020.0), []
    for _ in range(300):
        count = rng.poisson(1000)
        magnitudes, years = sizes(rng, count, b, high=9.5), rng.uniform(1920, 2020, count)
        seen = watch.counted(magnitudes, years)
        fit = fit_zone(magnitudes[seen], years[seen], np.full(seen.sum(), 10.0), watch, 9.5, 10)
        high, high_sigma = fit.rate_from(6.0, 0.1)
        scores.append([
            (fit.b - b) / fit.b_sigma, (fit.b_aki_utsu - b) / fit.b_aki_utsu_sigma, (fit.rate - 10) / fit.rate_sigma,
            (high - 10 * 10 ** (-b * (6 - 4.95))) / high_sigma,
        ])  # fmt: skip
    assert np.mean(scores, axis=0) == pytest.approx(0, abs=0.3)
    assert np.std(scores, axis=0) == pytest.approx(1, abs=0.13)


def test_two_zones_give_back_their_b_rate_and_depth(analyse):
    rng, zones = np.random.default_rng(2), {"west": (130, 30, 137, 45), "east": (137, 30, 145, 45)}
    events = pd.concat([poisson(rng, 30, 0.8, box=zones["west"]), poisson(rng, 12, 1.15, box=zones["east"])])
    found = analyse(events, zones, decluster=False, start=1920, end=2019).zones
    assert (abs(found.b - [0.8, 1.15]) < 2.5 * found.b_sigma).all() and (found.b_sigma < 0.04).all()
    assert (abs(found.rate - [30, 12]) < 2.5 * found.rate_sigma).all()
    assert [*found.depth_km, *found.depth_sigma_km] == pytest.approx([12, 12, 3, 3], abs=0.25)
    # By the distribution that made them, 14.2% and 6.2% of the events are above 6.
    high = analyse(events, zones, decluster=False, rate_from=6).zones
    assert (abs(high.rate - [4.25, 0.74]) < 2.5 * high.rate_sigma).all() and high.m_min.tolist() == [6, 6]
    assert found.events.sum() == len(events) and found.years.tolist() == [100, 100]


def test_missed_events_are_noticed_and_allowed_for(analyse):
    events = poisson(np.random.default_rng(3), 40, 0.9)
    events = events[(events.year > 1970) | (events.mj >= 6)]
    unaware, aware = (analyse(events, decluster=False, completeness=own) for own in (None, "auto"))
    assert any("looks complete only" in warning for warning in unaware.run["warnings"])
    used = aware.completeness.query("basis == 'used'")
    assert used.magnitude.tolist() == [5, 6] and used.start.tolist() == pytest.approx([1970, 1920], abs=1)
    zone = aware.zones.iloc[0]
    assert abs(zone.b - 0.9) < 2.5 * zone.b_sigma and abs(zone.rate - 40) < 2.5 * zone.rate_sigma


def test_a_steady_catalog_is_seldom_called_incomplete():
    rng = np.random.default_rng(4)
    found = [complete_periods(sizes(rng, 500, 1), rng.uniform(1920, 2020, 500), 5, 1920, 2020) for _ in range(200)]
    assert sum(periods != [(5, 1920)] for periods in found) <= 4


def test_the_complete_magnitude_lies_above_where_detection_fades():
    rng = np.random.default_rng(5)
    magnitudes = sizes(rng, 200_000, 1, low=2)
    detected = magnitudes[rng.random(len(magnitudes)) < np.minimum(1, 10 ** (3 * (magnitudes - 3)))]
    assert complete_magnitude(detected, 0.1) == pytest.approx(3.2)
    assert complete_magnitude(magnitudes, 0.1) == 2


def test_added_aftershocks_are_removed(analyse):
    rng = np.random.default_rng(6)
    background = poisson(rng, 3, 0.9)
    parents = background[background.mj >= 6.2].sample(600, replace=True, random_state=0)
    children = parents.assign(
        year=parents.year + rng.uniform(0, 0.5, 600), lat=parents.lat + rng.uniform(-0.2, 0.2, 600), mj=5.1
    )
    zone = analyse(pd.concat([background, children]), start=1920, end=2019).zones.iloc[0]
    assert 0.95 * len(background) < zone.events <= len(background) + 20
    assert abs(zone.b - 0.9) < 2.5 * zone.b_sigma


def test_windows_follow_the_table_of_gardner_and_knopoff():
    distance_km, days = windows(np.array([5.0, 6.0, 7.0, 8.0]))
    assert distance_km == pytest.approx([40, 54, 70, 94], rel=0.02)
    assert days == pytest.approx([155, 510, 915, 985], rel=0.08)


@pytest.mark.parametrize("lon, lat", [(140, 38), (180, -20), (0, 88.4)])
def test_the_indexed_search_finds_what_comparing_every_pair_does(lon, lat):
    rng, count = np.random.default_rng(7), 1200
    lon, lat = (lon + rng.uniform(-3, 3, count) + 180) % 360 - 180, lat + rng.uniform(-1.5, 1.5, count)
    days, magnitude, blank = rng.uniform(0, 30_000, count), sizes(rng, count, 0.9, 4), np.full(count, "", object)
    free, expected, (reach_km, span) = np.ones(count, bool), np.zeros(count, bool), windows(magnitude)
    x, y = np.radians([lon, lat])
    for i in np.lexsort([days, -magnitude]):
        if free[i]:
            haversine = np.sin((y - y[i]) / 2) ** 2 + np.cos(y) * np.cos(y[i]) * np.sin((x - x[i]) / 2) ** 2
            free &= (2 * 6371 * np.arcsin(np.sqrt(haversine)) > reach_km[i]) | (abs(days - days[i]) > span[i])
            expected[i] = True
    assert (mainshocks(Events(days * DAY_S, lon, lat, lat * 0, magnitude, blank, blank)) == expected).all()


@pytest.mark.parametrize("name", SHARED_CATALOGS)
def test_agreement_with_seismostats(shared, tmp_path, name):
    def run(**options):
        everywhere = boxes(tmp_path / "zones.geojson", japan=(100, 0, 170, 60))
        return hazard.catalog(shared(f"outside/catalogs/{name}"), zones=everywhere, **options)

    peer, declustered = PEER[name], run()
    flags = declustered.events.sort_values(["time", "lon"]).mainshock.to_numpy(np.uint8)
    assert (len(flags), flags.sum()) == (peer["events"], peer["mainshocks"])
    assert hashlib.sha256(flags.tobytes()).hexdigest() == peer["flags_sha256"]
    for result, key in ((declustered, "utsu_mainshocks"), (run(decluster=False), "utsu_all")):
        assert result.zones.loc[0, ["b_aki_utsu", "b_aki_utsu_sigma"]].tolist() == pytest.approx(peer[key], rel=1e-6)
    unequal = run(completeness=peer["completeness"])
    assert abs(unequal.zones.b[0] - peer["weichert_b_sigma_rate"][0]) < unequal.zones.b_sigma[0]
    # SeismoStats leaves out the empty bins, which Weichert keeps. Without them the two must agree closely.
    centres, counts, years = unequal.recurrence.query("events > 0")[["magnitude", "events", "years"]].to_numpy().T
    b, b_sigma = weichert(centres, counts, years)
    rate = annual_rate(centres, counts.sum(), years, b, b_sigma)[0]
    assert [b, b_sigma, rate] == pytest.approx(peer["weichert_b_sigma_rate"], rel=1e-5)


def test_weichert_maximises_the_poisson_likelihood_of_every_bin_empty_or_not():
    centres, years = np.arange(5, 7.05, 0.25), np.repeat([20.0, 50.0, 120.0], 3)
    counts = np.array([31, 22, 9, 15, 6, 0, 5, 0, 0])

    def cost(guess):
        shares = 10 ** (-guess[0] * centres)
        return -stats.poisson.logpmf(counts, guess[1] * years * shares / shares.sum()).sum()

    best = optimize.minimize(cost, [1, 3], method="Nelder-Mead", options={"xatol": 1e-8, "fatol": 1e-12}).x
    b, b_sigma = weichert(centres, counts, years)
    assert [b, annual_rate(centres, counts.sum(), years, b, b_sigma)[0]] == pytest.approx(best, rel=1e-5)


def test_the_manual_gives_the_tomari_zones_as_they_are_computed(shared):
    root, events = Path(__file__).parents[2], shared("outside/catalogs/jma_japan_1926_2007_m45.csv")
    study = pd.read_csv(root / "catalogs" / "tomari_zones.csv", comment="#")
    rows = {zone.id: f"| {zone.id} | {zone.b:.2f} | {zone.rate:.3f} |" for zone in study.itertuples()}
    for decluster in (False, True):
        ours = hazard.catalog(
            events, zones="tomari_zones.geojson", max_depth=30, magnitude_scale="Mj", decluster=decluster
        )
        for zone in ours.zones.itertuples():
            b = f"{zone.b:.2f} ± {zone.b_sigma:.2f}" if zone.events >= 10 else "–"
            rows[zone.id] += f" {zone.events} | {b} | {zone.rate:.3f} |"
    assert "\n".join(rows.values()) in (root / "docs" / "catalogs.md").read_text("utf-8")
