"""Earthquake catalogs: JMA records, QuakeML, tables such as ComCat's, and ObsPy's formats. The content shows which."""

from collections.abc import Sequence
from dataclasses import replace

from hazard.errors import InputError
from hazard.files.catalogs.columns import read_event_table
from hazard.files.catalogs.isc import ISC_HEADER, isc_as_table
from hazard.files.catalogs.jma import RECORD, read_jma
from hazard.files.catalogs.obspy_catalogs import obspy_format, read_with_obspy
from hazard.files.catalogs.quakeml import read_quakeml
from hazard.files.catalogs.values import checked
from hazard.files.parsing.text import InputFile, plain
from hazard.provenance import Provenance
from hazard.seismicity.events import Events

HEAD_CHARACTERS = 20_000  # in which the format must show


def read_catalog(
    file: InputFile, scale: str | None = None, types: Sequence[str] = ()
) -> tuple[Events, Provenance, list[str]]:
    """The events, their provenance, and warnings. A row that cannot be used has a time of NaN.

    Where events have several magnitudes, `scale` and then `types` choose among them.
    """
    head = "" if file.data.startswith((b"PK\3\4", b"PAR1")) else _head(file)
    provenance = Provenance("earthquake catalog", file=str(file.path), sha256=file.sha256)
    wanted = [scale, *types] if scale else list(types)
    if ISC_HEADER.search(head):
        events, screening, table = read_event_table(isc_as_table(file, wanted), None, ())
        provenance = replace(table.provenance(provenance.name), sha256=file.sha256)
    elif form := obspy_format(head):
        events, screening = read_with_obspy(file, form, wanted)
    elif head.lstrip().startswith("<"):
        events, screening = read_quakeml(file)
    elif head.lstrip().startswith("{"):
        raise InputError("a catalog in JSON is not read", "Download it as CSV or QuakeML.", file.place(1))
    elif RECORD.search(plain(head)):
        events, screening = read_jma(file, file.text())
    else:
        events, screening, table = read_event_table(file, scale, types)
        provenance = table.provenance(provenance.name)
    events, notes = checked(events, screening)
    return events, provenance, notes


def _head(file: InputFile) -> str:
    try:
        return file.text()[:HEAD_CHARACTERS]
    except InputError:
        western = file.western_text()[:HEAD_CHARACTERS]
        if western.startswith("<?xml") or obspy_format(western):  # which may be in a Western encoding
            return western
        raise
