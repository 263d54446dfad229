"""For each file in data/inputs, a command that reads it from the current folder."""

from pathlib import Path

FOLDER = Path(__file__).parent / "data" / "inputs"
CURVES = "curves --site site.yaml --periods 0.02,1 --levels 50,500 --poe none --scheduler sync"
MAP = "map east --catalog scenarios.csv --avs30 avs30.csv --population population.csv --scheduler sync"
WAVES = "--catalog scenarios.csv --seeds 1 --element 5 --case 1 --scheduler sync"
DEEP = f"map east {WAVES} --method waveform --column cell_columns.csv --profile jshis_depths.csv"
CATALOGS = ("hypocentres.txt", "comcat.csv", "quakeml.xml", "shingen.csv", "earthquakes.csv")
RECORDS = ("knet.txt", "jma_record.csv", "record.at2", "record.csv", "waveforms.csv")

COMMANDS = {
    **dict.fromkeys(("site.yaml", "tree.yaml", "faults.csv", "zones.csv", "zones.geojson", "ratios.csv"), CURVES),
    "sites.csv": f"{CURVES} --sites sites.csv",
    **dict.fromkeys(("job.ini", "source_tree.xml", "motion_tree.xml", "sources.xml"), "run job.ini --scheduler sync"),
    **{name: f"catalog {name} --zones zones.geojson" for name in CATALOGS},
    **{name: f"motion {name} --periods 0.1" for name in RECORDS},
    "recorded.csv": "correction recorded.csv --periods 0.1,1",
    "design.csv": "match design.csv --magnitude 5.5 --distance 10",
    "uhs.csv": "match uhs.csv --magnitude 5.5 --distance 10",
    **dict.fromkeys(("column.csv", "strain.csv"), "soil column.csv --motion record.csv --periods 0.1"),
    "boring.xml": "liquefaction boring.xml --pga 300",
    "profile.csv": f"scenario east {WAVES} --site site.yaml --profile profile.csv",
    **dict.fromkeys(
        ("jshis_depths.csv", "jshis_layers.csv", "cell_columns.csv"), f"{DEEP} --profile-layers jshis_layers.csv"
    ),
    "batch.yaml": "batch batch.yaml --dry-run",
    "scenarios.csv": "recipe east --catalog scenarios.csv",
    **dict.fromkeys(("avs30.csv", "population.csv"), MAP),
}
