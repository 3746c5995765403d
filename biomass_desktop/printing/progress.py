"""A progress report for funders: production, cost, energy, air pollutants and greenhouse gases."""

import datetime as dt
from collections.abc import Iterable, Iterator, Sequence

from reportlab.platypus import CondPageBreak, Flowable

from biomass_desktop.accounting.methods import air, cost, energy, production, study
from biomass_desktop.accounting.methods.inputs import Inputs
from biomass_desktop.accounting.methods.view import NOT_CREDITED, Figure, ResultTable, View
from biomass_desktop.printing.document import Running, facts, heading, note, paragraph, render, title
from biomass_desktop.printing.grid import Grid, GridColumn, Shaded
from biomass_desktop.printing.progress_charts import drawing
from biomass_desktop.printing.text import CAUTION, MUTED, Runs, plain, rich


def progress_pdf(inputs: Inputs, today: dt.date) -> bytes:
    definition, period = inputs.setup.definition, inputs.report.period
    made, costs, power = production.view(inputs), cost.view(inputs), energy.view(inputs)
    pollutants, gases = air.view(inputs), study.view(inputs)
    about = {
        "Project": definition.title,
        "Developer": definition.developer,
        "Place": definition.address,
        "Energy plant": definition.facility,
        "Period": period.name,
        "Prepared on": str(today),
    }
    summary = [
        *(made.figures[key] for key in ("all_loads", "dry_tons")),
        costs.figures["cost_per_dry_ton"],
        power.figures["MWH"],
        *(pollutants.figures[key] for key in air.POLLUTANTS),
        *(gases.figures[key] for key in ("GHG_NET", "GHG_NET_PROTOCOL")),
    ]
    story = [
        title("Progress report"),
        paragraph(rich(NOT_CREDITED, colour=CAUTION)),
        facts((label, text) for label, text in about.items() if text),
        *heading("In brief"),
        _figures(summary),
        *_section("Production", made, made.tables[:1], ()),
        *_section("Cost", costs, costs.tables[:1], [*made.notes, cost.ABOUT_2008]),
        *_section("Energy", power, power.tables, made.notes),
        *_section("Air pollutants", pollutants, pollutants.tables, made.notes),
        *_section("Greenhouse gases", gases, gases.tables, made.notes),
    ]
    for table in made.tables[1:]:
        story += [*heading(table.title, room=300), _grid(table)]
    footer = "Not the credited figures: see Forms B and C"
    return render(story, Running("Progress report", f"{definition.title} · {period.name}", footer))


def _section(name: str, view: View, tables: Sequence[ResultTable], said: Sequence[str]) -> Iterator[Flowable]:
    """`said` holds the notes to leave out."""
    yield from heading(name, room=320 if view.charts else 150)
    yield _figures(view.figures[key] for key in view.headline)
    if view.missing:
        yield paragraph(plain(f"Incomplete. {' '.join(view.missing)}", colour=CAUTION))
    for warning in view.warnings:
        yield paragraph(plain(warning, colour=CAUTION))
    yield from map(drawing, view.charts)
    for table in tables:
        yield from (CondPageBreak(min(60 + 16 * len(table.rows), 230)), paragraph(rich(table.title, bold=True)))
        yield _grid(table)
    yield from (note(each) for each in view.notes if each not in said)
    assumed: Runs = ()
    for each in (each for each in view.assumed if each.text):
        assumed += rich(f"{'; ' if assumed else 'Assumed. '}{each.label}: ", colour=MUTED)
        assumed += plain(each.with_unit, colour=MUTED)
    if assumed:
        yield paragraph(assumed + plain(".", colour=MUTED), size=8.5)


def _figures(figures: Iterable[Figure]) -> Flowable:
    rows = [(rich(each.name), plain(each.text, bold=True), rich(each.unit, colour=MUTED)) for each in figures]
    return Grid([GridColumn(share=5), GridColumn(share=2, right=True), GridColumn(share=3)], rows, size=9.5)


def _grid(table: ResultTable) -> Flowable:
    texts = table.texts()

    def share(index: int) -> int:
        longest_word = max(map(len, table.columns[index].title.split()))
        return 3 + min(max(8, longest_word, *(len(row[index]) for row in texts)), 40)

    columns = [GridColumn(each.title, share(index), not each.words) for index, each in enumerate(table.columns)]
    style = rich if table.ours else plain
    rows = [
        Shaded([style(cell, bold=True) for cell in row]) if table.is_total(index) else list(map(style, row))
        for index, row in enumerate(texts)
    ]
    return Grid(columns, rows)
