"""Which way a component points, from its heading, the titles above it or the name of its file."""

import re
from collections.abc import Sequence

from hazard.cautions import warn
from hazard.errors import Place
from hazard.files.parsing.text import plain
from hazard.motion.waveform import VERTICAL

HORIZONTAL = "h"  # neither north nor east, or not known to be
_BAND_AND_SENSOR = r"(?:[bhes][nhlg]|[cdfl]n)"  # the first two letters of a SEED channel code
_WORDS = {
    "ns": rf"(?:ns|sn)[12]?|north(?:south)?|south|南北|{_BAND_AND_SENSOR}n(?:\d\d)?",
    "ew": rf"(?:ew|we)[12]?|east(?:west)?|west|東西|{_BAND_AND_SENSOR}e(?:\d\d)?",
    VERTICAL: rf"ud[12]?|up(?:down)?|dwn|down|ver|vrt|vert(?:ical|icale|ikal)?|上下|鉛直|垂直"
    rf"|{_BAND_AND_SENSOR}z(?:\d\d)?",
    "h1": rf"h1|{_BAND_AND_SENSOR}1(?:\d\d)?",
    "h2": rf"h2|{_BAND_AND_SENSOR}2(?:\d\d)?",
    HORIZONTAL: r"hor(?:iz|izontal)?[12]?|水平|radial|transverse|trans?|tangential|long(?:itudinal)?|f[np]"
    rf"|[ns]\d\d?[ew]|(?:[hn]|az)\d{{3}}e?|\d{{1,3}}deg(?:rees)?|{_BAND_AND_SENSOR}[rtxy]",
}
_LETTERS = {"n": "ns", "e": "ew", "z": VERTICAL, "u": VERTICAL, "v": VERTICAL} | dict.fromkeys("xy", HORIZONTAL)
_RARE_LETTERS = dict.fromkeys("lrth", HORIZONTAL) | {"w": "ew", "s": "ns"}  # each has other meanings too
_EVERYDAY = re.compile(
    r"we|sn|up|down|ver|she|sgn|hgt|ble|ele|long|trans?|f[np]|north|south|east|west"
)  # unless in capitals
_PAIRS = re.compile(
    r"(?<![a-z])(?:n[-_/ ]s|e[-_/ ]w|u[-_/ ]d|north[-_/ ]south|east[-_/ ]west|up[-_/ ]down)(?![a-z])", re.I
)
_TOKEN = re.compile(r"[A-Za-z0-9À-ž]+|南北|東西|上下|鉛直|垂直|水平")
_ACCELERATION = re.compile(r"acc(?:el(?:erations?)?)?|^a(?=[xyzvh]$|ns$|ew$|ud$)|comp(?:onents?)?", re.IGNORECASE)
_COLUMN_NUMBER = re.compile(r"(?:col(?:umn)?|ch(?:annel)?)\.?\s*#?(\d)\b|(\d)\s*列目?", re.IGNORECASE)
_ABOUT_COLUMNS = re.compile(r"time|col|order|sequence|comp|chan|stream|direction|orient|dir\b|時間|列|成分|方向", re.I)
_ABOUT_PLACES = re.compile(r"lat|lon(?!gitudinal)|coord|epicent|hypocent|緯度|経度", re.IGNORECASE)


def warn_of_mixed_sensors(labels: Sequence[str], place: Place) -> None:
    """By their headings or their files' names. KiK-net numbers the borehole 1 and the surface 2."""
    marks = (r"borehole|downhole|地中|(?<![a-z])(?:ns|ew|ud)1(?!\d)", r"surface|地表|(?<![a-z])(?:ns|ew|ud)2(?!\d)")
    below, above = ({label for label in labels if re.search(mark, label.lower())} for mark in marks)
    if below - above and above - below:
        text = f"{min(below - above)} and {min(above - below)} seem to be of a borehole and a surface sensor"
        warn(f"{text}, but are taken as one record.", place)


def _tokens(text: str) -> list[str]:
    joined = _PAIRS.sub(lambda pair: re.sub("[-_/ ]", "", pair[0]), plain(text[:500]).replace("°", "deg"))
    return _TOKEN.findall(joined)


def _of_word(token: str) -> str:
    return next((name for name, words in _WORDS.items() if re.fullmatch(words, token.lower())), "")


def _in_prose(token: str) -> str:
    return "" if _EVERYDAY.fullmatch(token.lower()) and not token.isupper() else _of_word(token)


def _agreed(directions: Sequence[str]) -> str:
    """The one direction among them. 'horizontal NS' is ns."""
    found = set(filter(None, directions))
    found -= {HORIZONTAL} if len(found) > 1 and VERTICAL not in found else set()
    return found.pop() if len(found) == 1 else ""


def direction_of(label: str) -> str:
    """Of a heading or a channel's name, such as N-S, HNZ, acc_z, 上下動 or 090. Empty if it names none."""
    tokens = _tokens(_ACCELERATION.sub(" ", plain(label).lower()))
    if by_word := [name for name in map(_of_word, tokens) if name]:
        return _agreed(by_word)
    if len(tokens) == 1 and tokens[0].isdigit():  # an azimuth, unless it is a channel's number
        return (
            HORIZONTAL
            if int(tokens[0]) <= 360 and (tokens[0] == "0" or len(tokens[0]) == 3 or int(tokens[0]) > 9)
            else ""
        )
    letters = _LETTERS | _RARE_LETTERS if len(tokens) == 1 else _LETTERS
    return _agreed([letters.get(token, "") for token in tokens])


def directions_in_titles(titles: Sequence[str], count: int) -> list[str]:
    """Of `count` columns, from lines such as 'Order: U, N, E', 'column 2: UD' or 'vertical component'."""
    titles = [re.sub("(?i)vertical array|鉛直アレ", "", text) for text in titles if not _ABOUT_PLACES.search(text)]
    numbered = {}
    for text in titles:
        marks = list(_COLUMN_NUMBER.finditer(text))
        for mark, end in zip(marks, [*(mark.start() for mark in marks[1:]), len(text)], strict=False):
            if direction := direction_of(re.sub(r"[(\[].*", "", text[mark.end() : end])):
                numbered[int(mark[1] or mark[2])] = direction
    if len(numbered) == count:
        return [numbered[number] for number in sorted(numbered)]
    for lines in ([text for text in titles if _ABOUT_COLUMNS.search(text)], titles):
        orders = {tuple(order) for text in lines if (order := _listed(text, count))}
        if len(orders) == 1:
            return list(orders.pop())
    return [""] * count


def _listed(text: str, count: int) -> list[str]:
    """The directions in one line, if it names as many as there are columns."""
    tokens, about_columns = _tokens(text), _ABOUT_COLUMNS.search(text) is not None
    if count == 1:
        value = re.split("[:=]", text)[1:] if about_columns else []
        direction = direction_of(value[0]) if len(value) == 1 else ""
        direction = direction or _agreed(list(map(_in_prose, tokens)))
        return [direction] if direction else []
    words = [direction_of(token) if _ACCELERATION.match(token) else _of_word(token) for token in tokens]
    azimuths = [HORIZONTAL if re.fullmatch(r"[0-3]\d\d|90|0", token) else "" for token in tokens]
    letters, rare = ([known.get(token.lower(), "") for token in tokens] for known in (_LETTERS, _RARE_LETTERS))
    packed = [[_LETTERS[letter] for letter in token.lower()] for token in tokens if sorted(token) == ["E", "N", "Z"]]
    readings = [[words], [letters], [words, letters], [words, letters, azimuths], [words, letters, rare]]
    for order in [*packed, *([max(names) for names in zip(*kinds, strict=True) if any(names)] for kinds in readings)]:
        named = [name for name in order if name != HORIZONTAL]
        if len(order) == count and len(set(named)) == len(named) > 0 and (count < 3 or VERTICAL in named):
            return order
    return []


def direction_in_file_name(name: str, among_others: bool) -> str:
    """As in AOM008.UD, CI.CCC..HNZ.txt or GIL-UP.AT2. Among a record's other files, z.txt and up.txt are plain too."""
    tokens = _tokens(re.sub(r"T[\d_:.-]{6,}Z", "", name))  # that Z is a time zone
    if direction := _agreed(list(map(_of_word if among_others else _in_prose, tokens))):
        return direction
    for token in tokens[:-3:-1]:  # the extension, then the end of the stem
        if glued := re.fullmatch(r".*\d([A-Za-z]{1,3})|[a-z]{3,}([A-Z]{1,3})", token):
            token = glued[1] or glued[2]
        if among_others and re.fullmatch(r"[A-Za-z]*(?:000|090|180|270|360)", token):
            return HORIZONTAL
        if direction := _in_prose(token) or (_LETTERS.get(token.lower(), "") if among_others or token == "Z" else ""):
            return direction
    return ""
