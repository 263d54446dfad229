"""Whatever its bytes, an input gives a result or a clear error. DAMAGE_ROUNDS makes the search longer."""

import os
import random
import re
import shutil
from pathlib import Path

import pytest
from sample_inputs import COMMANDS, FOLDER

from hazard.files.parsing.text import InputFile
from hazard.files.parsing.xml_documents import read_xml

ROUNDS = int(os.environ.get("DAMAGE_ROUNDS", 8))
VALUES = [
    "",
    "0",
    "-1",
    "-999",
    "1e-300",
    "1e-6",
    "1e308",
    "9" * 30,
    "90",
    "181",
    "nan",
    "inf",
    "1/0",
    "1,5",
    "３",
    "²",
]
VALUES += ["null", "true", "[]", "{}", "[[1]]", "{a: 1}", "*a", "$x", "地震", "..", "'", '"', "<a/>", "&a;", "#", "%s"]


def damaged(data, rng):
    """Mostly a wrong word or line, which gets further into a reader than noise does."""
    for _ in range(rng.choice((1, 1, 1, 2, 4))):
        words, lines = list(re.finditer(rb"[\w.\x80-\xff-]+", data)), data.splitlines(keepends=True)
        numbers = [word for word in words if word[0][-1:].isdigit()]
        at, way = rng.randrange(len(data) + 1), rng.random()
        if way < 0.65 and words:
            word = rng.choice(numbers if numbers and way < 0.4 else words)
            new = rng.choice(words)[0] if rng.random() < 0.2 else rng.choice(VALUES).encode()
            data = data[: word.start()] + new + data[word.end() :]
        elif way < 0.82 and lines:
            row = rng.randrange(len(lines))
            data = b"".join([*lines[:row], *rng.choices(lines, k=rng.choice((0, 0, 1, 2))), *lines[row + 1 :]])
        elif way < 0.94:
            data = data[:at] + rng.randbytes(rng.randrange(4)) + data[at + rng.randrange(4) :]
        else:
            data = data[:at] if way < 0.98 else rng.randbytes(at)
    return data


def test_every_sample_has_its_command():
    assert {path.name for path in FOLDER.iterdir()} == {*COMMANDS, "README.md"}


@pytest.mark.parametrize("name", COMMANDS)
def test_a_result_or_a_clear_error(cli, name):
    shutil.copytree(FOLDER, ".", dirs_exist_ok=True)
    sound, command = Path(name).read_bytes(), [*COMMANDS[name].split(), "--no-plot"]
    assert cli(*command).status in (0, 3)
    for seed in range(ROUNDS // 6 if command[0] == "match" else ROUNDS):  # which is slow
        Path(name).write_bytes(data := damaged(sound, random.Random(f"{name} {seed}")))
        outcome = cli(*command)
        assert outcome.status in (0, 3) or (outcome.status == 2 and outcome.err.startswith("Error: ")), data
        if COMMANDS[name] == COMMANDS["site.yaml"]:
            assert cli("check").status in (0, 2), data


@pytest.mark.parametrize(
    "name, old, new, message",
    [
        ("sites.csv", "760,1.5", "760,1.5\n合計,281.5,75.33,1160,2.2", "line 4: the last row is a total"),
        ("population.csv", "1200", "1.200", "decimals or thousands"),
        ("scenarios.csv", "east,東断層,2", "East,東断層,2", "differ only in letter case"),
        ("scenarios.csv", "east,東断層,1", "east.,東断層,1", "'east' and 'east.' differ only"),
    ],
)
def test_what_could_be_misread_is_refused(cli, name, old, new, message):
    shutil.copytree(FOLDER, ".", dirs_exist_ok=True)
    Path(name).write_text(Path(name).read_text("utf-8").replace(old, new), "utf-8")
    outcome = cli(*COMMANDS[name].split())
    assert outcome.status == 2 and message in outcome.err


@pytest.mark.parametrize("encoding, text", [("GBK", "东断层"), ("windows-1251", "Разлом"), ("Shift_JIS", "髙断層")])
def test_xml_is_read_in_its_declared_encoding_or_as_utf8(encoding, text):
    xml = f'<?xml version="1.0" encoding="{encoding}"?><a>{text}</a>'
    for data in (xml.encode(encoding.replace("Shift_JIS", "cp932")), xml.encode()):
        assert read_xml(InputFile(Path("a.xml"), data)).text == text
