"""Dip directions as geologists write them, and the side of a strike on which one lies."""

import re

POINTS = ("n", "nne", "ne", "ene", "e", "ese", "se", "sse", "s", "ssw", "sw", "wsw", "w", "wnw", "nw", "nnw")
AZIMUTHS = {point: 22.5 * i for i, point in enumerate(POINTS)} | {"en": 45, "es": 135, "ws": 225, "wn": 315}  # 東北
LETTERS = {"north": "n", "south": "s", "east": "e", "west": "w", "北": "n", "南": "s", "東": "e", "西": "w"}
WORDS = {
    **dict.fromkeys(("right", "右"), "right"),
    **dict.fromkeys(("left", "左"), "left"),
    **dict.fromkeys(("vertical", "vert", "v", "subvertical", "垂直", "鉛直", "ほぼ垂直", "ほぼ鉛直"), "vertical"),
    **dict.fromkeys(("", "?", "na", "n/a", "#n/a", "nan", "null", "none", "unknown", "unspecified", "不明"), "unknown"),
}
_FILLERS = re.compile(
    r"dip(ping|s)?|to(wards?)?\b|\bthe\b|wards?|erly|ern|deg(rees)?|傾斜|落ち|方向|向き|[側方へに度°]"
)

DipDirection = float | str  # an azimuth in degrees; or right, left, vertical or unknown


def dip_direction_of(text: str) -> DipDirection:
    """From NW, north-west, 北西傾斜, N45W or 315, or one of a few words. Raises ValueError otherwise."""
    bare = _FILLERS.sub("", text.lower()).strip()
    if re.fullmatch(r"\d+(\.\d*)?", bare) and float(bare) <= 360:
        return float(bare)
    if (word := re.sub(r"[\s_.-]", "", bare)) in WORDS:
        return WORDS[word]
    letters = re.sub("|".join(LETTERS), lambda found: LETTERS[found[0]], bare)
    if (point := re.sub(r"[\s_.-]", "", letters)) in AZIMUTHS:
        return float(AZIMUTHS[point])
    if (bearing := re.fullmatch(r"([ns]) *(\d\d?(?:\.\d+)?) *([ew])", letters)) and float(bearing[2]) <= 90:
        clockwise = bearing[1] + bearing[3] in ("ne", "sw")
        return (AZIMUTHS[bearing[1]] + float(bearing[2]) * (1 if clockwise else -1)) % 360
    raise ValueError(f"'{text[:40]}' is not a compass point such as NW, an azimuth from 0 to 360, right or left")


def dips_left(strike: float, direction: DipDirection | None) -> bool:
    if direction is None or isinstance(direction, str):
        return direction == "left"
    return (direction - strike) % 360 > 180


def degrees_off_strike(strike: float, azimuth: float) -> float:
    """From 0, along the strike either way, to 90, square to it."""
    return 90 - abs((azimuth - strike) % 180 - 90)
