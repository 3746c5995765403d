"""What is still to be asked about which column holds what."""

import re
from collections.abc import Iterator

from biomass_desktop.records.deliveries import Load, Sample
from biomass_desktop.records.fleet import Hours
from biomass_desktop.records.parsing import quoted
from biomass_desktop.records.setup import Setup
from biomass_desktop.records.types import Count, Number
from biomass_desktop.spreadsheets.choices import Choices, Question
from biomass_desktop.spreadsheets.headings import meaning_of, meaning_of_words, resembled, words
from biomass_desktop.spreadsheets.inference import figures_of, holds_dates, is_amount
from biomass_desktop.spreadsheets.mapped_column import MappedColumn, holds_question
from biomass_desktop.spreadsheets.mapping import Columns
from biomass_desktop.spreadsheets.neighbours import neighbour_questions
from biomass_desktop.spreadsheets.other_measures import objection
from biomass_desktop.spreadsheets.targets import ALL_MACHINES, IGNORE, UNIT, VOID_MARK

_OWNER = re.compile(r"\b(customer|account|company|client|contractor|producer|owner|seller|shipper|from|location)\b")
_MOST_NET_TONS = 32
_NOTHING = {IGNORE: "Nothing to import"}
# The fields that a column with an unknown heading is offered as, and the figures that are usual in each.
_USUAL = {
    "green_tons": (0, 1000),
    "net_lb": (1000, 2_000_000),
    "moisture_pct": (0, 95),
    "hhv_btu_per_dry_lb": (10, 25_000),
    "hours": (0, 24),
    "miles": (0, 5000),
    "end": (25, 10_000_000),
}


def column_questions(columns: Columns, setup: Setup, choices: Choices) -> Iterator[Question]:
    """Whatever keeps the columns from making records."""
    yield from _doubles(columns)
    yield from _lacking_names(columns, setup, choices)
    yield from _lacking_figures(columns, choices)
    yield from neighbour_questions(columns)
    whose = {column.target.of.partition(":")[0] for column in columns.read}
    if ALL_MACHINES in whose and Hours.UNIT not in whose:
        text = "A column is for all machines, but no column names a machine."
        yield Question("columns", text, '--map "HEADING=MACHINE:gallons"')


def _doubles(columns: Columns) -> Iterator[Question]:
    for column in columns.read:
        first = columns.holding(*column.target)
        if first and first is not column and column.target.field not in (VOID_MARK, UNIT):
            text = f"Both {first.name} and {column.name} seem to hold “{columns.targets.label(column.target)}”."
            if column.target.field == "date" and first.said == column.said:
                text += " If two tables stand side by side, import the sheet once for each, leaving out the other."
            if column.target.of == ALL_MACHINES:
                text += _machine_advice(first, column)
            options = {IGNORE: f"Do not import {column.name}"}
            if not first.chosen:
                options[columns.targets.spelled(column.target)] = f"Do not import {first.name}"
            yield holds_question(column, text, options)


def _machine_advice(first: MappedColumn, second: MappedColumn) -> str:
    """The column of a machine that the project lacks looks like one for all machines."""
    for column in (second, first):
        name = "" if column.chosen or not column.heading.parts else column.heading.parts[0]
        if name and not {"fuel", "total"} & set(words(name)) and not meaning_of_words(Hours, words(name)):
            return f" If {quoted(name)} is a machine, first add it by that name under Setup, Fleet, and import again."
    return ""


def _unread(columns: Columns) -> list[MappedColumn]:
    return [column for column in columns.all if not column.is_read and not column.chosen]


def _lacking_names(columns: Columns, setup: Setup, choices: Choices) -> Iterator[Question]:
    own_figures = any(column.is_figure and not column.target.of for column in columns.read)
    for name, field in columns.kind.fields().items():
        needed = field.expected and (name == "date" or own_figures or not columns.is_wide)
        if not needed or columns.holding(name) or choices.fill.get(name):
            continue
        text, flag = f"No column holds the {field.label.lower()}.", f'--map "HEADING={name}"'
        if named := columns.kind.references().get(name):
            likely = [each for each in _unread(columns) if any(setup.id_of(named, cell) for cell in each.examples)]
            likely = likely or [each for each in _unread(columns) if each.examples and _OWNER.search(each.said)]
        else:
            likely = list(filter(holds_dates, _unread(columns))) if name == "date" else []
        if likely:
            others = "".join(f" It could also be {column.name}." for column in likely[1:])
            text = f"Does {likely[0].name} hold the {field.label.lower()}?{others}"
            question = holds_question(likely[0], text, {name: "Yes", IGNORE: "No"})
            yield question._replace(flag=" or ".join(f'--map "{column.key}={name}"' for column in likely))
        elif named and (own := [each for each in _unread(columns) if setup.id_of(named, each.heading.label)]):
            text += (
                f" Each {named} has a column of its own. Import the sheet once for each, starting with {own[0].name}."
            )
            yield Question("fill", text, f'--set "{name}={own[0].heading.label}"', ((own[0].heading.label,) * 2,), name)
        elif named:
            options = tuple((each, each) for each in setup.names(named).values())
            text += f" Which {named} are all the rows for?"
            yield Question("fill", text, f'--set "{name}=NAME" or {flag}', options, name)
        else:
            yield Question("columns", text, flag)
    subjects = ("ticket", "load", "covers_from", "covers_to")
    if columns.kind is Sample and not any(columns.holding(name) or name in choices.fill for name in subjects):
        text = "No column holds the ticket of the load that was sampled, or the days that a composite covers."
        yield Question("columns", text, '--map "HEADING=ticket"')


def _is_weighed(columns: Columns) -> bool:
    holding = columns.holding
    return bool(holding("net_lb") or holding("green_tons") or (holding("gross_lb") and holding("tare_lb")))


def _has_figures(columns: Columns) -> bool:
    if columns.kind is Load and not (columns.is_wide or columns.holding("rejected")):
        return _is_weighed(columns)
    own = [column for column in columns.read if column.is_figure and (columns.kind is Load or not column.target.of)]
    return bool(own or columns.is_wide)


def _lacking_figures(columns: Columns, choices: Choices) -> Iterator[Question]:
    fields = columns.kind.fields()
    figures = [name for name, field in fields.items() if isinstance(field.type, Number)]
    what = "the weight of a load" if columns.kind is Load else f"the figures of a {columns.kind.TITLE}"
    if not figures or _has_figures(columns) or choices.fill.keys() & set(figures):
        return
    half = next(
        (other for one, other in (("gross_lb", "tare_lb"), ("tare_lb", "gross_lb")) if columns.holding(one)), ""
    )
    amounts = [column for column in _unread(columns) if is_amount(column)]
    amounts.sort(key=lambda column: column.heading.label not in choices.fill.values())  # the source's own comes first
    objections: list[str] = []
    for column in amounts:
        middle = sorted(found := figures_of(column))[len(found) // 2]
        usual = [name for name, (low, high) in _USUAL.items() if name in fields and low <= middle <= high]
        usual = [name for name in usual if name != "moisture_pct" or columns.kind is Sample]
        if (
            "net_lb" in usual
            and not (half or "net" in column.said)
            and sum(min(figures_of(each)) > 1000 for each in amounts) > 1
        ):
            usual = ["gross_lb", "tare_lb", *usual]
        offered = [half] * bool(half) + usual
        # Figures in another unit may be of no usual size.
        tried = offered or [name for name in _USUAL if name in fields]
        objections += filter(None, (objection(column, name, columns.all) for name in tried))
        if likely := [name for name in offered if objection(column, name, columns.all) is None]:
            text = f"No column is known to hold {what}. What does {column.name} hold?"
            yield holds_question(column, text, {name: fields[name].label for name in likely} | _NOTHING)
            return
    if (gross := columns.holding("gross_lb")) and half and _may_be_net(gross):
        text = f"No column holds the tare. Is {gross.name} the weight of the load alone, without the truck?"
        question = holds_question(gross, text, {"net_lb": "Yes: it is the net"})
        yield question._replace(flag=f'{question.flag} if it is, or else --map "HEADING=tare_lb"')
        return
    if objections:
        yield Question("columns", f"No column holds {what}. {objections[0]}", "")
        return
    money = [column.name for column in _unread(columns) if re.search(r"[$€£]", "".join(column.heading.parts))]
    text = f"No column holds {what}." + (f" Money, as in {money[0]}, cannot stand in for it." if money else "")
    if dry := columns.holding("dry_tons"):
        text += f" The dry tons of {dry.name} are not enough: add a column with the green weight."
    yield Question("columns", text, f'--map "HEADING={half or next((n for n in _USUAL if n in fields), figures[0])}"')


def _may_be_net(gross: MappedColumn) -> bool:
    """Foresters say gross tons for green tons."""
    return gross.unit in ("tons", "tonnes") and 0 < max(figures_of(gross), default=0) < _MOST_NET_TONS


def unread_question(columns: Columns, column: MappedColumn) -> Question | None:
    """For a column of figures that is not read, but whose heading is like that of a field that is lacking."""
    fields = columns.kind.fields()
    free = {name for name in fields if isinstance(fields[name].type, Number | Count) and not columns.holding(name)}
    if _is_weighed(columns):
        free -= {"net_lb", "green_tons", "gross_lb", "tare_lb"}
    if column.chosen or meaning_of(columns.kind, column.heading) or (column.examples and not is_amount(column)):
        return None
    if not (name := resembled(columns.kind, column.heading, free)) or (
        name in ("start", "end") and "time" in column.said
    ):
        return None
    if (cause := objection(column, name, columns.all)) is not None:
        is_told = not cause or not _has_figures(columns)  # then the question about the lacking figures says it
        return None if is_told else holds_question(column, f"{cause} Or is it to be left out?", _NOTHING)
    if not _has_figures(columns) and name in ("net_lb", "green_tons") and columns.holding("gross_lb") is None:
        return None  # it may as well be a gross or a tare, and such columns are asked about one at a time
    text = f"What does {column.name} hold? It has figures, and its heading is not one that import knows."
    return holds_question(column, text, {name: fields[name].label} | _NOTHING)
