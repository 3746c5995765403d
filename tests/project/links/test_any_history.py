"""Whatever two scale-house computers do, and wherever they are cut off, each ton ends in exactly one project.

For a longer run, set LINK_SEEDS to a number of histories.
"""

import contextlib
import os
import random

import pytest

from biomass_desktop.database.writing import Writer
from biomass_desktop.errors import Refused
from biomass_desktop.project import attachments
from biomass_desktop.records.base import LIVE, VOID
from biomass_desktop.records.deliveries import Load, Sample
from tests.project.links.plants import journal_text
from tests.project.links.sites import SOURCES, Sites, send

EVERY_SOURCE = ("Ridge", "Oak", "Orchard")
STEPS = 70


class CutOff(BaseException):
    pass


class Machine:
    """Each load has a driver of its own, by which it is known under any number."""

    def __init__(self, sites, seed):
        self.sites, self.random, self.count = sites, random.Random(seed), 0

    def step(self):
        rules = {
            self.enter: 5,
            self.correct: 2,
            self.resource: 5,
            self.renumber: 2,
            self.void: 1,
            self.restore: 1,
            self.sample: 2,
            self.attach: 1,
            self.correct_in_project: 2,
            self.pass_on: 8,
            self.be_cut_off: 4,
            self.sync: 10,
        }
        (rule,) = self.random.choices(list(rules), list(rules.values()))
        site = self.random.choice((self.sites.ana, self.sites.bo))
        rule(site)

    def number(self):
        """There are few, so that freed ones are used again. Some loads have none."""
        return self.random.choice(["", *map(str, range(1, 16))])

    def change(self, project, action, state=LIVE):
        loads = sorted(project.find(Load, with_void=True).all(), key=lambda one: (one.record.driver, one.record.ticket))
        if loads := [one for one in loads if one.state == state]:
            with contextlib.suppress(Refused):
                action(self.random.choice(loads))

    def enter(self, site):
        self.count += 1
        source, mark = self.random.choice(EVERY_SOURCE), f"driver-{self.count:03}"
        typed = {"date": "2025-06-10", "ticket": self.number(), "source": source, "driver": mark, "truck": "Van 7"}
        with contextlib.suppress(Refused):
            site["plant"].add(Load, typed | {"gross_lb": 70000 + 200 * self.count, "tare_lb": 30000})

    def correct(self, site):
        typed = {"tare_lb": self.random.randrange(28000, 32000, 20)}
        self.change(site["plant"], lambda one: site["plant"].correct(one.id, typed, "Misread"))

    def resource(self, site):
        def act(one):
            source = self.random.choice(EVERY_SOURCE)
            number = {"ticket": self.number()} if self.random.random() < 0.2 else {}
            site["plant"].correct(one.id, {"source": source, **number}, f"From {source}, not {one.record.source}")

        self.change(site["plant"], act)

    def renumber(self, site):
        self.change(site["plant"], lambda one: site["plant"].correct(one.id, {"ticket": self.number()}, "Number"))

    def void(self, site):
        self.change(site["plant"], lambda one: site["plant"].void(one.id, "Entered twice"))

    def restore(self, site):
        self.change(site["plant"], lambda one: site["plant"].restore(one.id, "It was another load"), VOID)

    def sample(self, site):
        def act(one):
            which = {"ticket": one.record.ticket} if one.record.ticket else {"load": one.id}
            site["plant"].add(Sample, {"date": "2025-06-10", "moisture_pct": self.random.randrange(30, 60), **which})

        self.change(site["plant"], act)

    def attach(self, site):
        self.count += 1
        file = attachments.prepare_content("scan.txt", b"%d" % self.count)
        self.change(site["plant"], lambda one: attachments.attach(site["plant"], one.id, file))

    def correct_in_project(self, _site):
        self.count += 1
        project = self.sites.dev[self.random.choice(list(SOURCES))]
        typed = self.random.choice([{"landing": f"Deck {self.count}"}, {"ticket": f"P{self.count}"}])
        self.change(project, lambda one: project.correct(one.id, typed, "By the developer"))

    def pass_on(self, site):
        """On one computer, a ticket is never in both projects unless the plant's file lists it."""
        outcome = site.passes(unasked=True)
        if SOURCES.keys() <= site.keys() and not outcome.waiting and not site["plant"].conflicts():
            cedar, oak = ({one.id for one in site[name].find(Load).all()} for name in SOURCES)
            assert not cedar & oak

    def be_cut_off(self, site):
        left, real = iter(range(self.random.randrange(4))), Writer.flush

        def flush(*arguments, **how):
            real(*arguments, **how)
            if next(left, None) is None:
                raise CutOff

        with pytest.MonkeyPatch.context() as patch, contextlib.suppress(CutOff):
            patch.setattr(Writer, "flush", flush)
            site.passes(unasked=True)

    def sync(self, site):
        name = self.random.choice(sorted(site))
        other = self.random.choice([each for each in self.sites.all if each is not site and name in each])
        for sender, receiver in ((site, other), (other, site)):
            send(sender[name], receiver[name], self.random.choice([None, None, None, 0, 1, 2]))

    def finish(self):
        """People settle their conflicts. Those that passing made, it must settle itself."""
        sites = self.sites
        for _ in range(20):
            outcomes = sites.settle()
            for project in (sites.ana["plant"], *sites.dev.values()):
                if conflicts := sorted(project.conflicts(), key=lambda one: isinstance(one.record, Load)):
                    sides = project.merged(conflicts[0].id).sides
                    assert project is sites.ana["plant"] or any(
                        side.version.header.author == "Dev" or side.version.header.device == project.device.id
                        for side in sides
                    )
                    with project.changing() as change:
                        change.settle(conflicts[0].id, self.random.choice(sides))
                    break
            else:
                return outcomes
        raise AssertionError("The conflicts have no end.")


def sources_of(plant, load):
    return {version.revision.values.get("source") for version in plant.history(load)}


def contents(project, source=None):
    loads = (one for one in project.find(Load).all() if source in (None, project.setup.name(one.record.source)))
    return sorted((one.record.driver, one.number("wet"), one.number("dry") or 0) for one in loads)


@pytest.mark.parametrize("seed", range(int(os.environ.get("LINK_SEEDS", "6"))))
def test_every_ton_ends_in_exactly_one_project(template, tmp_path, seed):
    # In some histories Bo has joined one project only, and learns of withdrawals through the plant's file.
    with contextlib.closing(Sites(template, tmp_path / "sites", lacking=["cedar"] * (seed % 3 == 2))) as sites:
        machine = Machine(sites, seed)
        for _ in range(STEPS):
            machine.step()
        outcomes = machine.finish()

        plant = sites.ana["plant"]
        assert [note for outcome in outcomes for note in outcome.waiting] == []
        for name, source in SOURCES.items():
            assert contents(sites.dev[name]) == contents(plant, source)
        credited = (project.report("2025")["BM_T_W"] for project in (plant, *sites.dev.values()))
        assert sum(credited) == sum(one.record.wet_tons for one in plant.find(Load).all())
        for name, source in SOURCES.items():
            text = journal_text(sites.dev[name])
            assert [other for other in EVERY_SOURCE if other != source and other.casefold() in text] == []
            ever = {one.id for one in sites.dev[name].find(Load, with_void=True).all() if one.record.ticket.isdigit()}
            assert all(any(had == f"source:{source.lower()}" for had in sources_of(plant, id_)) for id_ in ever)
