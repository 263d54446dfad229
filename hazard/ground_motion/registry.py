"""Ground-motion models by name. A model's module is imported only when the model is used."""

from importlib import import_module

from hazard.errors import unknown
from hazard.ground_motion.base import GroundMotionModel

_SHIPPED = {
    "noda2002": "noda2002:Noda2002",
    "si_midorikawa1999_crustal": "si_midorikawa1999:SiMidorikawa1999Crustal",
    "si_midorikawa1999_interplate": "si_midorikawa1999:SiMidorikawa1999Interplate",
    "si_midorikawa1999_intraslab": "si_midorikawa1999:SiMidorikawa1999Intraslab",
    "morikawa_fujiwara2013_crustal": "morikawa_fujiwara2013:MorikawaFujiwara2013Crustal",
    "morikawa_fujiwara2013_interplate": "morikawa_fujiwara2013:MorikawaFujiwara2013Interplate",
    "morikawa_fujiwara2013_intraslab": "morikawa_fujiwara2013:MorikawaFujiwara2013Intraslab",
    "zhao2006_crustal": "zhao2006:Zhao2006Crustal",
    "zhao2006_interplate": "zhao2006:Zhao2006Interplate",
    "zhao2006_intraslab": "zhao2006:Zhao2006Intraslab",
    "sadigh1997": "sadigh1997:Sadigh1997",
    "boore2014": "boore2014:Boore2014",
    "boore_atkinson2008": "boore_atkinson2008:BooreAtkinson2008",
    "chiou_youngs2008": "chiou_youngs2008:ChiouYoungs2008",
    "toro2002": "toro2002:Toro2002",
    "campbell2003": "campbell2003:Campbell2003",
}


def model_names() -> list[str]:
    return list(_SHIPPED)


def model_class(name: str) -> type[GroundMotionModel]:
    if name not in _SHIPPED:
        raise unknown("ground-motion model", name, model_names())
    module, attribute = _SHIPPED[name].split(":")
    return getattr(import_module(f"hazard.ground_motion.{module}"), attribute)
