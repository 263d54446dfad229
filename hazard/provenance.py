"""How far each input can be trusted."""

from dataclasses import dataclass

STANDINGS = ("published", "derived", "recalled", "assumed")
UNVERIFIED = ("recalled", "assumed")
UNSTATED = "user"  # a user's input that declares no standing


@dataclass(frozen=True)
class Provenance:
    """One input: a file or a single value."""

    name: str
    standing: str = UNSTATED
    source: str = ""
    file: str = ""
    sha256: str = ""
    value: str = ""  # of a single setting, as "key = value"
