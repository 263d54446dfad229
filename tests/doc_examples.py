"""The examples in the manual, so that tests run the very text that readers see."""

import re
from pathlib import Path

DOCS = Path(__file__).resolve().parents[1] / "docs"


def example_files(page):
    """The code blocks whose first line is a comment that names a file."""
    blocks = re.findall(r"```\w+\n(# (\S+\.\w+)\n.*?)```", (DOCS / page).read_text("utf-8"), re.DOTALL)
    return {name: text for text, name in blocks}
