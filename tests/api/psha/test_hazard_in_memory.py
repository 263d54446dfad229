"""The hazard functions from Python: inputs in memory, graphs, pictures and the one list of options."""

import configparser
import inspect
import json
import pickle
from dataclasses import dataclass
from pathlib import Path

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure

import hazard
from hazard.cli.curves import COMMANDS
from hazard.ground_motion.measures import Measure
from hazard.ground_motion.registry import REGISTERED
from hazard.psha.calculation import Settings
from hazard.psha.curve_points import CurvePoints

SITE = {"name": "plant", "lon": 140, "lat": 36, "vs30_m_s": 700}
POINT = {"kind": "point", "lon": 140.1, "lat": 36, "depth_km": 10, "rake": 90, "magnitude_scale": "Mw"}
TREE = {
    "ground_motion": {"model": "zhao2006_crustal"},
    "sources": {
        "near": POINT | {"magnitude": 6, "rate": 0.02},
        "far": POINT | {"lon": 141, "magnitude": 7, "rate": 0.1},
    },
    "branch_sets": [
        {
            "name": "depth",
            "shared_by": "all",
            "branches": {"shallow": {"weight": 0.4, "depth_km": 5}, "deep": {"weight": 0.6}},
        }
    ],
}
SITES = pd.DataFrame({"id": ["a", "b"], "lon": [140, 140.2], "lat": [36, 36.1], "vs30_m_s": [400, 500]})
COLUMN = pd.DataFrame({"thickness_m": [10, None], "vs_m_s": [200, 700], "density_t_m3": [1.8, 2], "damping": 0.02})
MOTION = pd.DataFrame({"time_s": np.arange(512) / 100, "ns_gal": np.random.default_rng(0).normal(0, 30, 512)})
JOB = Path(__file__).parents[3] / "benchmarks/jobs/site"


@pytest.fixture(autouse=True)
def empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def saved(name, content):
    Path(name).write_text(content.to_csv(index=False) if name.endswith(".csv") else json.dumps(content))
    return name


def assert_same_tables(ours, theirs):
    assert list(ours) == list(theirs)
    for name in ours:
        pd.testing.assert_frame_equal(ours[name], theirs[name], check_exact=True)


def hashed(result):
    return {item["file"] for item in result.run["inputs"] if item.get("sha256")}


@pytest.mark.parametrize("name", ["curves", "uhs", "disagg", "sensitivity", "tree"])
def test_dicts_give_what_their_files_do(name):
    function = getattr(hazard, name)
    result = function(SITE, tree=TREE)
    assert not list(Path().iterdir())
    assert {"<site>", "<tree>"} <= hashed(result)
    assert result.graph.edges["set:depth", "branch:depth:deep"]["weight"] == 0.6
    assert_same_tables(result, function(saved("site.yaml", SITE), tree=saved("tree.yaml", TREE)))


@pytest.mark.parametrize("sites", [SITES, SITES.to_dict("list")])
def test_a_table_of_sites(sites):
    result = hazard.curves(sites=sites, tree=TREE, periods="PGA")
    assert "<sites>" in hashed(result)
    assert_same_tables(result, hazard.curves(sites=saved("sites.csv", SITES), tree=TREE, periods="PGA"))


def test_a_column_and_its_motions():
    def surface(column, motion):
        soil = {"overrides": {"column": column}, "soil_motion": motion, "soil_method": "linear", "soil_sigma": 0.2}
        return hazard.curves(SITE, tree=TREE, periods=[0.2, 1], **soil)

    result = surface(COLUMN, MOTION)
    assert {"<overrides.column>", "<soil_motion>"} <= hashed(result)
    assert_same_tables(result, surface(saved("column.csv", COLUMN), [saved("motion.csv", MOTION)]))
    for name in ("amplification", "surface_curves", "surface_uhs"):
        assert isinstance(result.plot(name), Figure)


def test_a_job_as_a_dict():
    (parser := configparser.ConfigParser()).read(JOB / "job.ini")
    job = {key: value for section in parser.values() for key, value in section.items()}
    job |= {key: JOB / job[key] for key in job if key.endswith("_file")}
    job |= {"sites": [(135.75, 35.0)], "poes": np.array([0.1, 0.02, 0.005]), "mean": True, "truncation_level": 3}
    result = hazard.run(job)
    assert "<job>" in hashed(result) and result.graph.number_of_nodes()
    assert_same_tables(result, hazard.run(JOB))
    listed = hazard.run(job | {"sites": None, "sites_csv": SITES[["lon", "lat"]], "quantiles": None})
    assert listed.curves.lon.unique().tolist() == [140, 140.2]
    with pytest.raises(hazard.InputError, match="<job>, investigation_time: "):
        hazard.run(job | {"investigation_time": -1})


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"site": SITE | {"vs": 1}}, "<site>, vs: unknown key"),
        ({"site": SITES}, "site: cannot read a value of type DataFrame"),
        ({"tree": TREE | {"sources": {"near": POINT | {"magnitude": "x", "rate": 1}}}}, "sources.near.magnitude"),
        ({"sites": SITES.assign(lat=[36, 200])}, "<sites>, row 1: lat"),
        ({"sites": {"lon": [1, 2], "lat": [1]}}, "not a table"),
        ({"overrides": {1: 2}}, "type int"),
        ({"overrides": {"depth_km": object()}}, "overrides.depth_km"),
        ({"fix": [["depth", "deep"]]}, "type list"),
        ({"levels": {1: 2}}, "not a number"),
    ],
)
def test_bad_input_names_its_key_or_row(change, message):
    with pytest.raises(hazard.InputError, match=message):
        hazard.curves(**{"site": SITE, "tree": TREE} | change)


@pytest.mark.parametrize(
    ("name", "arguments", "pictures"),
    [
        ("curves", {"periods": [0.2, 1]}, ["curves", "sources", "uhs", "uhs_tripartite"]),
        ("curves", {"periods": [0.2, 1], "sites": SITES}, ["map", "curves", "uhs"]),
        ("disagg", {}, ["disagg", "cms"]),
        ("sensitivity", {}, ["sensitivity"]),
        ("tree", {}, ["tree"]),
    ],
)
def test_pictures_are_drawn_on_request(name, arguments, pictures):
    result = getattr(hazard, name)(SITE, tree=TREE, **arguments)
    assert all(result.plot(picture).axes for picture in pictures)
    assert not list(Path().iterdir())


def test_the_graph_is_plain_and_the_callers_own():
    result = hazard.tree("tomari", out="out", plot=False)
    graph = pickle.loads(pickle.dumps(result.graph))
    written = nx.read_graphml("out/tree.graphml")
    assert nx.is_directed_acyclic_graph(graph)
    assert dict(graph.nodes) == dict(written.nodes) and dict(graph.edges) == dict(written.edges)
    result.graph.clear()
    assert len(result.graph) == len(graph)


def test_uhs_has_the_arguments_of_curves_but_levels():
    expected = [name for name in inspect.signature(hazard.curves).parameters if name != "levels"]
    assert list(inspect.signature(hazard.uhs).parameters) == expected
    assert "soil_sigma : float" in hazard.uhs.__doc__ and "levels :" not in hazard.uhs.__doc__
    with pytest.raises(hazard.InputError, match="levels"):
        hazard.uhs("tomari", levels=[100])


def test_every_argument_of_curves_is_a_flag():
    arguments = set(inspect.signature(hazard.curves).parameters) - {"options"}
    assert arguments <= {option.name for option in COMMANDS[0].options}


def test_a_new_setting_is_recorded_with_no_further_code():
    @dataclass(frozen=True)
    class Extended(Settings):
        smoothing_km: float = 2.0

    assert Extended(CurvePoints((Measure("PGA"),), (np.ones(1),))).recorded()["smoothing_km"] == 2.0


def test_a_spectrum_takes_any_input_and_gives_tau_and_phi(request):
    class Wide(hazard.GroundMotionModel):
        name = "wide_and_offset"
        requires = ("magnitude", "repi_km", "ry0_km", "width_km", "backarc")
        imts, unit = ("PGA",), "gal"

        def ln_motion(self, measures, inputs):
            gal = 100 * inputs["width_km"] / (inputs["repi_km"] + inputs["ry0_km"]) / (1 + inputs["backarc"])
            return np.log(gal)[None], 0.3, 0.4

    hazard.register_model(Wide)
    request.addfinalizer(lambda: REGISTERED.pop(Wide.name))
    given = {"magnitude": 7, "distance": 20, "site": SITE}
    result = hazard.spectrum(Wide.name, **given, overrides={"width_km": 15, "ry0_km": 5, "backarc": True})
    assert result.spectrum.loc[0, ["median", "sigma", "tau", "phi"]].tolist() == pytest.approx([30, 0.5, 0.3, 0.4])
    assert result.plot("spectrum").axes
    with pytest.raises(hazard.InputError, match="also needs ry0_km, width_km"):
        hazard.spectrum(Wide.name, **given)
    assert hazard.spectrum(magnitude=7, distance=30, site="tomari").spectrum.tau.isna().all()


def test_one_sources_key_is_overridden_and_recorded():
    result = hazard.curves(SITE, tree=TREE, periods="PGA", overrides={"near.rate": np.float64(0.04)})
    sources = TREE["sources"] | {"near": TREE["sources"]["near"] | {"rate": 0.04}}
    assert result.run["settings"]["set"] == {"near.rate": 0.04}
    assert_same_tables(result, hazard.curves(SITE, tree=TREE | {"sources": sources}, periods="PGA"))
