"""What the free text above a record's numbers says of their unit, step and count."""

import re
from collections.abc import Iterator, Sequence
from contextlib import suppress

from hazard.cautions import warn
from hazard.errors import InputError, Place
from hazard.files.records.traces import GAL_PER_UNIT, OTHER_QUANTITIES, gal_per, is_scaled, time_step, unit_name

Titles = Sequence[tuple[str, Place]]

_NUMBER = r"(\d*\.?\d+(?:e[+-]?\d+)?)"
_LABEL_END = r"[\s_]*(?:[(\[]?(ms|msec|s|sec|seconds|秒|hz)[)\]]?)?[\s:=,;]*(?:is |of )?"
_STEP = re.compile(
    r"(?:(?<![a-z])(?:dt|δt|delta[ _]?t?|(?:time[ _]?)?step|sampl\w+[ _](?:interval|period)"
    rf"|time[ _]in(?:terval|crement))|時間刻み|刻み|時間間隔|サンプリング間隔){_LABEL_END}{_NUMBER}\s*(ms|)"
)
_RATE = re.compile(
    rf"(?:sampl\w+?[ _]?(?:rate|freq(?:uency)?)|\bfs|サンプリング周波数"
    r"|(?:samples(?:/| per )sec(?:ond)?|\bsps)(?= *[:=]))"
    rf"{_LABEL_END}{_NUMBER}\s*(k?)"
)
_RATE_BEFORE = re.compile(rf"{_NUMBER}\s*(?:sps|samples(?:/| per )s|hz sampl)|sampl(?:ed at|ing:?)\s*{_NUMBER}\s*hz")
_COUNT = re.compile(
    r"(?:npts|ndata|nsamples|(?:number|no\.?) of (?:data|samples|points|values)(?: points)?|データ(?:個)?数)"
    r"[\s:=,;]*(\d{1,12})"
    r"|(?<![\d.,])(\d{2,12}) (?:samples|points)(?! ?(?:/|per|a ))"
)
_UNIT = r"((?:\d*\.?\d+(?:e[+-]?\d+)? ?)?%?[a-zμ]+(?:[/^*]+[a-z0-9]+)*(?: s\^?-2)?|ガル)"
_STATED_UNITS = (
    re.compile(rf"(?:units?|単位)(?: of acc\w*)?[\s:=,;(\[]*(?:of |are |is |in )*{_UNIT}"),
    re.compile(rf"(?:acc\w*|加速度|values|data|amplitudes?)(?: are| is)?\s*(?:[(\[]|in ){_UNIT}"),
    re.compile(rf"(?:velocit\w+|displacements?|速度|変位)\s*(?:[(\[]|in ){_UNIT}"),
)
_ANY_UNIT = re.compile(rf"(?<![\w./-]){_UNIT}(?![\w.-]*\w)")
_OTHER_FIGURES = re.compile(
    r"pg[avd]|peak|max|min\b|offset|scale|range|depth|height|elevation|altitude|distance|\bvs|shear|[ps].wave|最大"
)
_SCALE = re.compile(
    rf"(?:(?<!full.)scal(?:e|ing)[ _]?factor|multipl(?:y by|ier)|sensitivity|倍率|換算係数)[\s:=,;]*{_NUMBER}"
)
_SUMMARY_ROW = re.compile(
    r"(?:abs\W?)?(?:max|min|peak|pga|mean|average|最大|最小|平均)[^\d,;|]{0,20}[\s,;|][-+\d.e\s,;|]+"
)
_INTEGRAL = re.compile(r"velocit|displacement|(?<!加)速度|変位")


def states_something(text: str) -> bool:
    """Whether the line gives a step, a count, a unit or peaks under a label, and is neither data nor headings."""
    labelled_unit = re.fullmatch(rf"[#\s]*(?:units?|単位)[\s:=,;]+{_UNIT}[,;]*", text.lower())
    summary = _SUMMARY_ROW.fullmatch(text[:500].lower())
    return bool(labelled_unit or summary) or any(form.search(text.lower()) for form in (_STEP, _RATE, _COUNT))


def _folded(titles: Titles) -> Iterator[tuple[str, Place]]:
    return ((re.sub(r"(?<=\b0),(?=\d)", ".", text[:500].lower()), place) for text, place in titles)


def stated_step(titles: Titles) -> tuple[float, Place] | None:
    for text, place in _folded(titles):
        with suppress(InputError, ZeroDivisionError):  # 'step 2' is no time step
            if step := _STEP.search(text):
                in_ms = "ms" in (step[3], (step[1] or "")[:2])
                return time_step(float(step[2]) / (1000 if in_ms else 1), place), place
            if rate := _RATE.search(text):
                return time_step(1 / float(rate[2]) / (1000 if rate[3] else 1), place), place
            if rate := _RATE_BEFORE.search(text):
                return time_step(1 / float(rate[1] or rate[2]), place), place
    return None


def stated_count(titles: Titles) -> tuple[int, Place] | None:
    return next(
        ((int(found[1] or found[2]), at) for text, at in _folded(titles) if (found := _COUNT.search(text))), None
    )


def stated_unit(titles: Titles, given: str | None) -> tuple[str, Place] | None:
    """From 'unit: g' or 'acceleration (g)'. A unit that is only mentioned gives way to --unit, with a warning."""
    stated = [
        (found[1], place)
        for text, place in _folded(titles)
        for form in _STATED_UNITS
        for found in form.finditer(text)
        if not _OTHER_FIGURES.search(text[: found.start()])
    ]
    of_acceleration = {factor: (unit, place) for unit, place in stated if (factor := _gal_per(unit))}
    if len(of_acceleration) == 1:
        return of_acceleration.popitem()[1]
    others = [(unit, place) for unit, place in stated if unit_name(unit) in OTHER_QUANTITIES]
    if others and not of_acceleration:
        return others[0]
    mentioned = [(unit, place) for text, place in _folded(titles) for unit in _ANY_UNIT.findall(text)]
    factors = {GAL_PER_UNIT[unit_name(unit)]: (unit, at) for unit, at in mentioned if unit_name(unit) in GAL_PER_UNIT}
    if given is None and len(factors) == 1:
        unit, place = factors.popitem()[1]
        warn(f"The values are taken to be in {unit}, which this line mentions. Give --unit to be sure.", place)
        return unit, place
    if given is not None and factors and not is_scaled(given) and _gal_per(given) not in factors:
        unit, place = factors.popitem()[1]
        if not any(_OTHER_FIGURES.search(text) for text, at in _folded(titles) if at == place):
            warn(f"This line mentions {unit}, but the values are taken to be in {given}, as --unit says.", place)
    return None


def _gal_per(unit: str) -> float | None:
    with suppress(InputError):
        return gal_per(unit, Place(""))
    return None


def warn_of_titles(titles: Titles, headed_as_acceleration: bool, given: str | None) -> None:
    """Of what they say that the reading does not follow."""
    lines = list(_folded(titles))
    for text, place in lines:
        if (scale := _SCALE.search(text)) and float(scale[1]) != 1 and not is_scaled(given):
            text = f"The factor of {scale[1]} on this line is not applied."
            warn(f"{text} If the values need it, give it in the unit, as in --unit 0.01gal.", place)
    if not headed_as_acceleration and not any(re.search("acc|加速度", text) for text, _ in lines):
        for place in [place for text, place in lines if _INTEGRAL.search(text) and not _OTHER_FIGURES.search(text)][:1]:
            warn("This line speaks of velocity or displacement, but the values are taken as acceleration.", place)
