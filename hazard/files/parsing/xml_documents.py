"""XML with line numbers. Entities are refused, and nothing outside the file is ever opened."""

import codecs
import re
from collections import deque
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from xml.parsers import expat

from hazard.errors import InputError, Place
from hazard.files.parsing.text import InputFile

MAX_DEPTH = 100
MAX_ELEMENTS = 5_000_000  # held at once
CHUNK = 1 << 20


@dataclass(slots=True, eq=False)
class Element:
    tag: str  # without its namespace prefix, as are the attributes' names
    attrib: dict[str, str]
    file: str
    line: int
    text: str = ""
    children: list["Element"] = field(default_factory=list)

    @property
    def place(self) -> Place:
        return Place(self.file, self.line)

    def findall(self, tag: str) -> list["Element"]:
        return [child for child in self.children if child.tag == tag]

    def find(self, tag: str) -> "Element | None":
        return next((child for child in self.children if child.tag == tag), None)

    def iter(self, tag: str) -> Iterator["Element"]:
        """Descendants at any depth, in document order."""
        for child in self.children:
            if child.tag == tag:
                yield child
            yield from child.iter(tag)


def read_xml(file: InputFile) -> Element:
    return [*stream_xml(file, None)].pop()


def stream_xml(file: InputFile, tag: str | None) -> Iterator[Element]:
    """Each element of this tag as it ends, without keeping it; with None, the root.

    The encoding is found from the bytes: files are often saved again under their old declaration.
    """
    parser, name = expat.ParserCreate("utf-8"), str(file.path)
    parser.buffer_text = True
    stack: list[tuple[Element, list[str], int]] = []
    ended: deque[Element] = deque()
    held = 0
    text = _decoded(file)
    body = text.lstrip()
    skipped = text.count("\n", 0, len(text) - len(body))

    def refuse(cause: str, remedy: str) -> InputError:
        return InputError(cause, remedy, file.place(parser.CurrentLineNumber + skipped))

    def start(qualified: str, attributes: dict[str, str]) -> None:
        nonlocal held
        if len(stack) >= MAX_DEPTH or held >= MAX_ELEMENTS:
            raise refuse(f"more than {MAX_DEPTH} levels or {MAX_ELEMENTS:,} elements", "Split or simplify the file.")
        if attributes:
            attributes = {key.rpartition(":")[2]: v for key, v in attributes.items() if not key.startswith("xmlns")}
        stack.append(
            (Element(qualified.rpartition(":")[2], attributes, name, parser.CurrentLineNumber + skipped), [], held)
        )
        held += 1

    def end(_: str) -> None:
        nonlocal held
        element, texts, held_before = stack.pop()
        element.text = "".join(texts).strip()
        if element.tag == tag or (tag is None and not stack):
            ended.append(element)
            held = held_before
        elif stack:
            stack[-1][0].children.append(element)

    def entity(entity_name: str, *_: object) -> None:
        raise refuse(f"XML entities such as '{entity_name}' are not read", "Write their text out in full.")

    parser.StartElementHandler, parser.EndElementHandler = start, end
    parser.CharacterDataHandler = lambda data: stack[-1][1].append(data)
    parser.EntityDeclHandler = parser.SkippedEntityHandler = entity
    try:
        for at in range(0, len(body) + 1, CHUNK):
            parser.Parse(body[at : at + CHUNK].encode(), at + CHUNK > len(body))
            while ended:
                yield ended.popleft()
    except expat.ExpatError as error:
        remedy = "Check the tags here and just above, and that the file is whole."
        raise InputError(
            f"broken XML: {expat.ErrorString(error.code)}", remedy, file.place(error.lineno + skipped)
        ) from None


def _decoded(file: InputFile) -> str:
    """The declared encoding counts only where the bytes are not UTF-8."""
    if found := re.match(rb"<\?xml[^>]*encoding *= *['\"]([\w-]+)", file.data[:100]):
        with suppress(UnicodeDecodeError):
            file.data.decode("utf-8")
            return file.text()
        with suppress(LookupError, ValueError):
            declared = codecs.lookup(found[1].decode()).name
            if declared.startswith(("iso8859", "cp125", "gb", "big5", "euc", "cp949")):
                return file.data.decode("cp1252" if declared == "iso8859-1" else declared, errors="replace")
    return file.text()
