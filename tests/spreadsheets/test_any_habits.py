"""A known table, dressed in any combination of people's habits, gives its right totals or a question."""

import csv
import io
import itertools
import random
from collections import Counter

import pytest

from biomass_desktop.progress import no_progress
from biomass_desktop.records.deliveries import Load
from biomass_desktop.spreadsheets.choices import Choices
from biomass_desktop.spreadsheets.readers.table_file import TableFile
from biomass_desktop.spreadsheets.table import ImportedTable
from tests.spreadsheets.sheets import bring, xlsx

KG = 0.45359237
SEEDS = 250


def known_loads(pick):
    days = sorted(pick.sample(range(2, 28), pick.randint(1, 4)))
    slots = [(source, day) for source in ("Ridge", "Flat") for day in days for _ in range(pick.randint(0, 3))]
    return [
        {"day": day, "ticket": 100 + number, "source": source, "lb": pick.randrange(38000, 52000, 20)}
        for number, (source, day) in enumerate(slots or [("Ridge", 2)])
    ]


class Dressed:
    """A sheet of loads, and the answers that its writer would give."""

    def __init__(self, pick, loads):
        self.pick, self.answers = pick, {}
        self.form = pick.choice(["csv", "csv", "xlsx", "html"])
        self.unit = pick.choice(["lb", "lb", "kg", "tons"])
        self.unit_in = (
            pick.choice(["heading", "cell", "title", "footer"])
            if self.unit == "kg"
            else pick.choice(["heading", "cell", ""])
        )
        self.has_tickets, self.totals = pick.random() < 0.7, pick.choice(["", "", "label", "dated", "bare"])
        self.source_as, self.date_as = (pick.choice(["cell", "cell", "once", "ditto", "heading"]) for _ in range(2))
        self.void_as = pick.choice(["", "", "Status", "Remarks"])
        self.headings = {
            "day": pick.choice(["Date", "Transaction Date", "Weighed"]),
            "ticket": self.has_tickets and pick.choice(["Ticket", "Ticket #", "Tkt No."]),
            "source": self.source_as != "heading" and pick.choice(["Source", "Supplier", "Customer"]),
            "lb": "Net" + f" ({self.unit})" * (self.unit_in == "heading"),
            "money": pick.choice(["", "Net ($)", "Amount"]),
            "mark": self.void_as,
        }
        self.headings = {name: heading for name, heading in self.headings.items() if heading}
        self.rows = [["Scale report"]] * pick.randint(0, 1) + [["All weights in kg"]] * (self.unit_in == "title")
        self.rows.append(list(self.headings.values()))
        for source, own in itertools.groupby(loads, lambda load: load["source"]):
            self._group(source, list(own))
        if self.totals and pick.random() < 0.5:
            self._add({"day": "Grand total" if self.totals == "label" else "", "lb": self._weight(loads)})
        self.rows += [[], ["Weights are in kg"]] * (self.unit_in == "footer")

    def _weight(self, loads):
        amount = sum(
            {"lb": each["lb"], "kg": round(each["lb"] * KG), "tons": each["lb"] / 2000}[self.unit] for each in loads
        )
        if self.unit_in != "cell":
            return round(amount, 2)
        return (round(amount, 2), f'0.00 "{self.unit}"') if self.form == "xlsx" else f"{round(amount, 2)} {self.unit}"

    def _add(self, cells):
        self.rows.append([cells.get(name, "") for name in self.headings])

    def _group(self, source, loads):
        pick = self.pick
        if self.source_as == "heading":
            self.rows.append([pick.choice([f"Supplier: {source}", source])])
        is_first = True
        for day, group in itertools.groupby(loads, lambda load: load["day"]):
            date, own = f"2025-06-{day:02}", list(group)
            self.rows += [[date]] * (self.date_as == "heading")
            voids = [
                {
                    "ticket": own[0]["ticket"] + 500,
                    "lb": 41000,
                    "mark": pick.choice(["VOID", "Cancelled", "duplicate", "Rejected"]),
                }
            ]
            for place, load in enumerate(
                pick.sample(both := own + voids * (bool(self.void_as) and pick.random() < 0.4), len(both))
            ):
                cells = {**load, "lb": self._weight([load]), "money": round(load["lb"] * 0.017, 2)}
                cells["day"] = {"once": date * (not place), "ditto": '"' if place else date, "heading": ""}.get(
                    self.date_as, date
                )
                cells["source"] = source if is_first else {"once": "", "ditto": '"'}.get(self.source_as, source)
                self._add(cells)
                is_first = False
            if self.totals:
                words = {"label": {"day": "Total"}, "dated": {"day": date, "source": source}, "bare": {}}[self.totals]
                # A lone row that is written twice, with no ticket, cannot be told from two equal loads.
                if len(own) > 1 or self.has_tickets or self.totals == "label":
                    self._add({**words, "lb": self._weight(own)})

    def content(self):
        if self.form == "xlsx":
            return xlsx({"June": self.rows})
        if self.form == "html":
            return "<table>" + "".join("<tr>" + "".join(f"<td>{cell}</td>" for cell in row) for row in self.rows)
        if self.pick.random() < 0.5:
            return "\n".join(",".join(map(str, row)) for row in self.rows)
        out = io.StringIO()
        csv.writer(out, delimiter=self.pick.choice(",\t")).writerows(self.rows)
        return out.getvalue()

    def answer(self, question):
        return {"units": self.unit, "marks": "void", "total_rows": "skip", "fill_down": True}[question.topic]


def read_loads(project, content, choices):
    table = ImportedTable(
        TableFile("t", content.encode() if isinstance(content, str) else content),
        Load,
        project.setup,
        choices,
        no_progress,
    )
    tons = Counter()
    for entry in itertools.chain.from_iterable(() if table.outcome.questions else table.entries(None)):
        tons[project.setup.name(entry.record.source), entry.record.date.day] += float(entry.record.wet_tons)
    return table.outcome, {key: amount for key, amount in tons.items() if amount}


def test_loads(project):
    at_once = 0
    for seed in range(SEEDS):
        pick = random.Random(seed)
        loads = known_loads(pick)
        sheet, choices, right = Dressed(pick, loads), Choices(), Counter()
        for load in loads:
            right[load["source"], load["day"]] += load["lb"] / 2000
        content = sheet.content()
        shown = f"seed {seed}\n" + "\n".join(map(str, sheet.rows))
        for _ in range(4):
            outcome, tons = read_loads(project, content, choices)
            if outcome.is_ready:
                break
            asked = outcome.questions or outcome.offers
            assert asked, f"{outcome.problems[0]}, {shown}"
            for question in asked:
                assert question.topic in ("units", "marks", "total_rows", "fill_down"), f"{question}, {shown}"
                choices = choices.with_answer(question.topic, sheet.answer(question), question.key)
        assert outcome.is_ready, shown
        assert tons == pytest.approx(dict(right), abs=0.01), shown
        at_once += choices == Choices()
    assert at_once > SEEDS / 4


def test_hours(project):
    for seed in range(SEEDS // 6):
        pick = random.Random(seed)
        form = pick.choice(["hours", "meter", "readings", "clock", "colons", "both"])
        headings = {"hours": ["Hours"], "meter": [pick.choice(["Hours", "Meter"])], "both": ["Start", "Stop", "Hours"]}
        is_grouped, fuel = pick.random() < 0.4, pick.choice([[], ["Fuel ($)"], ["Fuel cost"]])
        rows, right = [["Date", *["Machine"] * (not is_grouped), *headings.get(form, ["Start", "End"]), *fuel]], 0
        for machine in ("Grinder", "Loader"):
            meter = pick.randrange(300, 5000)
            rows += [[f"Machine: {machine}"]] * is_grouped
            for place, day in enumerate(sorted(pick.sample(range(1, 28), pick.randint(2, 5)))):
                start, worked = pick.choice([6, 7, 7.5]), pick.randrange(6, 20) / 2
                clock = [
                    f"{int(at):02}{':' * (form != 'clock')}{int(at % 1 * 60):02}" for at in (start, start + worked)
                ]
                cells = {
                    "hours": [worked],
                    "meter": [meter + worked],
                    "readings": [meter, meter + worked],
                    "both": [*clock, worked],
                }
                rows.append(
                    [
                        f"2025-06-{day:02}",
                        *[machine] * (not is_grouped),
                        *cells.get(form, clock),
                        *[worked * 120] * len(fuel),
                    ]
                )
                meter, right = meter + worked, right + (worked if place or form != "meter" else 0)
        content = "\n".join(",".join(map(str, row)) for row in rows)
        outcome = bring(project, content, "hours", save=False)
        if not outcome.is_ready:
            assert outcome.questions, f"{outcome.problems}\n{content}"
            answers = {"columns": {"Hours": "end"}} if form == "meter" else {"start_end": "clock"}
            assert [each.topic for each in outcome.questions] == list(answers), content
            assert form in ("meter", "clock", "colons"), content
            outcome = bring(project, content, "hours", save=False, **answers)
        assert (outcome.is_ready, outcome.new.hours, outcome.new.gallons) == (True, right, 0), content
