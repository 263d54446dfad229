"""docs/tutorial.md, followed step by step. To save time, only the catalog and the English report draw."""

import html
import os
import re
import shlex
from pathlib import Path

from doc_examples import DOCS

STEP = re.compile(r"^```(diff|text)\n(?:---|#) (\S+)\n(.*?)^```|^    ((?:hazard|cd) [^\n]*)", re.DOTALL | re.MULTILINE)


def test_from_init_to_report(cli):
    commands = []
    for kind, file, body, command in STEP.findall((DOCS / "tutorial.md").read_text("utf-8")):
        if kind == "text":
            Path(file).write_text(f"# {file}\n{body}", "utf-8")
        elif kind == "diff":
            old, new = ("".join(line[1:] for line in body.splitlines(True) if line[0] == mark) for mark in "-+")
            text = Path(file).read_text("utf-8")
            assert text.count(old) == 1
            Path(file).write_text(text.replace(old, new), "utf-8")
        elif command.startswith("cd "):
            os.chdir(command.removeprefix("cd "))
        else:
            if command.split()[1] not in ("init", "check", "catalog") and command != "hazard report hazard-out":
                command += " --no-plot"
            outcome = cli(*shlex.split(command)[1:])
            assert outcome.status == 0, (command, outcome.err)
            commands.append(command)
    page = html.unescape(Path("hazard-out/report.html").read_text("utf-8"))
    assert re.findall('<section id="(.*?)"', page) == [
        *("answer", "sources", "tree", "curves", "spectra", "disaggregation", "sensitivity", "scenarios", "other"),
        *("inputs", "commands"),
    ]
    shown = re.findall(r'<p class="code">(.*?)</p>', page)
    assert " ".join(own.split()[1] for own in shown) == "catalog correction curves disagg sensitivity compare"
    assert set(shown) <= set(commands) and "Check before use" not in page
    assert all(
        name in page
        for name in ("zones.parquet (unchanged)", "observed_ratios.csv (unchanged)", "The design spectrum, 550")
    )
    assert "想定地震と設計用スペクトル" in Path("japanese/report.html").read_text("utf-8")
