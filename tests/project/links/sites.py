"""Two scale-house computers, each with its copies of the plant's file and of two projects."""

import shutil

from biomass_desktop.database import blobs, journal
from biomass_desktop.database.authorization import receiving, standing
from biomass_desktop.project import Project
from biomass_desktop.project.links import making, passing
from tests.project.links.plants import PLANT, opened, project_setup
from tests.sync.computers import Computer, device, exchange

SOURCES = {"cedar": "Ridge", "oak": "Oak"}
SETUPS = {"plant": PLANT, "cedar": project_setup("Cedar", "Ridge"), "oak": project_setup("Oak Flat", "Oak")}


def build(folder):
    """Ana is the plant's developer and Bo its clerk. Both are clerks in the projects, whose developer is Dev."""
    for name, setup in SETUPS.items():
        (work := folder / "work" / name).mkdir(parents=True)
        founder, *others = ("Ana", "Bo") if name == "plant" else ("Dev", "Ana", "Bo")
        computers = {founder: Computer(opened(work / "first.biomass", setup, device(founder)), work)}
        computers |= {who: computers[founder].invite(who, "clerk") for who in others}
        exchange(*computers.values())
        for who, computer in computers.items():
            computer.project.close()
            (folder / who).mkdir(exist_ok=True)
            shutil.copy(computer.project.path, folder / who / f"{name}.biomass")
    shutil.rmtree(folder / "work")
    return folder


class Site(dict):
    """One computer's files, by name."""

    def __init__(self, folder):
        super().__init__({path.stem: Project.open(path, device=device(folder.name)) for path in folder.iterdir()})

    def passes(self, **how):
        return passing.bring_up_to_date(self["plant"], **how)


class Sites:
    def __init__(self, template, folder, *, lacking=()):
        shutil.copytree(template, folder)
        for name in lacking:
            (folder / "Bo" / f"{name}.biomass").unlink()
        self.all = self.ana, self.bo, self.dev = [Site(folder / who) for who in ("Ana", "Bo", "Dev")]
        for name, source in SOURCES.items():
            making.make(self.ana["plant"], self.ana[name], [source])
        self.sync(*SETUPS)

    def sync(self, *names):
        """Returns whether anything was new."""
        copies = ([site[name] for site in self.all if name in site] for name in names)
        return sum(send(one, other) for files in copies for one in files for other in files) > 0

    def settle(self):
        """Syncs and passes until nothing moves. Returns both computers' last outcomes."""
        for _ in range(8):
            self.sync(*SETUPS)
            outcomes = [site.passes(unasked=True) for site in (self.ana, self.bo)]
            if not self.sync(*SETUPS):
                return outcomes
        raise AssertionError("The computers keep undoing each other's work.")

    def close(self):
        for project in (project for site in self.all for project in site.values()):
            project.close()


def send(sender, receiver, most=None):
    """As a sync would, in order; one that is cut off brings only the first `most` commits."""
    held = {entry.hash for entry in journal.entries(receiver.db)}
    new = [journal.signed_at(sender.db, entry.seq) for entry in journal.entries(sender.db) if entry.hash not in held]
    if new[:most]:
        receiving.receive(receiver.db, new[:most])
        standing.settle(receiver.db, receiver.device.id)
    files = [content for name in blobs.lacking(receiver.db) if (content := blobs.get(sender.db, name))]
    for content in files if most is None else ():
        blobs.put(receiver.db, content)
    return len(new) + len(files)
