"""Scenarios and maps take in memory whatever they take as a file, and give the same result."""

import pandas as pd
import pytest
import yaml
from matplotlib.figure import Figure

import hazard
from hazard.errors import InputError

PLANE = {"lon": 141.3, "lat": 43.0, "strike": 10, "dip": 45, "top_km": 3, "length_km": 12, "width_km": 10}
LARGE = PLANE | {"length_km": 80, "width_km": 18}
CATALOG = pd.DataFrame([{"scenario": "east", **PLANE, "asperities": 2}])
PROFILE = pd.DataFrame({"thickness_m": [200, None], "vs_m_s": [600, 3000], "density_g_cm3": [2.0, 2.6]})
CURVES = pd.DataFrame({"strain": [1e-6, 1e-3, 0.1], "g_ratio": [1, 0.5, 0.05], "damping": [0.02, 0.1, 0.2]})
COLUMN = pd.DataFrame(
    {"thickness_m": [8, None], "vs_m_s": [200, 600], "density_g_cm3": [1.8, 2.0], "soil": ["fine_sand", None]}
).assign(spt_n=[8, None], water_table_m=[1, None])
CELLS = pd.DataFrame({"mesh_code": [64414277, 64414278]})
SITE = {"lon": 141.35, "lat": 43.06}
QUICK = {"case": 1, "seeds": 1, "element": 3}


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def written(**contents):
    """The same arguments, as files."""
    for name, content in contents.items():
        if isinstance(content, dict):
            with open(f"{name}.yaml", "w") as stream:
                yaml.safe_dump(content, stream)
        else:
            content.to_csv(f"{name}.csv", index=False)
    return {name: f"{name}.yaml" if isinstance(content, dict) else f"{name}.csv" for name, content in contents.items()}


def assert_same(ours, theirs, but=()):
    assert list(ours) == list(theirs)
    for name in ours:
        pd.testing.assert_frame_equal(*(r[name].drop(columns=list(but), errors="ignore") for r in (ours, theirs)))


def hashed(result):
    return {item["file"] for item in result.run["inputs"] if item.get("sha256")}


def test_a_catalog_as_a_frame():
    result = hazard.recipe("east", catalog=CATALOG)
    assert_same(result, hazard.recipe("east", **written(catalog=CATALOG)))
    assert hashed(result) == {"<catalog>"}
    assert isinstance(result.plot("recipe"), Figure)


def test_waveforms_from_frames(tmp_path):
    given = {"catalog": CATALOG, "sites": pd.DataFrame([{"id": "a", **SITE}]), "profile": PROFILE, "column": COLUMN}
    result = hazard.scenario_waveforms("east", **given, **QUICK)
    assert not list(tmp_path.iterdir())
    assert hashed(result) >= {f"<{name}>" for name in given}
    assert_same(result, hazard.scenario_waveforms("east", **written(**given), **QUICK))
    assert all(isinstance(result.plot(name), Figure) for name in ("scenario", "recipe", "scenario"))


def test_a_site_holds_its_ground_and_a_column_its_curves():
    files = written(curves=CURVES, profile=PROFILE, column=COLUMN.assign(curves=["curves.csv", None]))
    site = written(site=SITE | {"profile": files["profile"], "column": files["column"]})
    expected = hazard.scenario_waveforms("east", catalog=CATALOG, **site, **QUICK)
    ground = {"profile": PROFILE, "column": COLUMN.assign(curves=[CURVES, None])}
    result = hazard.scenario_waveforms("east", catalog=CATALOG, site=SITE | ground, **QUICK)
    assert_same(result, expected, but=["site"])
    assert "<curves>" in hashed(result)
    sites = pd.DataFrame([SITE | {"column": ground["column"]}])
    result = hazard.scenario_waveforms("east", catalog=CATALOG, sites=sites, profile=PROFILE, **QUICK)
    assert_same(result, expected, but=["site"])


def test_a_recipe_stands_for_its_scenario():
    source = {"catalog": CATALOG, "start": [(2, 8), (9, 8)]}
    recipe, options = hazard.recipe("east", **source), {"site": SITE, **QUICK, "case": 2}
    result, expected = (
        hazard.scenario_waveforms(recipe, **options),
        hazard.scenario_waveforms("east", **source, **options),
    )
    assert_same(result, expected)
    assert result.run == expected.run
    with pytest.raises(InputError, match="--start: the recipe has made the source already"):
        hazard.intensity_map(recipe, start=(1, 1))
    with pytest.raises(InputError, match="a result of scenario is not a scenario"):
        hazard.intensity_map(result)


def test_a_simple_map_from_frames():
    given = {"avs30": CELLS.assign(avs30_m_s=[200, 500]), "population": CELLS.assign(population=[10, 20])}
    result = hazard.intensity_map("tsukisamu", **given)
    assert_same(result, hazard.intensity_map("tsukisamu", **written(**given)))
    assert hashed(result) >= {"<avs30>", "<population>"}
    assert isinstance(result.plot("map"), Figure)


def test_a_waveform_map_from_frames():
    options = {"method": "waveform", "catalog": CATALOG, "seeds": 1, "element": 3}
    given = {"column": CELLS.merge(COLUMN, how="cross"), "profile": CELLS.merge(PROFILE, how="cross")}
    expected = hazard.intensity_map("east", **written(**given), **options)
    assert_same(hazard.intensity_map("east", **given, **options), expected)
    result = hazard.intensity_map("east", column=CELLS.assign(column=[COLUMN, COLUMN]), profile=PROFILE, **options)
    assert_same(result, expected)
    assert all(isinstance(result.plot(name), Figure) for name in ("map", "cases", "liquefaction"))


def test_the_deep_structure_of_jshis_as_frames():
    layers = {"STN": [1, 2], "SVP": [2000, 5500], "SVS": [600, 3000], "SRO": [2000, 2600], "SQP": 100, "SQS": 100}
    given = {"profile": CELLS.assign(D1=[200, 300]), "profile_layers": pd.DataFrame(layers)}
    options = {"method": "waveform", "catalog": CATALOG, "avs30": CELLS.assign(avs30_m_s=300), **QUICK}
    assert_same(*(hazard.intensity_map("east", **form, **options) for form in (given, written(**given))))


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"catalog": CATALOG.assign(dip=200)}, "<catalog>, row 0: dip 200 is out of range"),
        ({"catalog": CATALOG.drop(columns="dip")}, "<catalog>.*no column dip"),
        ({"catalog": [1, 2]}, "catalog: "),
        ({"catalog": {"scenario": "east"}}, "catalog: the dict is not a table"),
        ({"site": {"lon": 141, "latitude": 43}}, "<site>, latitude: "),
        ({"profile": PROFILE.assign(vs_m_s=[600, 3])}, "<profile>, row 1: vs_m_s 3 is out of range"),
        ({"column": COLUMN.assign(curves=[CURVES[::-1], None])}, "<curves>, row 1: strain does not increase"),
        ({"column": 3}, "column: "),
        ({"column": COLUMN, "soil_method": "eq"}, "--soil-method: unknown method"),
        ({"asperity": [3, 4]}, "asperity"),
        ({"asperity": 3}, "asperity"),
        ({"start": 3}, "start"),
        ({"start": [(1, 2), 3]}, "start"),
        ({"q": {"q0": 100}}, "q"),
    ],
)
def test_bad_input_for_waveforms_is_named(arguments, message):
    with pytest.raises(InputError, match=message):
        hazard.scenario_waveforms("east", **{"catalog": CATALOG, "site": SITE, **QUICK} | arguments)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"avs30": CELLS.assign(avs30_m_s=[200, 9])}, "<avs30>, row 1: AVS30 is not within"),
        ({"avs30": CELLS.assign(mesh_code=64414277, avs30_m_s=200)}, "<avs30>, row 1: .* already on row 0"),
        ({"avs30": [200, 300]}, "avs30: "),
        ({"population": CELLS.assign(population=[-1, 2])}, "<population>, row 0: population is negative"),
        ({"population": CELLS}, "<population>.*no column population"),
        ({"tokyo_datum": [1]}, "tokyo.datum"),
        ({"grid": [141, 43, None]}, "grid"),
        ({"method": "waveform", "column": CELLS}, "<column>.*no column thickness_m"),
        ({"method": "waveform", "water_table": 2}, "--water-table: it is for soil columns"),
    ],
)
def test_bad_input_for_a_map_is_named(arguments, message):
    with pytest.raises(InputError, match=message):
        hazard.intensity_map("tsukisamu", **{"avs30": CELLS.assign(avs30_m_s=300)} | arguments)


def test_a_comparison_from_dicts_and_frames():
    fault = {"kind": "fault", "planes": [PLANE], "rake": 90, "magnitude": 6.2, "magnitude_scale": "Mw", "rate": 1e-3}
    tree = {"ground_motion": {"model": "zhao2006_crustal"}, "sources": {"east": fault}}
    tree["deterministic"] = {"check": {"source": "east", "method": ["spectrum", "waveforms"]}}
    design = pd.DataFrame({"period_s": [0.1, 1], "sa_gal": [300, 100]})
    given = {"site": SITE | {"vs30_m_s": 600}, "tree": tree, "design": design, "profile": PROFILE}
    result = hazard.compare(**given, seeds=2, element=3)
    assert_same(result, hazard.compare(**written(**given), seeds=2, element=3), but=["site", "name"])
    assert set(result.exceedances["kind"]) == {"spectrum", "waveforms"}
    assert hashed(result) >= {f"<{name}>" for name in given}
    assert isinstance(result.plot("compare"), Figure)
    with pytest.raises(InputError, match="<design>, row 1: "):
        hazard.compare(**given | {"design": design.assign(sa_gal=[300, -1])})
    with pytest.raises(InputError, match=r"--element: .* elements"):
        hazard.compare(**given | {"tree": tree | {"sources": {"east": fault | {"planes": [LARGE]}}}}, element=0.11)
