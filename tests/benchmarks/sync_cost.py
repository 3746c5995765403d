"""What an everyday sync costs on the wire, headers included, against real WebDAV and S3 servers on loopback."""

import itertools
import os
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

from biomass_desktop.database.device import Device
from biomass_desktop.project import Project
from biomass_desktop.project.sync import joining, syncing
from biomass_desktop.records.definition import Definition
from biomass_desktop.records.deliveries import Load
from biomass_desktop.records.sources import Source
from biomass_desktop.records.wording import counted
from biomass_desktop.sync import invitations
from biomass_desktop.sync.address import Login, Place
from tests.sync import servers

_PROTOCOLS = {"webdav": "WebDAV", "s3": "S3"}


def measure(folder: Path, loads: int = 100_000, syncs: int = 10_000) -> str:
    """A table of requests and bytes between two computers."""
    lines = ["| Store | Project | Sending one load | Receiving it | Nothing to do |", "| --- " * 5 + "|"]
    for title, imported, synced in (
        ("100 loads", 100, 0),
        (f"{loads:,} loads", loads, 0),
        (f"after {syncs:,} syncs", 100, syncs),
    ):
        (own := folder / f"{imported}-{synced}").mkdir(parents=True)
        lines += [f"| {store} | {title} | {' | '.join(costs)} |" for store, costs in _costs(own, imported, synced)]
    return "\n".join([*lines[:2], *sorted(lines[2:], key=lambda line: line[2] != "W")])


def _ticket(number: int) -> dict[str, object]:
    weights = {"gross_lb": 76_000 + number % 200 * 20, "tare_lb": 31_000}
    return {"date": "2025-06-10", "time": "14:05", "ticket": f"{number:07}", "source": "Ridge", **weights}


def _sync(project: Project, place: Place, login: Login | None = None) -> None:
    if trouble := syncing.sync(project, place, login)[0].trouble:
        raise trouble


def _costs(folder: Path, imported: int, synced: int) -> Iterator[tuple[str, list[str]]]:
    """The history goes through a folder, which is quicker; then each server serves that folder."""
    tickets, devices = itertools.count(1), [Device(os.urandom(32)) for _ in range(2)]
    (folder / "served" / "bucket").mkdir(parents=True)
    shared = Place(str(folder / "served" / "bucket" / "project"))
    with Project.creating(folder / "office", device=devices[0]) as project:
        with project.changing() as change:
            change.add(Definition, {"title": "Sync cost"})
            change.add(Source, {"name": "Ridge"})
            for number in itertools.islice(tickets, imported):
                change.add(Load, _ticket(number))
        joining.invite(project, "Clerk", "clerk", folder / "invitation")
        _sync(project, shared)
    joining.join(invitations.read(folder / "invitation"), folder / "scale", shared, device=devices[1])
    with (
        Project.open(folder / "office", device=devices[0]) as office,
        Project.open(folder / "scale", device=devices[1]) as scale,
    ):
        scale.db.run("PRAGMA synchronous = OFF")  # nothing here is timed
        for number in itertools.islice(tickets, synced):
            scale.add(Load, _ticket(number))
            _sync(scale, shared)
        for protocol, name in _PROTOCOLS.items():
            with servers.rclone(protocol, folder / "served") as port, servers.Line(port) as line:
                place = servers.place_at(protocol, line.port, "project")
                for project in (scale, office, scale, office):
                    _sync(project, place, servers.LOGIN)
                scale.add(Load, _ticket(next(tickets)))
                costs = []
                for project in (scale, office, office):
                    line.mend()
                    _sync(project, place, servers.LOGIN)
                    costs.append(f"{counted(line.requests, 'request')}, {line.bytes / 1000:.2f} kB")
                yield name, costs


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        os.environ["BIOMASS_DESKTOP_HOME"] = str(Path(scratch, "home"))
        os.environ["PYTHON_KEYRING_BACKEND"] = "keyring.backends.fail.Keyring"
        print(measure(Path(scratch), *map(int, sys.argv[1:])))
