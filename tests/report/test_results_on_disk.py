"""A result whose tables stay on disk never gives another run's numbers."""

import pandas as pd
import pytest

import hazard


@pytest.mark.parametrize("format", ["parquet", "csv"])
def test_a_later_run_into_the_same_folder(tmp_path, format):
    hazard.init(tmp_path, lon=139, lat=37.5)

    def run(branch):
        options = {"grid": "139,37.5,139.2,37.7,0.1", "block_size": 1, "periods": [0.2], "plot": False}
        return hazard.uhs(
            tmp_path / "site.yaml", fix={"correction": branch}, out=tmp_path / "out", format=format, **options
        )

    first, unread, again = run("with"), run("with"), run("with")
    pd.testing.assert_frame_equal(first.uhs, again.uhs)
    other = run("without")
    assert (other.uhs.level > first.uhs.level).all()
    with pytest.raises(hazard.RunError, match=f"uhs.{format} has been replaced"):
        unread["uhs"]
