"""Zones and faults on the base map."""

from collections.abc import Mapping, Sequence

import numpy as np
import shapely

from hazard.geometry.outline import Outline
from hazard.report.figures import COLOURS
from hazard.report.maps import HALO, BaseMap

MOST_NAMES = 48


def draw_zones(base: BaseMap, outlines: Mapping[str, Outline], avoid: Sequence[tuple[float, float]] = ()) -> None:
    """Each name stands inside its zone, where it is clearest of edges, other names and the points to `avoid`."""
    extent, names = base.extent, dict[Outline, list[str]]()
    for zone, outline in outlines.items():
        names.setdefault(outline, []).append(zone[:24])
    corner, size = np.array([extent.west, extent.south]), np.ptp([base.axes.get_xlim(), base.axes.get_ylim()], axis=1)
    taken = [(np.array([extent.x(lon), lat]) - corner) / size for lon, lat in avoid] + [np.array([0.15, 0.03])]
    spots = np.stack(np.meshgrid(np.linspace(0.08, 0.92, 43), np.linspace(0.03, 0.97, 48)), axis=-1).reshape(-1, 2)
    for index, (outline, own) in enumerate(sorted(names.items(), key=lambda item: item[0].shapes[0].area)):
        colour, room = COLOURS[1 + index % (len(COLOURS) - 1)], np.zeros(len(spots))
        for shape in outline.shapes:
            for ring in (shape.exterior, *shape.interiors):
                base.outline(*np.array(ring.coords).T, color=colour, lw=1.0)
            if len(names) <= MOST_NAMES:
                turn = np.array([extent.x(shape.centroid.x) - shape.centroid.x, 0])
                seen = shapely.transform(shape, lambda xy, by=turn: (xy + by - corner) / size)
                inside = shapely.contains_xy(seen, *spots.T)
                room[inside] = shapely.distance(seen.boundary, shapely.points(spots[inside]))
        if room.any():
            apart = np.abs((spots[:, None] - taken) / [0.2, 0.045]).max(axis=2).min(axis=1)
            taken.append(spots[np.where(room > 0, np.minimum(apart, 1) + room, -1).argmax()])
            lon, lat = corner + size * taken[-1]
            base.axes.text(
                lon, lat, "\n".join(own[:3]), c=colour, size=7.5, ha="center", va="center", zorder=6, path_effects=HALO
            )
