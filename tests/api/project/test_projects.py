"""hazard init, hazard check, and the schemas."""

import json
import re
from pathlib import Path

import jsonschema
import pytest
import yaml

import hazard
from hazard.files.parsing.shipped import shipped_names
from hazard.files.trees.schemas import schema_files

ROOT = Path(__file__).parents[3]
QUICK = {"periods": 0.02, "levels": [100, 400], "fractiles": "none"}

# file, old text, new text, and what `check` must say at that line
ERRORS = [
    ("site.yaml", "lat: 37.5", "lat: 137.5", "beyond ±90"),
    ("site.yaml", "vp_km_s:", "vp_kms:", "Did you mean 'vp_km_s'"),
    ("site.yaml", "value: 1.0", "value: 1000", "vs_km_s is '1000'"),
    ("tree.yaml", "sigma: 0.53", "sigma: -1", "sigma is '-1'"),
    ("tree.yaml", "truncation:", "truncaton:", "Did you mean 'truncation'"),
    ("tree.yaml", "max_distance_km", "max_distance", "Did you mean 'max_distance_km'"),
    ("tree.yaml", "standing: assumed", "standing: guessed", "unknown standing"),
    ("tree.yaml", "takemura1998: 1/2", "takemura1989: 1/2", "unknown magnitude relation"),
    ("tree.yaml", "without: 1/2", "without: half", "'half' is not a number"),
    ("faults.csv", "width_km", "widht_km", "Did you mean 'width_km'"),
    ("faults.csv", "170,45", "170,145", "dip is '145'"),
    ("faults.csv", ",55,", ",long,", "length_km: 'long' is not a number"),
    ("zones.csv", "west,0.85", "west,-0.85", "b is '-0.85'"),
]


@pytest.fixture
def project(cli):
    assert cli("init").status == 0


def edit(file, old, new):
    text = Path(file).read_text("utf-8")
    Path(file).write_text(text.replace(old, new, 1), "utf-8")
    return text[: text.index(old)].count("\n") + 1


def listed():
    return [(row.file, row.line, f"{row.cause}. {row.remedy}") for row in hazard.check().errors.itertuples()]


@pytest.mark.parametrize("lon, lat, name", [(131.5, 33.1, "伊方"), (179.9, -38, "a: #b"), (-70, 80, "null")])
def test_a_new_project_runs_anywhere_and_says_that_it_is_invented(cli, lon, lat, name):
    assert cli("init", "new", "--lon", lon, "--lat", lat, "--name", name).status == 0
    assert "No errors" in cli("check", "new").out
    result = hazard.curves("new/site.yaml", **QUICK)
    assert (result.sources.annual_rate > 0).all() and result.sources.source.nunique() == 4
    assert set(result.curves.site) == {name} and set(result.curves.lon) == {lon}
    assert {"faults", "zones", "zone outlines"} <= {item["name"] for item in result.run["unverified"]}


@pytest.mark.parametrize("name", shipped_names("tree"))
def test_a_copy_gives_the_shipped_results_from_its_own_files(cli, name):
    assert cli("init", "copy", "--from", name).status == 0
    copy, shipped = hazard.curves("copy/site.yaml", **QUICK), hazard.curves("tomari", tree=name, **QUICK)
    assert copy.curves.equals(shipped.curves)
    outside = [item["file"] for item in copy.run["inputs"] if not item.get("file", "copy").startswith("copy")]
    assert all("ground_motion" in file for file in outside)


def test_init_overwrites_nothing(cli):
    Path("zones.csv").write_text("mine")
    outcome = cli("init")
    assert outcome.status == 2 and "zones.csv would be overwritten" in outcome.err
    assert [path.read_text() for path in Path().iterdir()] == ["mine"]


def test_every_error_is_listed_at_once_and_once(cli, project):
    expected = [(file, edit(file, old, new), words) for file, old, new, words in ERRORS]
    edit("tree.yaml", "best: 1/2", "best: 1/3")
    expected.append(("tree.yaml", edit("tree.yaml", "name: slip_rate", "name: slip"), "sum to 0.8333"))
    found = listed()
    for file, line, words in expected:
        assert [error[:2] for error in found if words in error[2]] == [(file, line)], words
    assert len(found) == len(expected)
    outcome = cli("check", "--quiet")
    assert outcome.status == 2 and outcome.err.count("Error: ") == len(expected) and not outcome.out
    assert len(json.loads(cli("check", "--json").out)["errors"]) == len(expected)


@pytest.mark.parametrize(
    "file, old, new, words",
    [
        *ERRORS,
        ("tree.yaml", "model: noda2002", "model: noda", "unknown ground-motion model"),
        ("tree.yaml", "table: faults.csv", "table: fault.csv", "cannot read"),
        ("tree.yaml", "outlines: zones.geojson", "outlines: z.geojson", "cannot read"),
        ("tree.yaml", "for_each: faults", "for_each: fualts", "unknown source or group"),
        ("tree.yaml", "for_each:", "foreach:", "Did you mean 'for_each'"),
        ("tree.yaml", "sets: magnitude_relation", "sets: relation", "unknown key"),
        ("tree.yaml", "branch_sets:", "branch_set:", "Did you mean 'branch_sets'"),
        ("tree.yaml", "kind: fault", "kind: falt", "unknown kind"),
        ("site.yaml", "tree: tree.yaml", "tree: wood.yaml", "no tree file"),
        ("zones.geojson", '"Polygon"', '"Point"', "its geometry is Point"),
    ],
)
def test_one_error_brings_no_others_and_stops_a_run(cli, project, file, old, new, words):
    line = edit(file, old, new)
    ((*place, message),) = listed()
    assert place == [file, line] and words in message
    outcome = cli("curves", "--site", "site.yaml")
    assert outcome.status == 2 and words in outcome.err


def test_check_takes_names_files_and_folders(cli, project):
    for target in ("tomari", "tomari-region", ".", "site.yaml", "tree.yaml"):
        assert "No errors. Sources:" in cli("check", target).out
    assert "its Xeq holds only at" in cli("check", "--site", "site.yaml", "--tree", "tomari").err
    assert [cli("check", target).status for target in ("schemas", "absent", "faults.csv")] == [2, 2, 2]


def test_the_published_schemas_are_current():
    published = {path.name: path.read_text("utf-8") for path in (ROOT / "schemas").glob("*.json")}
    current = published == schema_files()
    assert current, "Run tools/make_schemas.py"


def validator(kind):
    schema = json.loads(schema_files()[f"{kind}.schema.json"])
    jsonschema.Draft7Validator.check_schema(schema)
    return jsonschema.Draft7Validator(schema)


@pytest.mark.parametrize("kind, folder", [("site", "sites"), ("tree", "logic_trees")])
def test_the_schemas_accept_sound_files_and_mark_mistakes(project, kind, folder):
    schema, text = validator(kind), Path(f"{kind}.yaml").read_text("utf-8")
    assert Path(re.search(r"\$schema=(.*)", text)[1]).is_file()
    for sound in (text, *(path.read_text("utf-8") for path in (ROOT / folder).glob("*.yaml"))):
        schema.validate(json.loads(json.dumps(yaml.safe_load(sound))))
    for old, new in {
        "site": [("vp_km_s", "vp"), ("lon: 139.0", "lon: 400"), ("standing: assumed", "standing: guessed")],
        "tree": [("sigma: 0.53", "sigma: -1"), ("kind: zone", "kind: area"), ("rate_factor", "factor")],
    }[kind]:
        assert not schema.is_valid(yaml.safe_load(text.replace(old, new))), new
