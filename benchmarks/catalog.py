"""Read, decluster and fit a million events: within 30 times the import floor and 2 GB, and nearly linear in time."""

import json
import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
from timing import FLOOR, HAZARD, warm

FLOORS, MEGABYTES, GROWTH = 30, 2000, 15


def invented(count: int) -> pd.DataFrame:
    """Thirty years over Japan from magnitude 2, with b = 1. Half of the events follow the larger ones closely."""
    rng, half = np.random.default_rng(0), count // 2
    magnitude = np.round(1.95 - np.log10(rng.uniform(1e-6, 1, count)), 1)
    days, lon, lat = rng.uniform(0, 10_957, count), rng.uniform(128, 146, count), rng.uniform(30, 46, count)
    productivity = 10 ** (0.9 * magnitude[:half])
    parents = rng.choice(half, count - half, p=productivity / productivity.sum())
    days[half:] = (days[parents] + 10 ** rng.uniform(-3, 2.5, len(parents))) % 10_957
    lon[half:], lat[half:] = (own[parents] + rng.normal(0, 0.1, len(parents)) for own in (lon, lat))
    time = pd.Timestamp("1990-01-01") + pd.to_timedelta(np.round(days * 8_640_000) * 10, "ms")
    columns = {"time": time, "latitude": lat, "longitude": lon, "depth": rng.uniform(0, 30, count), "mag": magnitude}
    return pd.DataFrame(columns).sort_values("time")


def write_comcat(events: pd.DataFrame, path: Path) -> None:
    with path.open("w") as stream:
        stream.write(
            "time,latitude,longitude,depth,mag,magType,nst,gap,dmin,rms,net,id,updated,place,type,horizontalError,"
            "depthError,magError,magNst,status,locationSource,magSource\n"
        )
        for row, (time, lat, lon, depth, size) in enumerate(events.itertuples(index=False)):
            stream.write(
                f"{time.isoformat(timespec='milliseconds')}Z,{lat:.4f},{lon:.4f},{depth:.2f},{size},mwr,31,88,1.2,0.7,us,"
                f'us{row:08d},2020-01-01T00:00:00.000Z,"{row % 99} km E of A, Japan",earthquake,6.1,1.9,0.06,20,'
                "reviewed,us,us\n"
            )


def write_jma(events: pd.DataFrame, path: Path) -> None:
    with path.open("w") as stream:
        for time, lat, lon, depth, size in events.itertuples(index=False):
            stream.write(
                f"J{time:%Y%m%d%H%M%S}{time.microsecond // 10_000:02d} 010{int(lat):3d}{int(lat % 1 * 6000):04d} 020"
                f"{int(lon):4d}{int(lon % 1 * 6000):04d} 030{depth * 100:5.0f}040{size * 10:2.0f}V   711   2 69"
                f"{'INVENTED':24} 12K\n"
            )


def write_zones(path: Path) -> None:
    features = []
    for x in range(128, 146, 3):
        for y in range(30, 46, 4):
            geometry = {"type": "Polygon", "coordinates": [[[x, y], [x + 3, y], [x + 3, y + 4], [x, y + 4], [x, y]]]}
            features.append({"type": "Feature", "id": f"{x}E{y}N", "geometry": geometry})
    path.write_text(json.dumps({"type": "FeatureCollection", "features": features}))


def write_all(folder: Path, count: int) -> None:
    write_zones(folder / "zones.geojson")
    for size in (count // 10, count):
        events = invented(size)
        write_jma(events, folder / f"JMA-{size}")
        write_comcat(events, folder / f"ComCat-{size}")


def main(count: int, repeats: int) -> bool:
    from concurrent.futures import ProcessPoolExecutor

    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        with ProcessPoolExecutor(1) as pool:  # a child's peak memory starts from its parent's
            pool.submit(write_all, folder, count).result()
        options = ["--zones", folder / "zones.geojson", "--min-magnitude", 2]
        commands = {path.name: [*HAZARD, "catalog", path, *options] for path in folder.glob("*-*")}
        costs = warm({"floor": FLOOR} | commands, repeats)
    print(f"Import floor {costs['floor'].seconds:.2f} s. {count:,} events in 24 zones, with plots:")
    passed = True
    for kind in ("JMA", "ComCat"):
        large, small = costs[f"{kind}-{count}"], costs[f"{kind}-{count // 10}"]
        floors, growth = large.seconds / costs["floor"].seconds, large.seconds / small.seconds
        print(
            f"{kind:7}{large.seconds:5.1f} s, {floors:.1f} floors (target {FLOORS}); {large.megabytes:.0f} MB "
            f"(target {MEGABYTES}); {growth:.1f} times the time of a tenth of the events (target {GROWTH})"
        )
        passed &= floors <= FLOORS and large.megabytes <= MEGABYTES and growth <= GROWTH
    return passed


if __name__ == "__main__":
    sys.exit(not main(int(sys.argv[1]) if len(sys.argv) > 1 else 1_000_000, 1))
