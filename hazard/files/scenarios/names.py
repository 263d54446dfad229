"""Whether two scenarios' names may be one name, misspelt."""

import difflib
import re

COMPASS_WORDS = re.compile(r"north|south|east|west|[北南東西]")


def differ_by_a_mark(name: str, other: str) -> bool:
    return name != other and name.casefold().strip(" .,;:。、") == other.casefold().strip(" .,;:。、")


def differ_by_a_slip(name: str, other: str) -> bool:
    """As by a slip of the hand, and not as `f55` and `f56`, `fault-a` and `fault-b`, or two ends of a zone do."""
    words, other_words = (re.findall(r"\d+|[^\W\d_]+", text.casefold()) for text in (name, other))
    letters, other_letters = "".join(words), "".join(other_words)
    if letters == other_letters:
        return True
    if COMPASS_WORDS.findall(letters) != COMPASS_WORDS.findall(other_letters):
        return False
    if any(word.isdigit() or len(word) < 4 for word in set(words) ^ set(other_words)):
        return False
    alike = sum(block.size for block in difflib.SequenceMatcher(None, letters, other_letters).get_matching_blocks())
    return max(len(letters), len(other_letters)) - alike == 1
