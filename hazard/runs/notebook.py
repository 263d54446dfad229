"""A result, and its pictures, as they are shown outside a run."""

from collections.abc import Mapping, Sequence
from functools import partial
from html import escape
from io import BytesIO
from typing import TYPE_CHECKING

import pyarrow as pa

from hazard import report
from hazard.files.results.table_writers import GEOMETRY
from hazard.runs.record import Record

if TYPE_CHECKING:
    from matplotlib.figure import Figure

HEAD_ROWS, LONGEST_CELL = 5, 120
NO_FORMULAS = "tex2jax_ignore mathjax_ignore"  # a notebook would typeset whatever stands between two dollar signs


def standalone(figure: "Figure") -> "Figure":
    """Ticks are made when a figure is first drawn, and keep the fonts of that moment. So it is drawn in our style."""
    with report.figures.styled():
        figure.draw_without_rendering()
    vars(figure)["_repr_png_"] = partial(_png, figure)  # a notebook asks for this, and then needs no pyplot
    return figure


def _png(figure: "Figure") -> bytes:
    with report.figures.styled():
        figure.savefig(stream := BytesIO(), format="png")
    return stream.getvalue()


def result_html(
    run: Record, tables: Mapping[str, pa.Table | str], whole: Sequence[str], pictures: Sequence[str]
) -> str:
    """`tables` holds each one's first part, or why it cannot be read. Those in `whole` have no other part."""
    parts = [f"<p><b>hazard {escape(run['command'])}</b></p>"]
    parts += [f'<p style="color: #c2570c">{escape(run["notice"])}</p>'] if run["notice"] else []
    for heading, texts in (("Error", run.get("errors", ())), ("Warning", run.get("warnings", ()))):
        parts += [f"<p><b>{heading}:</b> {escape(text)}</p>" for text in texts]
    for name, table in tables.items():
        if isinstance(table, str):
            parts.append(f"<p><code>.{name}</code>: {escape(table)}</p>")
        else:
            size = f"{len(table):,} row{'' if len(table) == 1 else 's'}" if name in whole else "kept on disk"
            parts.append(f"<p><code>.{name}</code>: {size}</p>{_head(table) if len(table) else ''}")
    if pictures:
        parts.append(f"<p>Pictures for <code>.plot(name)</code>: {escape(', '.join(pictures))}</p>")
    return f'<div class="{NO_FORMULAS}">{"".join(parts)}</div>'


def _head(table: pa.Table) -> str:
    names = [name for name in table.column_names if name != GEOMETRY]
    rows = ["".join(f"<th>{escape(name)}</th>" for name in names)]
    for row in table.slice(0, HEAD_ROWS).select(names).to_pylist():
        rows.append("".join(f"<td>{escape(_cell(value))}</td>" for value in row.values()))
    if len(table) > HEAD_ROWS:
        rows.append("<td>…</td>")
    body = "".join(f"<tr>{row}</tr>" for row in rows)
    style = "white-space: nowrap; text-align: right"
    return f'<div style="overflow-x: auto"><table cellpadding="4" style="{style}">{body}</table></div>'


def _cell(value: object) -> str:
    if value is None or value != value:
        return ""
    text = f"{value:.7g}" if isinstance(value, float) else str(value)
    return text if len(text) <= LONGEST_CELL else text[:LONGEST_CELL] + "…"
