"""Every kind of source against flat-earth closed forms, wherever on Earth it is put."""

import json
import math

import numpy as np
import pytest
from scipy.integrate import quad
from scipy.stats import norm
from source_trees import PLACES, RADIUS_KM, at, rates  # noqa: F401

# One rectangle: it runs 20 km north from the place, and dips 45° east from 2 to 10 km deep.
LENGTH, TOP, BOTTOM, WIDTH = 20, 2, 10, 8 * math.sqrt(2)
SITES_KM = [(6, 8), (-15, 12), (30, 5), (4, -18), (-9, 33)]
MAGNITUDE = 4 + math.log10(LENGTH * WIDTH)


def rectangle(form, place):
    plane = {"strike": 0, "dip": 45, "top_km": TOP, "length_km": LENGTH, "width_km": WIDTH}

    def plane_from(north_km, length_km):
        (lon, lat), ahead = at(place, 0, north_km), at(place, 0, north_km + 1)
        return plane | {"lon": lon, "lat": lat, "length_km": length_km, "strike": bearing((lon, lat), ahead)}

    if form == "point":
        centre = plane_from(10, 0) | dict(zip(("lon", "lat"), at(place, 4, 10), strict=True))
        centre["strike"] = bearing(at(place, 4, 10), at(place, 4, 11))
        size = {"area_relation": "peer", "aspect_ratio": LENGTH / WIDTH, "depth_km": 6, "top_km": 0, "bottom_km": 20}
        return {"kind": "point", **{key: centre[key] for key in ("lon", "lat", "strike", "dip")}, **size}
    layer = {"dip": 45, "top_km": TOP, "bottom_km": BOTTOM}
    return {"kind": "fault"} | {
        "plane": plane_from(0, LENGTH),
        "floating plane": plane_from(0, LENGTH) | {"area_relation": "peer", "mesh_km": 0.1},
        "segments": {"planes": [plane_from(0, 5), plane_from(5, 10), plane_from(15, 5)]},
        "trace": {"trace": [at(place, -TOP, north) for north in (0, 7, LENGTH)], **layer},
        "edges": {"edges": [[[*at(place, z - TOP, north), z] for north in (0, LENGTH)] for z in (TOP, BOTTOM)]},
    }[form]


def bearing(start, end):
    (lam1, phi1), (lam2, phi2) = np.radians([start, end])
    north = math.cos(phi1) * math.sin(phi2) - math.sin(phi1) * math.cos(phi2) * math.cos(lam2 - lam1)
    return math.degrees(math.atan2(math.sin(lam2 - lam1) * math.cos(phi2), north))


def flat_inputs(east, north):
    across, along = np.meshgrid((np.arange(400) + 0.5) / 50, (np.arange(1000) + 0.5) / 50)
    level_km = np.hypot(across - east, along - north)
    slant_km = np.hypot(level_km, TOP + across)
    distances = {"rrup_km": slant_km.min(), "rjb_km": level_km.min(), "xeq_km": np.mean(slant_km**-2) ** -0.5}
    distances |= {"rx_km": east, "rhypo_km": math.dist((east, north, 0), (4, 10, 6))}
    return distances | {"dip": 45, "ztor_km": TOP, "hypo_depth_km": 6, "rake": 30}


FLAT = [flat_inputs(*site) for site in SITES_KM]
FORMS = ["plane", "floating plane", "segments", "trace", "edges", "point"]


def seen(run, source, sites, name):
    """The input that the model was given, read back from the rate at which it exceeds 1 gal."""
    return -100 * norm.ppf(run(source | {"rate": 1}, sites, motion={"model": "probe", "reads": name})[:, 0])


@pytest.mark.parametrize("place", PLACES)
@pytest.mark.parametrize("form", FORMS)
def test_distances_to_one_rectangle(rates, form, place):
    source, sites = rectangle(form, place) | {"magnitude": MAGNITUDE, "rake": 30}, [at(place, *km) for km in SITES_KM]
    for name in FLAT[0] if place == "equator" else ("rrup_km", "rjb_km", "rx_km"):
        assert seen(rates, source, sites, name) == pytest.approx([own[name] for own in FLAT], abs=0.06), name


def test_distances_to_a_point_rupture(rates):
    source = {"kind": "point", "lon": 0, "lat": 0, "depth_km": 12, "magnitude": 7, "magnitude_scale": "Mj"}
    source |= {"ground_motion": {"magnitude_conversion": "equal"}}
    radius_km = 10 ** (0.5 * 7 - 2.28)
    xeq_km = radius_km / math.sqrt(math.log(1 + (radius_km / 20) ** 2))
    for name, km in {"rrup_km": 20, "rhypo_km": 20, "rjb_km": 16, "xeq_km": xeq_km, "ztor_km": 12}.items():
        assert seen(rates, source, [at("equator", 16, 0)], name) == pytest.approx(km, abs=0.02), name


def test_a_rupture_slides_along_dip_to_stay_in_its_layer(rates):
    source = rectangle("point", "equator") | {"magnitude": MAGNITUDE, "rake": 0, "top_km": 5}
    site = [at("equator", 20, 10)]
    assert seen(rates, source, site, "ztor_km") == pytest.approx(5, abs=0.01)
    assert seen(rates, source, site, "rx_km") == pytest.approx(20 - 3, abs=0.02)
    assert seen(rates, source, site, "hypo_depth_km") == pytest.approx(6, abs=0.01)


def test_nodal_planes_and_depths_are_weighted(rates):
    source = {"kind": "point", "lon": 0, "lat": 0, "magnitude": 5, "rate": 1, "area_relation": "point"}
    planes = [{"strike": 0, "dip": dip, "rake": 0, "weight": weight} for dip, weight in ((30, "1/4"), (80, "3/4"))]
    source |= {"top_km": 0, "bottom_km": 70, "depths": {10: 0.1, 60: 0.9}, "nodal_planes": planes}
    assert rates(source) == pytest.approx(0.1 * norm.cdf(-0.1) + 0.9 * norm.cdf(-0.6), rel=1e-3)
    by_dip = rates(source, motion={"model": "probe", "reads": "dip"})
    assert by_dip == pytest.approx(norm.cdf(-0.3) / 4 + norm.cdf(-0.8) * 3 / 4, rel=1e-6)


STEEP = {"model": "probe", "slope": -0.1}
ZONE = {"kind": "zone", "magnitude": 5, "rate": 1, "depth_km": 8}
GRIDDED = {"area_relation": "point", "strike": 0, "dip": 90, "rake": 0, "top_km": 0, "bottom_km": 20, "spacing_km": 1}


def circle(place, radius_km):
    return [at(place, radius_km * math.sin(t), radius_km * math.cos(t)) for t in np.arange(360) * math.pi / 180]


def ring_rate(inner_km, outer_km):
    integral, _ = quad(lambda r: 2 * r * norm.cdf(-0.1 * math.hypot(r, 8)), inner_km, outer_km)
    return integral / (outer_km**2 - inner_km**2)


@pytest.mark.parametrize("place", PLACES)
@pytest.mark.parametrize("ruptures", [{}, GRIDDED], ids=["exact", "gridded"])
def test_a_disc_about_the_site(rates, ruptures, place):
    found = rates(ZONE | ruptures | {"outline": circle(place, 60)}, [at(place, 0, 0)], motion=STEEP)
    assert found == pytest.approx(ring_rate(0, 60), rel=5e-3)


@pytest.mark.parametrize("ruptures", [{}, GRIDDED], ids=["exact", "gridded"])
@pytest.mark.parametrize("place", ["antimeridian", "south"])
def test_a_zone_with_a_hole(rates, tmp_path, ruptures, place):
    geometry = {"type": "Polygon", "coordinates": [circle(place, 60), circle(place, 20)[::-1]]}
    (tmp_path / "ring.geojson").write_text(json.dumps({"type": "Feature", "id": "one", "geometry": geometry}))
    found = rates(ZONE | ruptures | {"outlines": "ring.geojson"}, [at(place, 0, 0)], motion=STEEP)
    assert found == pytest.approx(ring_rate(20, 60), rel=0.02 if ruptures else 5e-3)


def test_a_polar_cap_as_map_programs_write_it(rates):
    outline = [[lon, 89.5] for lon in (-180, -90, 0, 90, 180)] + [[180, 90], [-180, 90], [-180, 89.5]]
    expected = ring_rate(0, math.radians(0.5) * RADIUS_KM)
    for plain in (False, True):
        found = rates(ZONE | {"outline": outline}, [(0, 90)], motion=STEEP, plain=plain)
        assert found == pytest.approx(expected, rel=5e-3)


def test_the_distance_limit_cuts_a_zone_at_the_epicentre(rates):
    found = rates(ZONE | {"outline": circle("equator", 60), "max_distance_km": 15}, motion=STEEP)
    assert found == pytest.approx(ring_rate(0, 15) / 16, rel=2e-3)


@pytest.mark.parametrize("form", ["trace", "edges"])
def test_floating_ruptures_are_uniform_along_strike(rates, form):
    """Ruptures 10 km long fill the depth of a 50 km fault, so Rrup from 5 km off its end is uniform on 5 to 45."""
    ends = [at("south", 0, 0), at("south", 0, 50)]
    shape = {"trace": ends, "dip": 90, "top_km": 0, "bottom_km": 10}
    shape = shape if form == "trace" else {"edges": [[[*end, z] for end in ends] for z in (0, 10)]}
    source = {"kind": "fault", **shape, "area_relation": "peer", "magnitude": 6, "rate": 1, "mesh_km": 0.1}
    median_only = {"model": "probe", "truncation": 0}
    found = rates(source, [at("south", 0, -5)], np.exp([-0.46, -0.35, -0.15, -0.04]), median_only)
    assert found[0] == pytest.approx([1, 0.75, 0.25, 0], abs=0.005)


def test_a_coarse_mesh_still_meets_the_ends_and_the_bottom(rates):
    source = rectangle("trace", "equator") | {"magnitude": 6, "mesh_km": 3}
    assert seen(rates, source, [at("equator", 20, 36)], "rjb_km") == pytest.approx(20, abs=0.02)
