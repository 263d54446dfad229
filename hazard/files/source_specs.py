"""The keys that describe a source, in a tree file or as the columns of a table."""

from typing import Annotated, Literal

from pydantic import BeforeValidator, Field

from hazard.errors import InputError
from hazard.files.entries import Latitude, Longitude, NotNegative, Number, Positive, Spec, Word
from hazard.files.text import plain

Magnitude = Annotated[Number, Field(ge=0, le=10.5)]
Depth = Annotated[NotNegative, Field(le=800)]
Dip = Annotated[Positive, Field(le=90)]
Strike = Annotated[Number, Field(ge=-360, le=360)]
Size = Annotated[Positive, Field(le=5000)]
Rake = Annotated[Number, Field(ge=-180, le=180)]
Weight = Annotated[NotNegative, Field(le=1)]
Point = tuple[Longitude, Latitude]
Distribution = Literal["single", "incremental", "gutenberg_richter", "normal", "youngs_coppersmith"]
Scale = Annotated[Literal["Mj", "Mw"], BeforeValidator(lambda value: plain(str(value)).capitalize())]

# Keys that say the same thing in different ways. Setting one in a branch puts the others aside.
ALTERNATIVES = (
    ("magnitude", "magnitude_relation"),
    ("rate", "magnitude_rates", "mean_interval_yr", "slip_rate_mm_yr", "activity"),
    ("outline", "outlines"),
    ("depth_km", "depths"),
    ("xeq_km", "lon", "planes", "trace", "edges"),
)


class SourceSpec(Spec):
    kind: str
    name: str | None = None
    name_ja: str | None = None
    region: str | None = None
    max_distance_km: Positive | None = None
    magnitude_scale: Scale | None = None
    rate: NotNegative | None = None
    mean_interval_yr: Positive | None = None
    rate_factor: NotNegative = 1.0
    distribution: Annotated[Distribution, Word] | None = None
    magnitude: Magnitude | None = None
    magnitude_sigma: Positive | None = None
    magnitude_rates: Annotated[dict[Magnitude, NotNegative], Field(min_length=1)] | None = None
    m_min: Magnitude | None = None
    m_max: Magnitude | None = None
    b: Annotated[Positive, Field(le=5)] | None = None
    magnitude_bin: Annotated[Number, Field(ge=0.001)] = 0.1
    strike: Strike | None = None
    dip: Dip | None = None
    rake: Rake | None = None
    top_km: Depth | None = None
    bottom_km: Depth | None = None
    area_relation: Annotated[str, Word] | None = None
    aspect_ratio: Positive = 1.0


class PlaneSpec(Spec):
    lon: Longitude
    lat: Latitude
    strike: Strike
    dip: Dip
    top_km: Depth
    length_km: Size
    width_km: Size


class FaultSpec(SourceSpec):
    length_km: Size | None = None
    width_km: Size | None = None
    magnitude_relation: Annotated[str, Word] | None = None
    magnitude_floor: Magnitude | None = None
    magnitude_rounding: NotNegative = 0.0
    slip_rate_mm_yr: NotNegative | None = None
    activity: Annotated[str, Word] | None = None
    activity_slip_mm_yr: dict[Annotated[str, Word], NotNegative] = Field(default_factory=dict)
    slip_balance: Annotated[Literal["matsuda1975", "moment"], Word] | None = None
    rigidity_gpa: Annotated[Positive, Field(le=200)] | None = None
    occurrence: Annotated[Literal["poisson", "bpt"], Word] | None = None
    aperiodicity: Annotated[Number, Field(ge=0.01, le=5)] | None = None
    elapsed_yr: Annotated[NotNegative, Field(le=1e8)] | None = None
    xeq_km: Positive | None = None
    xeq_site: Point | None = None
    lon: Longitude | None = None
    lat: Latitude | None = None
    planes: Annotated[list[PlaneSpec], Field(min_length=1)] | None = None
    trace: list[Point] | None = None
    edges: list[list[tuple[Longitude, Latitude, Depth]]] | None = None
    mesh_km: Positive = 1.0
    area_sigma: Annotated[NotNegative, Field(le=1)] = 0.0


class NodalPlaneSpec(Spec):
    strike: Strike
    dip: Dip
    rake: Rake
    weight: Weight


class SpreadSpec(SourceSpec):
    """What zones and points have in common."""

    depth_km: Depth | None = None
    depth_sigma_km: Depth = 0.0
    depths: dict[Depth, Weight] | None = None
    nodal_planes: list[NodalPlaneSpec] | None = None


class ZoneSpec(SpreadSpec):
    outlines: str | None = None
    outline: list[Point] | None = None
    spacing_km: Positive = 5.0


class PointSpec(SpreadSpec):
    lon: Longitude
    lat: Latitude


KINDS: dict[str, type[SourceSpec]] = {"fault": FaultSpec, "zone": ZoneSpec, "point": PointSpec}
SOURCE_KEYS = tuple(dict.fromkeys(key for spec in KINDS.values() for key in spec.model_fields))


def needed(spec: SourceSpec, purpose: str, *keys: str) -> list:
    """The values of keys that are optional in general, but not here."""
    if missing := [key for key in keys if getattr(spec, key, None) is None]:
        raise InputError(f"{purpose} needs {', '.join(missing)}", "Add the key, or a column of that name.")
    return [getattr(spec, key) for key in keys]
