"""What the headings of other people's fault and zone tables mean, in our keys."""

import re

_QUALIFIER = "(?:ns|fault|zone|average|avg|ave|mean|preferred|pref|best|net|total|平均|断層)*"
_ESTIMATE = "(?:int|pref|best|mean|avg|val|value)?"
_UNIT = "(?:deg|degrees?|rad|km|m|[mc]?m(?:per)?(?:yr?|year|a|kyr?|ka)|yrs?|years?|ka|度|年)?"
_FORMS = {  # without spaces and marks, and as a shapefile cuts them to ten letters
    "dip_direction": "dip(?:dir(?:n|e|ec|ect|ection)?|az(?:i|im|imut|imuth)?|side|quadrant|towards?)|directionofdip|"
    "dipping(?:dir|direction|side)|傾斜の?(?:方向?|方位角?|向き?|側)",
    "dip": "dip(?:angle)?|averagedi|傾斜角?",
    "strike": "strike(?:angle)?|走向",
    "rake": "rake(?:angle)?|averagera|slip(?:type|sense)|mechanism|styleoffaulting|すべり角",
    "slip_rate_mm_yr": "slip(?:r|ra|rat|rate)?|変位速度|すべり速度",
    "rate": "(?:annual|activity|occurrence)?rate|frequency|発生率|発生頻度",
    "mean_interval_yr": "recurrence(?:interval|time)?|interval|returnperiod|ri|活動間隔|発生間隔",
    "elapsed_yr": "elapsed(?:time)?|経過(?:時間|年数)",
    "aperiodicity": "alpha|ばらつき",
    "magnitude": "mag|magnitude|m[wj]|mchar|マグニチュード|地震規模",
    "magnitude_scale": "mag(?:nitude)?(?:type|scale)",
    "m_max": "m[wj]?max|max(?:imum)?(?:m|mw|mag|magnitude)|最大マグニチュード",
    "m_min": "m[wj]?min|min(?:imum)?(?:m|mw|mag|magnitude)",
    "a": "aval(?:ue)?|a値",
    "b": "bval(?:ue)?|beta|b値",
    "top_km": "(?:top|upper)(?:seis(?:mo(?:genic)?)?)?(?:depth)?|uppersei|ztor|usd|mindepth|上端深[さ度]",
    "bottom_km": "(?:bottom|lower)(?:seis(?:mo(?:genic)?)?)?(?:depth)?|lowersei|zbot|lsd|maxdepth|下端深[さ度]",
    "depth_km": "(?:hypo(?:central)?)?depth|深[さ度]",
    "length_km": "length|len|長さ",
    "width_km": "width|幅",
    "lon": "long|longitude|経度",
    "lat": "latitude|緯度",
}
_HEADING = f"{_QUALIFIER}(?:{'|'.join(f'(?P<{key}>{form})' for key, form in _FORMS.items())}){_ESTIMATE}{_UNIT}"
_UNIT_OR_DATUM = re.compile(r"(?:.*_)?units?|.*単位|datum|crs|epsg|srid|測地系")


def key_meant_by(heading: str) -> str | None:
    """The key that a heading plainly stands for, whatever its unit."""
    found = re.fullmatch(_HEADING, re.sub(r"[\W_]", "", heading))
    return found.lastgroup if found else None


def states_unit(heading: str) -> bool:
    """Or a datum."""
    return bool(_UNIT_OR_DATUM.fullmatch(heading))
