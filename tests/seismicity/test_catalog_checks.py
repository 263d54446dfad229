"""Steps of magnitude, repeats, gaps and options: the right b and rate, or a warning. All events here are invented."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from seismicity.test_catalog_statistics import boxes

import hazard

FAULTS = Path(__file__).parents[1] / "data" / "faults"
COUNT = 4000


def fault(folder, name, **options):
    return hazard.catalog(FAULTS / folder / name, zones=FAULTS / folder / "z.geojson", **options)


def invented(low=4.0):
    """Forty years of unrounded magnitudes, at the quantiles of b = 1 so that chance plays no part."""
    rng = np.random.default_rng(0)
    time = pd.Timestamp("1980-01-01") + pd.to_timedelta(rng.integers(0, 14_610 * 86_400, COUNT), "s")
    magnitudes = rng.permutation(low - np.log10((np.arange(COUNT) + 0.5) / COUNT))
    place = {"lon": rng.uniform(130, 145, COUNT).round(2), "lat": rng.uniform(30, 45, COUNT).round(2)}
    return pd.DataFrame({"time": time, **place, "depth": 10, "mw": magnitudes})


@pytest.fixture
def run(tmp_path):
    def call(*tables, box=(130, 30, 145.01, 45.01), **options):
        paths = [tmp_path / f"{number}.csv" for number in range(len(tables))]
        for table, path in zip(tables, paths, strict=True):
            table.to_csv(path, index=False)
        options = {"decluster": False, "min_magnitude": 4.5} | options
        result = hazard.catalog(paths, zones=boxes(tmp_path / "zones.geojson", all=box), **options)
        return result.zones.iloc[0], " ".join(result.run["warnings"])

    return call


def assert_true_to_the_law(zone, low=4.0):
    assert zone.b == pytest.approx(1, abs=0.02)
    assert zone.rate == pytest.approx(COUNT / 40 * 10 ** (low - zone.m_min), rel=0.025)


def test_short_headings_give_what_long_ones_do():
    short, long = (fault("catalog-day-column-ignored", name, min_magnitude=4) for name in ("short.csv", "long.csv"))
    assert short.zones.equals(long.zones) and not short.run["warnings"]
    assert (short.zones.events[0], round(short.zones.b[0], 2)) == (336, 0.86)


@pytest.mark.parametrize("name, step", [("tenths.csv", 0.1), ("mixed.csv", 0.1), ("converted.csv", 0.15)])
def test_mixed_and_converted_steps_give_the_b_that_made_them(name, step):
    result = fault("catalog-magnitude-steps", name, decluster=False)
    assert result.zones.b[0] == pytest.approx(1, abs=0.005) and result.run["magnitude_step"] == step


def in_steps(magnitudes, step, origin=0.0):
    return (origin + step * np.round((magnitudes - origin) / step)).round(2)


@pytest.mark.parametrize(
    "step, origin", [(0.1, 0), (0.01, 0), (0.1, 0.03), (0.085, 1.03), (0.067, 2.07), (0.25, 0), (1 / 3, 0)]
)
def test_any_regular_step_is_found(run, step, origin):
    events = invented()
    zone, warnings = run(events.assign(mw=in_steps(events.mw, step, origin)))
    assert_true_to_the_law(zone)
    assert not warnings


@pytest.mark.parametrize("share", [0.05, 0.2, 0.5, 0.8])
def test_tenths_among_hundredths(run, share):
    events = invented().sort_values("mw")
    in_tenths = np.arange(COUNT) * share % 1 < share
    zone, warnings = run(events.assign(mw=np.where(in_tenths, events.mw.round(1), events.mw.round(2))))
    assert_true_to_the_law(zone)
    assert not warnings


def test_a_bin_that_the_catalog_only_half_fills_is_not_fitted(run):
    events = invented().sort_values("mw")
    events["mw"] = np.where(np.arange(COUNT) % 2, events.mw.round(1), events.mw.round(2))
    zone, warnings = run(events[events.mw >= 4.5], rate_from=4.5)
    assert_true_to_the_law(zone)
    assert "The fit starts at the next, 4.6" in warnings


def test_half_units_among_tenths_draw_a_warning_and_the_option_mends_it(run):
    events = invented().sort_values("mw")
    events["mw"] = np.where(np.arange(COUNT) % 2, events.mw.round(1), in_steps(events.mw, 0.5))
    assert "--magnitude-step" in run(events)[1]
    zone, warnings = run(events, magnitude_step=0.5)
    assert_true_to_the_law(zone)
    assert not warnings and zone.m_max_observed == events.mw.max()


def test_a_conversion_that_was_rounded_again_draws_a_warning(run):
    events = invented()
    assert "heap on some values" in run(events.assign(mw=(in_steps(events.mw, 0.15) + 0.01).round(1)))[1]


@pytest.mark.parametrize("step", [0.01, 0.2])
def test_a_stated_step_that_the_magnitudes_belie(run, step):
    assert "do not fill" in run(invented().round({"mw": 1}), magnitude_step=step)[1]


@pytest.mark.parametrize("pattern, unit", [("%Y", "year"), ("%Y-01-01", "year"), ("%Y-%m", "month")])
def test_years_or_months_alone_are_not_declustered_in_silence(run, pattern, unit):
    events = invented()
    events["time"] = events.time.dt.strftime(pattern)
    assert f"dated only to the {unit}" in run(events, decluster=True)[1]
    zone, warnings = run(events)
    assert zone.years == 40 and not warnings


@pytest.mark.parametrize("hours", [0, 9])
def test_another_agencys_solutions_count_once(run, hours):
    events = invented().round({"mw": 1})
    time = events.time + pd.Timedelta(hours=hours, seconds=3)
    other = events.assign(time=time, lon=events.lon + 0.1, mw=events.mw + 0.2)[events.time > "2000"]
    zone, warnings = run(events, other, end=2019)
    assert zone.equals(run(events, end=2019)[0]) and f"{len(other):,} events" in warnings
    assert ("9 hours ahead" in warnings) == bool(hours)
    assert "listed twice" in run(pd.concat([events, other.assign(time=other.time - pd.Timedelta(hours=hours))]))[1]


def test_a_missing_file_is_noticed(run):
    events = invented()
    early, middle, late = (
        events[events.time.dt.year.between(*span)] for span in ((0, 1998), (1999, 2000), (2001, 3000))
    )
    assert not run(early, late, middle)[1]
    assert "no event from 199" in run(early, late)[1]


def test_longitudes_to_360(run):
    events = invented()
    assert run(events.assign(lon=events.lon + 100), box=(-130, 30, -114.99, 45.01))[0].events == run(events)[0].events


def test_swapped_coordinates_where_both_could_be_either(run):
    events = invented().assign(lon=lambda table: table.lon - 90)
    assert "swapped" in run(events.rename(columns={"lon": "lat", "lat": "lon"}), box=(40, 30, 55, 45))[1]
    assert not run(events, box=(40, 30, 55, 45))[1]


@pytest.mark.parametrize(
    "change, options, message",
    [
        (lambda table: table, {"box": (140, 30, 150, 45)}, "all (50%)"),
        (lambda table: table.assign(depth=0), {}, "depth of exactly 0"),
        (lambda table: table[table.mw > 6.1], {}, "none is below 6.1"),
        (lambda table: table[table.time < "1980-07"], {}, "days, which says little"),
        (lambda table: table.assign(mw=4.5 + (table.mw - 4) / 3), {}, "b is well outside"),
        (lambda table: table, {"completeness": "1900:6,1980:4.5"}, "give --start 1900"),
        (lambda table: table, {"completeness": "1980:4.5,2030:4.4"}, "2030:4.4 is not used"),
        (lambda table: table, {"completeness": "1980:4"}, "--min-magnitude counts from 4.5"),
        (lambda table: table[(table.time > "2000") | (table.mw > 5.5)], {"completeness": "1980:4.5"}, "4.5 from 2000"),
    ],
    ids=range(9),
)
def test_what_would_make_a_rate_wrong_draws_a_warning(run, change, options, message):
    assert message in run(change(invented()), **options)[1]


@pytest.mark.parametrize("year", [1090, 2990, 9190])
def test_a_year_mistyped_by_centuries_draws_a_warning(run, year):
    events = invented().round({"mw": 1}).astype({"time": str})
    events.loc[0, ["time", "mw"]] = f"{year}-05-10 00:00:00", 5.0
    assert "a date is mistyped" in run(events)[1]


def test_one_magnitude_far_above_the_rest_is_named(run):
    events = invented().round({"mw": 1}).query("mw < 7")
    assert "sets the m_max" not in run(events)[1]
    events.iloc[5, -1] = 8.6
    zone, warnings = run(events)
    assert zone.m_max == 8.6 and "One event, of magnitude 8.6" in warnings


@pytest.mark.parametrize(
    ("title", "heading", "depth_km", "warned"),
    [
        ("# Depths are in metres", "depth", 0.7, False),
        ("深さの単位：ｍ", "深さ", 0.7, False),
        ("depth (ft)", "depth", 0.21336, False),
        ("# depth in m", "depth_km", 700, True),
        ("# any depth M>4, depth error (m) left out", "depth", 700, False),
    ],
)
def test_a_unit_of_depth_in_a_title(tmp_path, title, heading, depth_km, warned):
    table = invented()[:50].assign(depth=700).rename(columns={"depth": heading})
    (tmp_path / "c.csv").write_text(f"{title}\n{table.to_csv(index=False)}", "utf-8")
    result = hazard.catalog(
        tmp_path / "c.csv", zones=boxes(tmp_path / "z.json", all=(130, 30, 146, 46)), min_magnitude=4
    )
    assert result.zones.depth_km[0] == pytest.approx(depth_km)
    assert ("is followed" in " ".join(result.run["warnings"])) == warned
