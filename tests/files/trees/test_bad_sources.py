"""Mistakes in the manual's examples: each is refused with its file, line and cause."""

from pathlib import Path

import pytest
from doc_examples import example_files

EXAMPLES = example_files("sources.md")
TRACE = "trace: [[174.6, -41.4], [174.9, -41.15], [175.1, -41.05]]"
OUTLINE = "outline: [[174, -42], [176, -42], [176, -40.5], [174, -40.5]]"


def run_with(cli, old, new):
    name, text = next((name, text) for name, text in EXAMPLES.items() if old in text)
    for other, unchanged in EXAMPLES.items():
        Path(other).write_text(unchanged)
    Path(name).write_text(text := text.replace(old, new, 1))
    tree = name.replace("faults.csv", "catalog.yaml")
    done = cli("curves", "--site", "site.yaml", "--tree", tree, "--periods", "PGA", "--levels", "100", "--no-plot")
    return done, lambda words: f"{name}, line {text[: text.index(words)].count(chr(10)) + 1}:"


@pytest.mark.parametrize(
    ("old", "new", "blamed", "words"),  # the line blamed is the changed one unless another is named
    [
        (TRACE, "trace: [[-41.4, 174.6], [-41.1, 174.9]]", "", "swapped"),
        (TRACE, "trace: [[174.6, -41.4]]", "", "at least 2"),
        (TRACE, "trace: [[174.6, -41.4], [174.6, -41.4]]", "", "too few distinct points"),
        (TRACE, "trace: [[174.6, -41.4], [174.9]]", "", "too short"),
        (TRACE, "trace: [[174, -41], [175, -42], [175, -41], [174, -42]]", "", "crosses itself"),
        (TRACE, "trace: [[174.6, -41.4], [174.9, 41.1]]", "", "points 1 and 2 are 9,174 km apart"),
        ("[175.0, -41.4]]", "[175.0, -41.4]", "east", "broken syntax"),
        ("[175.0, -41.4]]", "[-41.4, 175.0]]", "", "swapped"),
        ("mean_interval_yr: 1200", "mean_interval_yr: 0.0001", "segmented:", "too many"),
        (TRACE, "name: nowhere", "floating:", "no geometry"),
        ("dip: 70", "dip: 110", "", "dip is '110'"),
        ("dip: 70", "dpi: 70", "", "Did you mean 'dip'"),
        ("bottom_km: 15", "bottom_km: 0", "", "not below top_km"),
        ("bottom_km: 15", "bottom_km: 15000", "", "800"),
        ("rake: 180", "rake: null", "floating:", "needs rake"),
        ("aspect_ratio: 1.5", "mesh_km: 12", "floating:", "too wide for a rupture"),
        ("aspect_ratio: 1.5", "mesh_km: 1e-200", "trace:", "Raise mesh_km"),
        ("wells_coppersmith1994", "wells1994", "", "Did you mean 'wells_coppersmith1994'"),
        ("youngs_coppersmith\n", "youngs\n", "", "Did you mean 'youngs_coppersmith'"),
        ("m_max: 7.2", "m_max: 5.2", "", "not above m_min"),
        ("slip_rate_mm_yr: 5", "a: 4", "", "'a' is for gutenberg_richter"),
        ("slip_rate_mm_yr: 5", "slip_rate_mm_yr: 5\n    rate: 1", "slip_rate_mm_yr", "both rate and slip_rate_mm_yr"),
        (", rigidity_gpa: 30", "", "floating:", "needs rigidity_gpa"),
        ("[175.9, -40.7, 15]", "[175.9, -40.7]", "", "too short"),
        (
            "[[175.6, -40.5, 30], [175.1, -41.1, 30], [174.5, -41.4, 30]]",
            "[[174.5, -41.4, 30], [175.6, -40.5, 30]]",
            "edges:",
            "same way",
        ),
        ("7.5: 0.001", "7.5: -0.001", "", "greater than or equal to 0"),
        ("7.5: 0.001", "7.00: 0.001", "", "twice"),
        ("magnitude_rates: {7.0: 0.002,", "magnitude_weights: {7.0: 0.9,", "", "sum to 0.9015"),
        ("strike: 55, dip: 80,", "strike: 55,", "", "'dip' is missing"),
        ("rake: 160", "area_relation: peer", "", "float only"),
        ("magnitude: 7.3", "magnitude: 7.3\n    m_max: 8", "segmented:", "no 'distribution'"),
        ("    elapsed_yr: 900\n", "", "segmented:", "needs elapsed_yr"),
        ("    occurrence: bpt\n", "", "segmented:", "no 'occurrence'"),
        (OUTLINE, "outline: [[174, -42], [176, -42], [174, -40], [176, -40]]", "", "crosses itself"),
        (OUTLINE, "outline: []", "", "at least 3"),
        (OUTLINE, "outlines: absent.geojson", "", "absent.geojson"),
        ("rate: 0.2", "occurrence: bpt", "", "unknown key 'occurrence'"),
        ("model: boore2014", "model: chiou_youngs2008", "background:", "rx_km"),
        ("12: 0.4", "12: 0.5", "", "sum to 1.1"),
        ("12: 0.4", "25: 0.4", "", "does not hold every hypocentral depth"),
        ("weight: 1/3", "weight: 0.33", "nodal_planes:", "nodal planes sum to 0.99"),
        ("a: 3.5", "a: 3.5\n    spacing_km: 0.001", "spacing_km", "Raise spacing_km"),
        ("region: slab, depth", "region: slap, depth", "where: {region: slab", "acts on no source"),
        ("{truncation: 3}", "{truncation: -1}", "", "truncation is '-1'"),
    ],
)
def test_refused(cli, old, new, blamed, words):
    done, place = run_with(cli, old, new)
    assert done.status == 2
    assert words in done.err
    assert place(blamed or new) in done.err
    assert not Path("hazard-out").exists()


def test_a_key_with_no_effect_draws_a_warning(cli):
    done, place = run_with(cli, "rake: 160", "rake: 160\n    dip: 45")
    assert done.status == 0
    assert f"{place('dip: 45')} dip has no effect" in done.err


def test_a_region_that_no_branch_set_covers_draws_a_warning(cli):
    old = "{truncation: 3}\ndefaults: {magnitude_scale: Mw, lon: 174.9, lat: -41.2}\n\nsources:\n"
    third = "  third: {kind: point, region: slap, depth_km: 50, magnitude: 7, rate: 0.1}\n"
    done, place = run_with(cli, old, old.replace("truncation: 3", "model: toro2002") + third)
    assert done.status == 0
    assert f"{place('third')} no branch set chooses a ground-motion model for region 'slap'" in done.err
    assert done.err.count("no branch set") == 1
