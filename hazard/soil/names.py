"""From the Japanese name that a logger gave a stratum to a soil class.

The last noun of a name says what the soil mostly is: 砂混じり粘土 is clay. Its origin, such as 盛土 (fill), decides
only where no soil is named.
"""

import re
from dataclasses import dataclass
from functools import lru_cache

LONGEST = 200  # characters of a name that are read
# In each list, the first pattern to match is taken.
SOILS = (
    ("泥炭|ピート|腐[植食]土|腐植物|高有機質土|黒泥", "peat"),
    ("ローム|黒ボク|黒ぼく", "Lm"),
    ("火山灰(質土)?|軽石|浮石|しらす|シラス|スコリア", "volcanic_ash"),
    ("礫|れき|レキ|礫質?土|玉石|転石|巨石|岩塊|砂利", "gravel"),
    ("粘土|粘性土|有機質?土|泥|ヘドロ", "clay"),
    ("砂質シルト", "sandy_silt"),
    ("シルト(質土)?", "silt"),
    ("(シルト|粘土)質[微細]*粒?砂(質土)?", "silty_fine_sand"),
    ("粗粒?砂", "coarse_sand"),
    ("中粒?砂", "medium_sand"),
    ("砂|砂質土|まさ土?|マサ土?|真砂土", "fine_sand"),
)
ROCK = re.compile(
    "(岩[類盤石]?|土丹|チャート|大理石|メランジ[ュェ]|ペグマタイト|ドレライト|アプライト|デイサイト|ホルンフェルス)"
    r"等?(風化[帯部])?[IV\dA-D]*$"
)
PAVING = re.compile("アスファルト|コンクリ|^コン$|^co$|モルタル|舗装|石張|擁壁", re.IGNORECASE)
RUBBLE = re.compile("ガラ|がら|[片塊殻屑混]|まじ")  # of paving, in a fill
FILL = re.compile("盛り?土|埋め?土|埋め?戻|埋立|表土|表層|耕作?土|客土|砕石|路盤|改良土|廃棄物|人工材料")
TALUS = re.compile("崩積土|崩壊?土|崖[錐錘]")
COARSE_DEPOSIT = re.compile("段丘|河床|土石流|扇状地")
WEATHERED = re.compile("風化|破砕")
# Of several soils in one name, the first here is taken: the readiest to liquefy.
READIEST = (
    *("coarse_sand", "medium_sand", "fine_sand", "silty_fine_sand", "volcanic_ash", "gravel"),
    *("sandy_silt", "silt", "Lm", "clay", "peat"),
)


@dataclass(frozen=True)
class Meaning:
    soil: str  # a class; empty if the name tells nothing
    certain: bool = True  # False where it names only an origin, or soils that behave differently
    rock: str = ""  # the class of a rock that it names beside a soil


@lru_cache(maxsize=4096)
def meaning_of(name: str) -> Meaning:
    parts = _parts(name[:LONGEST])
    soils = {soil for part in parts for soil in _soil_of(part)}
    rock = ("RW" if WEATHERED.search(name) else "R") if any(map(ROCK.search, parts)) else ""
    is_fill = bool(FILL.search(name))
    if is_fill and "火山灰" in name and soils <= {"volcanic_ash"}:
        return Meaning("volcanic_ash_fill")
    if soils:
        soil = min(soils, key=READIEST.index)
        alike = len({"sand" if "_sand" in other else other.removeprefix("sandy_") for other in soils}) == 1
        rock = "" if is_fill or TALUS.search(name) else rock
        return Meaning(soil, alike and not rock, rock)
    if PAVING.search(name):
        return Meaning("fill", certain=False) if RUBBLE.search(name) else Meaning("concrete")
    if is_fill:
        return Meaning("fill", certain=False)
    if TALUS.search(name):
        return Meaning("Tl", certain=False)
    if COARSE_DEPOSIT.search(name):
        return Meaning("gravel", certain=False)
    if "残積土" in name or "風化土" in name:
        return Meaning("", certain=False, rock="RW")
    return Meaning(rock or ("RW" if "破砕帯" in name else ""), certain=bool(rock))


def _parts(name: str) -> list[str]:
    """The materials that a name lists. In 砂・礫混じりシルト, the sand is only an admixture."""
    name = name.replace("砂利・礫混", "礫混")
    if "互層" in name:
        name = re.sub("(砂|シルト|粘土|粘性土|礫)(?=シルト|粘土|粘性土|砂[^岩])", r"\1・", name)
    else:
        name = re.sub(r"(砂|礫|シルト|粘土|玉石)[・、,](?=(砂|礫|シルト|粘土|玉石)(混|まじ))", "", name)
    listed = re.split(r"[\s・、,/~〜_()\[\]]|と|及び", name)
    parts = (re.sub("(の?互層|優勢層|層|主体|系)+$", "", part) for part in listed)
    return [part for part in parts if part]


def _soil_of(part: str) -> list[str]:
    if ROCK.search(part):
        return []
    part = re.sub("質?(盛土|埋土|崖錐堆積物)$", "", part)
    return [soil for pattern, soil in SOILS if re.search(f"({pattern})$", part)][:1]
