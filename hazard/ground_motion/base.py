"""The interface that every ground-motion model implements."""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from typing import ClassVar

import numpy as np

from hazard.arrays import Bools, Floats
from hazard.errors import InputError
from hazard.ground_motion.inputs import DISTANCE_INPUTS as DISTANCE_INPUTS
from hazard.ground_motion.inputs import SITE_INPUTS as SITE_INPUTS
from hazard.ground_motion.measures import Measure as Measure
from hazard.motion.spectrum import USUAL_DAMPING
from hazard.provenance import UNSTATED, Provenance

HARD_ROCK_VS30_M_S = 1500.0  # NEHRP class A

Inputs = Mapping[str, Floats]


class GroundMotionModel(ABC):
    """A lognormal ground-motion model.

    Subclasses are frozen dataclasses whose fields, if any, are the options that a tree file may set.
    """

    name: ClassVar[str]
    reference: ClassVar[str] = ""
    standing: ClassVar[str] = UNSTATED  # or published, derived, recalled or assumed
    requires: ClassVar[tuple[str, ...]]
    optional: ClassVar[tuple[str, ...]] = ()  # site inputs that arrive as NaN where a site has none
    magnitude_scale: ClassVar[str] = "Mw"  # or "Mj"
    unit: ClassVar[str] = "g"  # of accelerations, or "gal"; other measures are in the unit of their row in IMTS
    components: ClassVar[tuple[str, ...]] = ("horizontal",)
    horizontal: ClassVar[str] = "unstated"  # how the two horizontal components were combined
    damping = USUAL_DAMPING  # of its SA. It has no annotation, so that a model may make it an option
    imts: ClassVar[tuple[str, ...]] = ("PGA", "SA")
    period_range_s: ClassVar[tuple[float, float]] = (0.0, 0.0)
    limits: ClassVar[Mapping[str, tuple[float, float]]] = {}  # the range of each input that the data cover
    gives_sigma: ClassVar[bool] = True  # if not, the tree file must give one

    @abstractmethod
    def ln_motion(self, measures: Sequence[Measure], inputs: Inputs) -> tuple[Floats, ...]:
        """(ln_median, sigma), or (ln_median, tau, phi), in natural-log units.

        Each must broadcast to the shape (measures, pairs).
        """

    def tau_phi(self, measures: Sequence[Measure], inputs: Inputs) -> tuple[Floats, Floats] | None:
        """The between-event and within-event parts of sigma, or None if the model gives only the total."""
        _, *scatter = self.ln_motion(measures, inputs)
        return (scatter[0], scatter[1]) if len(scatter) == 2 else None

    def outside(self, inputs: Inputs) -> dict[str, Bools]:
        """For each limit of the model, in words, the pairs that lie beyond it."""
        beyond = {}
        for name, (low, high) in self.limits.items():
            beyond[f"{name} < {low:g}"] = inputs[name] < low
            beyond[f"{name} > {high:g}"] = inputs[name] > high
        return beyond

    def site_inputs(self, measures: Sequence[Measure]) -> tuple[str, ...]:
        """The site parameters that bear on these measures."""
        return tuple(name for name in (*self.requires, *self.optional) if name in SITE_INPUTS)

    def site_notes(self, measures: Sequence[Measure], site: Inputs) -> list[str]:
        """What the user should be told about how these sites' parameters are taken."""
        return []

    def site_provenance(self, site: Inputs) -> list[Provenance]:
        """Rules that only some sites' parameters bring into use."""
        return []

    def provenance(self, measures: Sequence[Measure]) -> list[Provenance]:
        """The coefficient tables and rules that these measures rest on."""
        return [Provenance(self.name, "published", self.reference)] if self.reference else []

    def check(self, measure: Measure) -> None:
        """Refuse a measure that the model does not predict."""
        low, high = self.period_range_s
        if measure.component not in self.components:
            raise InputError(
                f"{self.name} has no {measure.component} component",
                f"Ask for {' or '.join(self.components)}, or use another model.",
            )
        if measure.imt not in self.imts:
            raise InputError(f"{self.name} does not predict {measure}", f"It gives {', '.join(self.imts)}.")
        if measure.kind.has_period and not low <= measure.period_s <= high:
            raise InputError(
                f"period {measure.period_s:g} s is outside the range of {self.name}, {low:g} to {high:g} s",
                "Ask for periods within that range.",
            )

    def check_sites(self, ids: np.ndarray, site: Inputs) -> None:
        """Refuse sites that lack a parameter which the model needs."""
        for name in self.requires:
            if name in SITE_INPUTS and (blank := np.isnan(site[name])).any():
                cause = f"{self.name} needs {name}, and site '{ids[blank.argmax()]}' has none"
                raise InputError(cause, f"Give {name} in the site's file or row, or for all with --set {name}=VALUE.")

    def check_magnitudes(self, magnitudes: Floats) -> None:  # noqa: B027
        """Refuse magnitudes to which the model cannot even be extrapolated."""


class HardRockModel(GroundMotionModel):
    """A model with no site term."""

    def site_notes(self, measures: Sequence[Measure], site: Inputs) -> list[str]:
        return [
            f"{self.name} has no site term: it gives motion on hard rock, not on Vs30 {vs30_m_s:g} m/s."
            for vs30_m_s in site["vs30_m_s"][site["vs30_m_s"] < HARD_ROCK_VS30_M_S][:1]
        ]
