"""Which coordinate reference systems can be read as longitude and latitude. None is transformed."""

import re

from hazard.errors import InputError, Place

REPROJECT = "Export the file again in EPSG:4326."
OLD_DATUM = "the coordinates are on {}, which may lie some hundreds of metres from WGS 84"
GRS80_RADIUS = "6378137"  # metres; the ellipsoid of every datum that is fixed by satellite

# EPSG codes of systems that agree with WGS 84 to a few metres: in two dimensions, in three, or with heights.
LIKE_WGS84 = {
    "WGS 84 and ITRF": (4326, 4979, 9518, 9707, 9057, 9755, 7912, 8999, 9000),
    "Japan": (4612, 4947, 6667, 6668, 6697),
    "the Americas": (4269, 4152, 4759, 5498, 6318, 6319, 6349, 4617, 6365, 4170, 4674, 4686, 5340, 5360),
    "Europe": (4258, 4937, 4171, 4619, 4765, 5252, 6706),
    "Asia and Africa": (3824, 4148, 4480, 4490, 4737, 4755),
    "Oceania": (4283, 4939, 7843, 7844, 4167, 4959),
}
OTHER_DATUMS = range(4120, 4327)  # such as Tokyo (4301), NAD27 (4267) and ED50 (4230)


def check_named_system(name: str, place: Place | None) -> str:
    """Refuse a system that is not in degrees from Greenwich. Returns what is doubtful about any other, if anything."""
    codes = [int(code) for code in re.findall(r"(?<![\d.])\d{4,6}(?![\d.])", name)]
    if re.search(r"CRS:?8[34]", name, re.I) or any(code in known for code in codes for known in LIKE_WGS84.values()):
        return ""
    if codes and codes[0] in OTHER_DATUMS:
        return OLD_DATUM.format(f"the datum of EPSG:{codes[0]}")
    system = f"EPSG:{codes[0]}" if codes else "their system"
    raise InputError(f"the coordinates are not longitude and latitude on WGS 84 or JGD ({system})", REPROJECT, place)


def check_described_system(text: str, place: Place) -> str:
    """The same, for the well-known text of a .prj file."""
    name = found[1] if (found := re.search(r'"([^"]{1,80})"', text)) else "no name"
    if re.search(r"PROJC(R)?S\s*\[", text, re.I):
        raise InputError(f"the coordinates are projected ({name}), not longitude and latitude", REPROJECT, place)
    if not re.search(r"GEO(GCS|GCRS|DCRS)\s*\[", text, re.I):
        return check_named_system(text[:200], place)
    if re.search(r'PRIMEM\s*\["[^"]*",\s*-?[0.]*[1-9]|UNIT\s*\["(grad|gon|radian)', text, re.I):
        raise InputError(f"the coordinates are not degrees from Greenwich ({name})", REPROJECT, place)
    return "" if GRS80_RADIUS in text else OLD_DATUM.format(name)
