"""The report's two languages. English text is the key to the Japanese, in japanese_page.tsv and japanese_plots.tsv."""

import math
import re
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from hazard.report.rows import power_label

LANGUAGES = ("en", "ja")
BLANK = "–"


@cache
def japanese(part: str) -> dict[str, str]:
    lines = Path(__file__).with_name(f"japanese_{part}.tsv").read_text("utf-8").splitlines()
    return dict(line.split("\t") for line in lines)


@dataclass(frozen=True)
class Words:
    language: str = "en"

    def __call__(self, english: str, *values: object) -> str:
        """One of the page's sentences, with each {} filled."""
        return (english if self.language == "en" else japanese("page")[english]).format(*values)

    def term(self, english: str) -> str:
        """A word from a result, translated if it is a known one."""
        return english if self.language == "en" else japanese("page").get(english, english)

    def drawn(self, text: str) -> str:
        """A plot's label, already filled in English."""
        if self.language == "en" or not re.search("[a-z]{2}", text):
            return text
        if "\n" in text:
            return "\n".join(map(self.drawn, text.split("\n")))
        for english, own in japanese("plots").items():
            if found := re.fullmatch(re.escape(english).replace(r"\{\}", "(.{1,80}?)"), text):
                return own.format(*map(self.drawn, found.groups()))
        return text

    def listed(self, names: list[str]) -> str:
        return ("、" if self.language == "ja" else ", ").join(names)

    def window(self, years: float) -> str:
        return self("in a year") if years == 1 else self("in {} years", f"{years:g}")

    def measure(self, component: str, imt: str, period_s: float) -> str:
        if imt == "SA":
            return self("{} spectral acceleration at {} s", self.term(component), f"{period_s:g}")
        return f"{self.term(component)} {imt}"

    def statistic(self, name: str) -> str:
        return f"{100 * float(name[1:]):g}%" if name.startswith("q") else self.term(name)


def amount(value: float) -> str:
    """Three figures, as the terminal prints them."""
    if not math.isfinite(value):
        return BLANK
    return f"{value:.0f}" if 99.95 <= abs(value) < 1e6 else f"{value:#.3g}" if value else "0"


def chance(value: float) -> str:
    """A probability or a rate: 10⁻⁴, 4.3×10⁻⁵ or 0.1."""
    if not 0 < value < 0.0095:
        return f"{value:.3g}" if math.isfinite(value) else BLANK
    digits, exponent = f"{value:.1e}".split("e")
    return f"{digits}×" * (digits != "1.0") + power_label(10.0 ** int(exponent))


def percent(share: float) -> str:
    return f"{share:.1%}" if math.isfinite(share) else BLANK
