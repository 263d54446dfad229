"""Whatever its bytes, an input gives a result or a clear error. DAMAGE_ROUNDS makes the search longer."""

import os
import random
import re
import shutil
from pathlib import Path

import pytest
from sample_inputs import COMMANDS, FOLDER

ROUNDS = int(os.environ.get("DAMAGE_ROUNDS", 12))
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
    for seed in range(ROUNDS):
        Path(name).write_bytes(data := damaged(sound, random.Random(f"{name} {seed}")))
        outcome = cli(*command)
        assert outcome.status in (0, 3) or (outcome.status == 2 and outcome.err.startswith("Error: ")), data
        if COMMANDS[name] == COMMANDS["site.yaml"]:
            assert cli("check").status in (outcome.status, 0), data
