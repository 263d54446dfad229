"""Write schemas/ again, after a change to the keys of site or tree files."""

from pathlib import Path

from hazard.files.trees.schemas import schema_files

for name, text in schema_files().items():
    (Path(__file__).resolve().parents[1] / "schemas" / name).write_text(text, encoding="utf-8")
