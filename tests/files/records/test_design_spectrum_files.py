import re
from pathlib import Path

import pytest

from hazard.cautions import collected_warnings
from hazard.errors import InputError
from hazard.files.records.design_spectra import read_design
from hazard.invocation import public_function

PERIODS_S, LEVELS_GAL = (0.02, 0.1, 0.4, 5), (550, 1350, 1350, 80)


def table(levels=LEVELS_GAL, periods=PERIODS_S, above="", heading="", cell=""):
    rows = [f"{period},{level}{cell and ','}{cell}\n" for period, level in zip(periods, levels, strict=True)]
    return f"{above}\nperiod_s,sa_gal{heading and ','}{heading}\n" + "".join(rows)


@pytest.fixture
def read(tmp_path):
    @public_function
    def design_and_warnings(text):
        Path(tmp_path / "design.csv").write_text(text, "utf-8")
        return read_design(tmp_path / "design.csv"), " ".join(collected_warnings())

    return design_and_warnings


@pytest.mark.parametrize(
    "text, damping",
    [
        (table(), 0.05),
        (table(above="# source: scaled from a 2%-damped spectrum"), 0.05),
        (table(above="# unit: cm/s2", heading="unit", cell="gal"), 0.05),
        (table(levels=(100, 250, 60, "1.350"), periods=(0.02, 0.1, 1, 10)), 0.05),
        (table(above="# damping: 0.02"), 0.02),
        (table(above="Ss-1, 2%-damped"), 0.02),
        (table(above="基準地震動（減衰定数 ｈ＝１％）"), 0.01),
        (table(heading="damping", cell="0.02"), 0.02),
        (table(heading="Damping", cell="2%"), 0.02),
        (table(heading="damping (%)", cell="0.5"), 0.005),
    ],
)
def test_sound_spectra_and_their_damping(read, text, damping):
    design, warnings = read(text)
    assert (design.damping, warnings) == (pytest.approx(damping), "")


@pytest.mark.parametrize(
    "text, message",
    [
        (table((550, "1.350", "1.350", 80)), "line 4: sa_gal '1.350' stands next to 550"),
        (table(("1.100", "2.700", "2.700", 160)), "Write 2700"),
        (table(heading="damping", cell="5"), "the damping is 5"),
        (table(above="# damping: 5%", heading="damping", cell="0.02"), "2% here, but 5% above"),
        (table(heading="unit", cell="g"), "the unit is g"),
        (table(above="# Units: m/s2"), "line 1: the unit is m/s2"),
    ],
)
def test_refusals(read, text, message):
    with pytest.raises(InputError, match=re.escape(message)):
        read(text)


@pytest.mark.parametrize(
    "text, message",
    [
        (table((550, 1.35, 1.35, 80)), "jumps from 550 gal at 0.02 s to 1.35"),
        (table((550, 9999, 1350, 80)), "jumps"),
        (table((0.56, 1.38, 1.38, 0.08)), "g or m/s2"),
        (table((5.5, 13.5, 13.5, 0.8)), "g or m/s2"),
        (table((5500, 13500, 13500, 800)), "mm/s2"),
        (table(periods=(50, 10, 2.5, 0.2)), "frequencies"),
        (table((3, 21, 86, 64)), "velocities"),
        (table(heading="dampng", cell="0.02"), "'dampng' is not used"),
    ],
)
def test_doubtful_spectra(read, text, message):
    assert message in read(text)[1]


@public_function
def test_the_example_draws_no_warning():
    assert (read_design("example-550gal").damping, collected_warnings()) == (0.05, [])


def test_a_title_that_says_vertical_is_not_ignored(read):
    assert "taken as horizontal" in read(table(above="# vertical design spectrum"))[1]
    assert not read(table(above="# vertical design spectrum", heading="component", cell="vertical"))[1]
    assert not read(table(above="# horizontal; the vertical is two thirds of it"))[1]
