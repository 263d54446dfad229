"""Ground-motion models by name. A model's module is imported only when the model is used."""

from importlib import import_module

from hazard.errors import unknown
from hazard.ground_motion.base import GroundMotionModel

_SHIPPED = {"noda2002": "noda2002:Noda2002"}


def model_names() -> list[str]:
    return list(_SHIPPED)


def model_class(name: str) -> type[GroundMotionModel]:
    if name not in _SHIPPED:
        raise unknown("ground-motion model", name, model_names())
    module, attribute = _SHIPPED[name].split(":")
    return getattr(import_module(f"hazard.ground_motion.{module}"), attribute)
