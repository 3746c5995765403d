"""The sheets of records: what was entered, and beside it the formulas that work each record out."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from decimal import Decimal
from typing import Any, NamedTuple

from biomass_desktop.accounting import weights
from biomass_desktop.accounting.amounts import ZERO, needed
from biomass_desktop.accounting.lines import LoadLine, MeterLine
from biomass_desktop.records.base import Saved
from biomass_desktop.records.deliveries import BTU_PER_LB_OF_WATER, HeatingValue, Load, Sample
from biomass_desktop.records.fleet import Hours, MeterEntry
from biomass_desktop.spreadsheets.export_contents import ExportContents
from biomass_desktop.spreadsheets.readers.sheet import letter
from biomass_desktop.spreadsheets.workbook.later_rates import rate_in_force
from biomass_desktop.spreadsheets.workbook.links import credited
from biomass_desktop.spreadsheets.workbook.list_sheet import FIRST_ROW, SheetColumn, field_columns, write_list
from biomass_desktop.spreadsheets.workbook.setup_sheets import NO_TRUCK, Lists
from biomass_desktop.spreadsheets.workbook.sheet_writer import MONTH, TEXT, SheetWriter, places

_SHADED = "Shaded columns are formulas."
_SavedOf = Callable[[Any], Saved[Any]]


def _month(saved: _SavedOf) -> SheetColumn:
    def value(row: Any) -> int:
        return int(saved(row).values["date"][:7].replace("-", ""))

    return SheetColumn("month", "Month booked", value, "=YEAR({date})*100+MONTH({date})", MONTH, 9)


def id_column(saved: _SavedOf) -> SheetColumn:
    return SheetColumn("id", "Id", lambda row: saved(row).id, number=TEXT, width=38, is_text=True)


def _number_in(sheet: str, cell: str) -> str:
    return f"SUMPRODUCT(({sheet}_name={{{cell}}})*{sheet}_no)"


def _named_and_month(saved: Saved[Any], field: str) -> tuple[str, str]:
    return saved.values.get(field, ""), saved.values["date"][:7]


def _itself(saved: Saved[Any]) -> Saved[Any]:
    return saved


def _of_line(line: LoadLine | MeterLine) -> Saved[Any]:
    return line.saved


def write_deliveries(writer: SheetWriter, contents: ExportContents, lists: Lists) -> None:
    """A load's samples stand together, so that its formula can point straight at them."""
    load_rows = {line.saved.id: row for row, line in enumerate(contents.loads, FIRST_ROW)}

    def load_row(sample: Saved[Sample]) -> int | None:
        return load_rows.get(sample.derived["of_load"] or "")

    samples = sorted(contents.samples, key=lambda one: load_row(one) or len(load_rows) + FIRST_ROW)
    moisture = (
        "=IF(COUNT({wet_g},{dry_g})=2,100*({wet_g}-{dry_g})/({wet_g}-{pan_g}),"
        'IF({moisture_pct}<>"",{moisture_pct},IF({dry_basis_pct}<>"",100*{dry_basis_pct}/(100+{dry_basis_pct}),"")))'
    )
    has_composites = any(one.record.is_composite for one in samples)
    source_no = SheetColumn(
        "source_no",
        "No. on Sources",
        lambda one: lists.numbers.get(one.record.source, 0) if one.record.source else 0,
        f"={_number_in('Sources', 'source')}",
        width=8,
    )
    columns = [
        *field_columns(Sample, samples, _itself, contents.setup.name),
        *[source_no] * has_composites,
        SheetColumn(
            "row",
            "Its row on Loads",
            lambda one: load_row(one) or ("composite" if one.record.is_composite else "no load"),
        ),
        SheetColumn("result", "Result, % of wet weight", lambda one: one.record.moisture, moisture, places(2)),
        id_column(_itself),
    ]
    note = f"Do not sort this sheet, because the formulas on the Loads sheet point at its rows. {_SHADED}"
    write_list(writer, Sample.SHEET, note, columns, samples)
    sampled: dict[str, list[tuple[int, Saved[Sample]]]] = defaultdict(list)
    for row, sample in enumerate(samples, FIRST_ROW):
        sampled[sample.derived["of_load"] or ""].append((row, sample))
    _write_loads(writer, contents, lists, sampled, letter(len(columns) - 2))


def _write_loads(
    writer: SheetWriter,
    contents: ExportContents,
    lists: Lists,
    sampled: dict[str, list[tuple[int, Saved[Sample]]]],
    result: str,
) -> None:
    def mean(line: LoadLine) -> Decimal | None:
        own = [line.saved.record.moisture_pct, *(one.record.moisture for _, one in sampled.get(line.saved.id, ()))]
        known = [each for each in own if each is not None]
        return sum(known, ZERO) / len(known) if known else None

    def mean_formula(line: LoadLine) -> str:
        rows = sampled.get(line.saved.id)
        cells = "{moisture_pct}" + (f",{Sample.SHEET}!{result}{rows[0][0]}:{result}{rows[-1][0]}" if rows else "")
        return f'=IF(COUNT({cells})=0,"",AVERAGE({cells}))'

    def trips(line: LoadLine) -> object:
        load = line.saved.record
        miles = contents.setup.rate_in(*_named_and_month(line.saved, "source"))
        return needed(miles, "") * load.vans if line.eligible else 0

    def number(field: str) -> Callable[[LoadLine], int]:
        return lambda line: (
            0 if field == "source" and line.saved.record.direction else lists.numbers[getattr(line.saved.record, field)]
        )

    own = field_columns(Load, map(_of_line, contents.loads), _of_line, lists.names.__getitem__)
    # These columns are there only if some load uses them.
    marks = "&".join(f"{{{each.key}}}" for each in own if each.key in ("rejected", "direction"))

    def if_delivered(formula: str, otherwise: str) -> str:
        return f'=IF({marks}="",{formula},{otherwise})' if marks else f"={formula}"

    net = 'IF(COUNT({gross_lb},{tare_lb})=2,({gross_lb}-{tare_lb})/2000,IF({net_lb}<>"",{net_lb}/2000,{green_tons}))'
    wet = if_delivered(net + "-N({deduction_lb})/2000", "0")
    composites = [one.record for _, one in sampled.get("", ()) if one.record.is_composite]
    last_resort = 'IF({composite}<>"",{wet}*(1-{composite}/100),"")' if composites else '""'
    measured = if_delivered(
        f'IF({{mean}}<>"",{{wet}}*(1-{{mean}}/100),IF({{dry_tons}}<>"",{{dry_tons}},{last_resort}))', '""'
    )
    estimate = "{wet}*SUMIFS(BySource_fraction,BySource_month,{month},BySource_no,{source_no})"
    vans = 'IF({loads}="",1,{loads})'
    trip, trip_column = rate_in_force(
        contents.setup, lists, "Sources", "{source_no}", lambda line: _named_and_month(line.saved, "source")
    )
    eligible = credited(contents.setup, lists, "{source_no}")
    haul = f'IF({eligible}<>"yes",0,IF(ISNUMBER({trip}),{vans}*{trip},NA()))'
    truck = f'=IF({{truck}}="",{lists.numbers[NO_TRUCK]},{_number_in("Vehicles", "truck")})'
    columns = [
        *own,
        _month(_of_line),
        SheetColumn("source_no", "No. on Sources", number("source"), f"={_number_in('Sources', 'source')}", width=8),
        SheetColumn("truck_no", "No. on Vehicles", number("truck"), truck, width=8),
        SheetColumn(
            "vans",
            "Vans counted",
            lambda line: line.saved.record.vans * line.saved.record.is_delivery,
            if_delivered(vans, "0"),
            width=8,
        ),
        SheetColumn("wet", "Green tons counted", lambda line: line.wet, wet, places(2)),
        SheetColumn("mean", "Mean of samples (%)", mean, mean_formula, places(2)),
        *([_composite_column(composites)] if composites else []),
        SheetColumn("measured", "Dry tons, if measured", lambda line: line.saved.number("dry"), measured, places(2)),
        SheetColumn(
            "estimated",
            "Dry tons, if estimated",
            lambda line: line.dry if line.estimated else None,
            if_delivered(f'IF({{measured}}="",{estimate},"")', '""'),
            places(2),
        ),
        *trip_column,
        SheetColumn("haul", "Round trips, if no log (miles)", trips, f"=IF({{source_no}}=0,0,{haul})", places(1)),
        id_column(_of_line),
    ]
    write_list(writer, Load.SHEET, f"One row for each ticket or daily total. {_SHADED}", columns, contents.loads)


def _composite_column(composites: Sequence[Sample]) -> SheetColumn:
    def mean(line: LoadLine) -> Decimal | None:
        load = line.saved.record
        found = [
            pct for each in composites if each.covers(load.source, load.date) and (pct := each.moisture) is not None
        ]
        return weights.mean(found) if found else None

    covering = 'Moisture_source_no,{source_no},Moisture_covers_from,"<="&{date},Moisture_covers_to,">="&{date}'
    formula = f'=IFERROR(AVERAGEIFS(Moisture_result,{covering}),"")'
    return SheetColumn("composite", "Mean of composite samples (%)", mean, formula, places(2))


def write_heating_values(writer: SheetWriter, contents: ExportContents) -> None:
    water, dry = BTU_PER_LB_OF_WATER, "(1-{moisture_pct}/100)"
    dried = f"({{lhv_btu_per_wet_lb}}+{water}*{{moisture_pct}}/100)/{dry}"
    lhv = f'IF({{lhv_btu_per_dry_lb}}<>"",{{lhv_btu_per_dry_lb}},{dried})'
    hhv = (
        '=IF({hhv_btu_per_dry_lb}<>"",{hhv_btu_per_dry_lb},'
        f'IF({{hhv_btu_per_wet_lb}}<>"",{{hhv_btu_per_wet_lb}}/{dry},{lhv}+{water}*9*{{hydrogen_pct}}/100))'
    )
    columns = [
        *field_columns(HeatingValue, contents.heating_values, _itself, str),
        _month(_itself),
        SheetColumn("result", "Result, as HHV in Btu/dry lb", lambda one: one.record.hhv, hhv, places(0), 16),
        id_column(_itself),
    ]
    note = f"If a month has no lab result, it uses the average of the last month that had one. {_SHADED}"
    write_list(writer, HeatingValue.SHEET, note, columns, contents.heating_values)


class _LogRow(NamedTuple):
    line: MeterLine
    is_first: bool  # of its machine or vehicle


def write_log(writer: SheetWriter, kind: type[MeterEntry], contents: ExportContents, lists: Lists) -> None:
    """The formulas follow `meters.book`: each row starts from what the row above left."""
    logs = [log for log in contents.logs if log.unit.startswith(f"{kind.UNIT}:")]
    rows = [_LogRow(line, not place) for log in logs for place, line in enumerate(log.lines)]
    fleet, amount = "Machines" if kind is Hours else "Vehicles", f"{{{kind.AMOUNT}}}"

    def saved(row: _LogRow) -> Saved[Any]:
        return row.line.saved

    def carried(formula: str, own: str, brought: str) -> Callable[[_LogRow], str]:
        first, later = (formula.replace("@", cell) for cell in (f"INDEX({fleet}_{brought},{{no}})", f"{{{own}^}}"))
        return lambda row: first if row.is_first else later

    rate, rate_column = rate_in_force(
        contents.setup, lists, fleet, "{no}", lambda row: _named_and_month(saved(row), kind.UNIT)
    )
    at_rate = f"IF({{worked}}=0,0,IF(ISNUMBER({rate}),{{worked}}{'*' if kind is Hours else '/'}{rate},NA()))"
    previous = carried('=IF(OR({new_meter}="yes",@=""),"",@)', "last", "reading")
    worked = (
        f'=IF(COUNT({{start}},{{end}})=2,{{end}}-{{start}},IF(OR({{end}}="",{amount}<>""),N({amount}),'
        'IF(OR({previous}="",{end}<{previous}),NA(),{end}-{previous})))'
    )
    last = '=IF({end}<>"",{end},IF({start}<>"",{start}+{worked},{previous}))'
    fill = '=IF({filled_gallons}<>"",{filled_gallons}-@,IF({gallons}<>"",{gallons},'
    burned = carried(f"{fill}{at_rate}))", "unfilled", "unfilled")
    unfilled = carried('=IF({filled_gallons}<>"",0,@+IFERROR({burned},0))', "unfilled", "unfilled")
    tenths = places(1)
    columns = [
        *field_columns(kind, map(saved, rows), saved, lists.names.__getitem__),
        _month(saved),
        SheetColumn(
            "no",
            f"No. on {fleet}",
            lambda row: lists.numbers[saved(row).record.unit],
            f"={_number_in(fleet, kind.UNIT)}",
        ),
        SheetColumn("previous", "Reading before", lambda row: row.line.booking.previous_end, previous, tenths),
        SheetColumn(
            "worked", f"{kind.AMOUNT.title()} booked", lambda row: needed(row.line.booking.worked, ""), worked, tenths
        ),
        SheetColumn("last", "Reading after", lambda row: row.line.booking.last_end, last, tenths),
        *rate_column,
        SheetColumn("burned", "Gallons booked", lambda row: needed(row.line.booking.burned, ""), burned, tenths),
        SheetColumn(
            "unfilled", "Counted since the last fill", lambda row: row.line.booking.since_fill, unfilled, tenths
        ),
        id_column(saved),
    ]
    note = (
        f"Do not sort this sheet, which is in order of {kind.UNIT} and date. When a tank is filled, the gallons that"
        f" were already counted since the previous fill are subtracted, so that no fuel counts twice. {_SHADED}"
    )
    write_list(writer, kind.SHEET, note, columns, rows)


def write_others(writer: SheetWriter, contents: ExportContents) -> None:
    for kind, records in contents.others.items():
        columns = [*field_columns(kind, records, _itself, contents.setup.name), id_column(_itself)]
        write_list(writer, kind.SHEET, kind.ADVICE, columns, records)
