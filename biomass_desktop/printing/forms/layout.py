"""Reading a form's description, and laying out the tables that it describes."""

import functools
import tomllib
from collections.abc import Mapping, Sequence
from typing import Any

from reportlab.platypus import Flowable

from biomass_desktop.files import bundled
from biomass_desktop.printing.document import heading, note, paragraph
from biomass_desktop.printing.grid import Grid, GridColumn, Row, Shaded, cells_of

Layout = Mapping[str, Any]


@functools.cache
def layout(name: str) -> Layout:
    return tomllib.loads(bundled("forms", f"form-{name}.toml").read_text("utf-8"))


def table(form: str, name: str, rows: Sequence[Row], *, size: float = 8.5) -> list[Flowable]:
    """A table under its heading. A column with nothing in it is left out, to give the others room."""
    described = layout(form)["tables"][name]
    if not rows:
        return [*heading(described["heading"], room=45), paragraph(described["empty"])] if "empty" in described else []
    used = [at for at in range(len(described["columns"])) if any(cells_of(row)[at] for row in rows)]

    def narrowed(row: Row) -> Row:
        cells = [cells_of(row)[at] for at in used]
        return Shaded(cells) if isinstance(row, Shaded) else cells

    columns = [GridColumn(**described["columns"][at]) for at in used]
    return [
        *heading(described["heading"], room=120),
        *([note(described["note"])] if "note" in described else []),
        Grid(columns, [narrowed(row) for row in rows], size=size, padding=size / 4),
    ]
