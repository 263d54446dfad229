"""The study in docs/python.md runs as it is printed, and leaves no file."""

import re

import pytest
from doc_examples import DOCS

import hazard

PAGE = (DOCS / "python.md").read_text("utf-8")


def test_the_study_runs_and_writes_nothing(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    study = {}
    exec("\n".join(re.findall(r"```python\n(.*?)```", PAGE, re.DOTALL)), study)
    assert not list(tmp_path.iterdir())

    base = study["base"].uhs.query("statistic == 'mean' and period_s == 0.3 and poe == 1e-5").level.item()
    assert study["by_dip"][60] == study["by_weight"][0.5] == pytest.approx(base, rel=1e-12)
    assert study["by_dip"].nunique() == 4
    assert study["by_weight"].is_monotonic_decreasing and study["uncorrected"] > study["by_weight"][0.2]
    assert study["on_harder_rock"] == pytest.approx(base * 0.5**0.35, rel=0.002)  # Noda's (2.2/Vs)^0.35 at 0.3 s
    assert sorted(study["hashes"]) == ["<site>", "<tree.sources.faults.table>", "<tree>"]
    assert "faults" in study["at_surface"].run["notice"] and "Noda spectra" in study["at_surface"].run["notice"]

    study["faults"].loc[1, "length_km"] = -22
    with pytest.raises(hazard.InputError) as raised:
        hazard.curves(study["site"], tree=study["tree"])
    assert f"    {raised.value}\n" in PAGE
