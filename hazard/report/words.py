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
        return self.term(text) if " " in text else text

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
    """A probability or a rate, to three figures: 1.04×10⁻⁴ or 0.138. Only a round one is shorter: 10⁻⁴, 2×10⁻³."""
    if not math.isfinite(value):
        return BLANK
    if not 0 < value < 0.009995:
        return f"{value:.6g}" if 0.9995 <= value < 1 else f"{value:.3g}"
    digits, exponent = f"{value:.2e}".split("e")
    if math.isclose(value, float(f"{value:.2e}"), rel_tol=1e-9):
        digits = f"{float(digits):g}"
    power = power_label(float(f"1e{exponent}"))
    return power if digits == "1" else f"{digits}×{power}"


def percent(share: float) -> str:
    """Only none reads 0%, and only all reads 100%."""
    if not math.isfinite(share):
        return BLANK
    if 0 < share < 0.0005:
        return "<0.1%"
    return ">99.9%" if 0.9995 <= share < 1 - 1e-9 else f"{share:.1%}"


def ratio(value: float) -> str:
    """With as many decimals as it takes to show on which side of 1 it lies."""
    if not math.isfinite(value):
        return BLANK
    return next((text for places in (2, 3, 4) if float(text := f"{value:.{places}f}") != 1), f"{value:.5f}")


def damping_percent(damping: float) -> str:
    return f"{100 * damping:g}%" if math.isfinite(damping) else "?%"


def earthquake_label(kind: str, magnitude: float, km: float, epsilon: float) -> str:
    """Of a disaggregation. The mode is the centre of a bin, which rounding would move."""
    if not math.isfinite(magnitude):
        return BLANK
    if kind == "mode":
        return f"M {magnitude:g}, {km:g} km, ε {epsilon:g}"
    return f"M {magnitude:.2f}, {km:.{0 if km >= 9.95 else 1}f} km, ε {epsilon:.1f}"
