"""Tree and site files as an engineer writes them, and the mistakes that are made in them."""

import json
from pathlib import Path

import pandas as pd
import pytest
from doc_examples import example_files

import hazard

FILES = {
    "site.yaml": """\
name: 柏崎
lon: 138.6
lat: 37.43
vs_km_s: 0.7
tree: tree.yaml
""",
    "tree.yaml": """\
ground_motion: {model: noda2002, sigma: 0.53, truncation: 3}
defaults: {magnitude_scale: Mj, xeq_site: [138.6, 37.43]}
sources:
  faults: {kind: fault, table: faults.csv}
  背景:
    kind: zone
    outline: [[138, 37], [139, 37], [139, 38], [138, 38]]
    rate: 0.1
    b: 0.9
    m_min: 5
    m_max: 7
    depth_km: 10
branch_sets:
  - name: magnitude
    for_each: faults
    sets: magnitude_relation
    branches: {matsuda1975: 1/2, takemura1998: 1/2}
  - name: correction
    shared_by: all
    branches:
      with: {weight: 0.4, ground_motion: {inland_correction: true}}
      without: 0.6
""",
    "faults.csv": "id,length_km,xeq_km,slip_rate_mm_yr\n片貝,20,15,1.0\nf-b,36,22,0.25\n",
}
COMMAND = ("curves", "--site", "site.yaml", "--periods", "0.02", "--levels", "300", "--no-plot")
BRANCHES = "{matsuda1975: 1/2, takemura1998: 1/2}"
SQUARE = "[[138, 37], [139, 37], [139, 38], [138, 38]]"


def write(old="", new="", encoding="utf-8", newline="\n"):
    assert any(old in text for text in FILES.values())
    for name, text in FILES.items():
        Path(name).write_text(text.replace(old, new), encoding, newline=newline)


@pytest.mark.parametrize(("encoding", "newline"), [("utf-8-sig", "\r\n"), ("cp932", "\r\n"), ("utf-16", "\n")])
def test_encodings_agree(cli, encoding, newline):
    write()
    expected = hazard.curves("site.yaml", periods=0.02, levels=300).sources
    write(encoding=encoding, newline=newline)
    assert cli(*COMMAND).status == 0
    pd.testing.assert_frame_equal(pd.read_parquet("hazard-out/sources.parquet"), expected)
    assert set(expected.site) == {"柏崎"} and list(expected.source) == ["片貝", "f-b", "背景"]


def test_the_examples_of_the_manual(cli):
    for name, text in example_files("trees.md").items():
        Path(name).write_text(text)
    for tree, paths in (("tree.yaml", (2 + 2 * 2) * 2 * 2 * 2), ("variant.yaml", (2 + 2 * 2) * 2 * 2)):
        run = json.loads(cli(*COMMAND, "--tree", tree, "--json").out)
        assert run["tree"]["paths"] == paths and "site Vs" in run["notice"] and len(run["warnings"]) == 1
    assert cli(*COMMAND, "--fix", "coast.case=long", "--set", "vs_km_s=1.2").status == 0


def test_ten_tenths_sum_to_one(cli):
    write(
        f"magnitude_relation\n    branches: {BRANCHES}",
        f"magnitude\n    branches: { ({7 + i / 10: 0.1 for i in range(10)}) }",
    )
    assert json.loads(cli(*COMMAND, "--json").out)["tree"]["paths"] == 10 * 10 * 2


def test_an_extension_replaces_a_set_and_amends_a_source(cli):
    write()
    Path("more").mkdir()
    Path("more/mine.yaml").write_text(
        "extends: ../tree.yaml\nsources: {f-b: {rate: 0.002}, 背景: null}\n"
        "branch_sets: [{name: magnitude, for_each: f-b, sets: magnitude, branches: {6.8: 1/4, 7.4: 3/4}}]\n",
        "utf-8",
    )
    branches = hazard.tree("site.yaml", tree="more/mine.yaml").branches
    own = branches[branches.source == "f-b"]
    assert own.groupby("magnitude").weight.sum().to_dict() == pytest.approx({6.8: 0.25, 7.4: 0.75})
    assert set(own.annual_rate) == {0.002} and set(branches.source) == {"片貝", "f-b"}
    assert branches[branches.source == "片貝"].path.str.contains("takemura1998").sum() == 2


@pytest.mark.parametrize("amended", ["fs10", "study-faults"])
def test_an_extension_overrides_the_columns_of_a_table(tmp_path, amended):
    (tmp_path / "mine.yaml").write_text(f"extends: tomari\nsources: {{{amended}: {{rate: 0.002, xeq_km: 40}}}}")
    branches = hazard.tree("tomari", tree=tmp_path / "mine.yaml").branches.query("source == 'fs10'")
    assert len(branches) == 12 and set(zip(branches.annual_rate, branches.xeq_km, strict=True)) == {(0.002, 40)}


def test_cases_do_not_undo_an_earlier_branch(cli):
    write("  - name: correction", "  - {name: case, for_each: faults, branches: rows}\n  - name: correction")
    Path("faults.csv").write_text(
        "id,case,weight,xeq_km,magnitude,length_km,rate\nf,a,1/2,15,6,20,1\nf,b,1/2,20,6,20,1\n"
    )
    assert set(hazard.tree("site.yaml").branches.query("source == 'f'").magnitude.round(1)) == {7.0, 7.1}


def test_a_set_that_changes_nothing_draws_a_warning(cli):
    write("ground_motion: {inland_correction: true}", "")
    assert "tree.yaml, line 18: the branches of 'correction' change nothing" in cli(*COMMAND).err


def test_a_misspelt_label_draws_a_warning(cli):
    write("shared_by: all", "shared_by: all\n    where: {region: inland}")
    Path("faults.csv").write_text(
        "id,length_km,xeq_km,rate,region\na,20,15,1e-3,inland\nb,20,15,1e-3,inlnd\nc,20,15,1e-3,sea\n"
    )
    (warning,) = hazard.tree("site.yaml").run["warnings"]
    assert "faults.csv, line 3: region 'inlnd'" in warning and "Did you mean 'inland'" in warning
    assert hazard.tree("tomari").run["warnings"] == []


CYCLE = "\n    when: {correction: with}\n  - name: correction\n    for_each: all\n    when: {magnitude: matsuda1975}"
BY_PERIOD = "{matsuda1975: {weight: {default: 1/2, 1: 0.4}}, takemura1998: 1/2}"
MISTAKES = [
    (BRANCHES, "{matsuda1975: .33, takemura1998: .33, ohtake2002: .33}", "tree.yaml, line 14", "sum to 0.99, not 1"),
    (BRANCHES, "{matsuda1975: 1.2, takemura1998: -0.2}", "tree.yaml, line 14", "not all between 0 and 1"),
    (BRANCHES, BY_PERIOD, "tree.yaml, line 14", "'magnitude' at SA(1) (0.4, 0.5) sum to 0.9"),
    (BRANCHES, "{matsuda1975: 1/0, takemura1998: 1/2}", "tree.yaml, line 17", "1/0"),
    (BRANCHES, "[matsuda1975, takemura1998]", "tree.yaml, line 17", "name: weight"),
    ("takemura1998", "takemura1989", "tree.yaml, line 17", "Did you mean 'takemura1998'"),
    ("takemura1998", "matsuda1975", "tree.yaml, line 17", "repeated"),
    ("weight: 0.4, ", "", "tree.yaml, line 21", "weight"),
    ("    b: 0.9", "    b: 0.9\n    b: 1.0", "tree.yaml, line 10", "repeated (first on line 9)"),
    ("depth_km", "dept_km", "tree.yaml, line 12", "Did you mean 'depth_km'"),
    ("branch_sets", "branchsets", "tree.yaml, line 13", "Did you mean 'branch_sets'"),
    ("inland_correction", "inland_corection", "tree.yaml, line 21", "Did you mean 'inland_correction'"),
    ("noda2002", "noda2020", "tree.yaml, line 1", "Did you mean 'noda2002'"),
    ("sigma: 0.53, ", "", "tree.yaml, line 1", "no sigma"),
    ("for_each: faults", "for_each: fault", "tree.yaml, line 15", "Did you mean 'faults'"),
    ("for_each: faults", "for_each: faults\n    when: {correction: wit}", "tree.yaml, line 16", "Did you mean 'with'"),
    ("\n  - name: correction\n    shared_by: all", CYCLE.replace("all", "faults"), "tree.yaml, line", "cycle"),
    ("name: correction", "name: magnitude", "tree.yaml, line 18", "two branch sets named"),
    ("sources:", "extends: tree.yaml\nsources:", "tree.yaml, line 3", "cycle"),
    ("sources:", "format_version: 2\nsources:", "tree.yaml, line 3", "Upgrade"),
    ("    rate: 0.1", "\trate: 0.1", "tree.yaml, line 8", "no tabs"),
    ("rate: 0.1", "rate: -0.1", "tree.yaml, line 8", "rate"),
    ("rate: 0.1", "rate: .nan", "tree.yaml, line 8", "rate"),
    ("m_max: 7", "m_max: 4", "tree.yaml, line 11", "not above m_min"),
    (SQUARE, "[[138, 37], [139, 38], [139, 37], [138, 38]]", "tree.yaml, line 7", "cross"),
    (SQUARE, "[[37, 138], [37, 139], [38, 139], [38, 138]]", "tree.yaml, line 7", "swapped"),
    ("lon: 138.6\nlat: 37.43", "lon: 37.43\nlat: 138.6", "site.yaml, line 3", "swapped"),
    ("lat: 37.43", "lat: 37.5", "faults.csv, line 2", "Xeq holds only at"),
    ("vs_km_s: 0.7", "vs_km_s: 700", "site.yaml, line 4", "vs_km_s"),
    ("tree: tree.yaml", "tree: tre.yaml", "site.yaml, line 5", "no tree file"),
    ("faults.csv}", "fault.csv}", "tree.yaml, line 4", "fault.csv"),
    ("length_km", "lenght_km", "faults.csv, line 1", "Did you mean 'length_km'"),
    ("f-b,36", "片貝,36", "faults.csv, line 3", "repeated"),
    ("f-b,36", "f-b,36000", "faults.csv, line 3", "length_km"),
    ("f-b,36", "Total,36", "faults.csv, line 3", "is a total"),
    ("0.25", "", "faults.csv, line 3", "no rate"),
    ("noda2002", "campbell2003", "tree.yaml, line 21", "unknown option of campbell2003"),
    ("Mj", "Mw", "faults.csv, line 2", "gives Mj, but magnitude_scale is Mw"),
    ("    b: 0.9", "    b: 0.9\n    magnitude: 6", "tree.yaml, line 5", "magnitude and m_max"),
    ("    b: 0.9", "    b: 0.9\n    length_km: 6", "tree.yaml, line 10", "length_km"),
]


@pytest.mark.parametrize(("old", "new", "place", "words"), MISTAKES, ids=range(len(MISTAKES)))
def test_mistakes(cli, old, new, place, words):
    write(old, new)
    run = cli(*COMMAND)
    assert run.status == 2 and place in run.err and words in run.err, run.err
    assert not Path("hazard-out").exists()


def test_a_period_that_one_branch_lacks_is_refused(cli):
    Path("site.yaml").write_text("lon: 138.6\nlat: 37.43\nvs30_m_s: 760\n")
    Path("tree.yaml").write_text(
        f"sources: {{z: {{kind: zone, outline: {SQUARE}, magnitude: 6, rate: 1, depth_km: 9}}}}\n"
        "defaults: {magnitude_scale: Mw, rake: 0}\n"
        "branch_sets:\n  - {name: model, shared_by: all, sets: ground_motion.model,\n"
        "     branches: {boore2014: 1/2, zhao2006_crustal: 1/2}}\n"
    )
    for period in (0.01, 10):
        run = cli("uhs", "--site", "site.yaml", "--tree", "tree.yaml", "--periods", period)
        assert run.status == 2 and "zhao2006_crustal" in run.err and "0.05 to 5 s" in run.err
