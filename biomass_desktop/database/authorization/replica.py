"""A project file made from nothing but signed commits. It holds no key, so it can be read but not synced."""

from collections.abc import Iterable
from pathlib import Path

from biomass_desktop.database import project_file
from biomass_desktop.database.authorization.authority import Authority
from biomass_desktop.database.authorization.receiving import receive
from biomass_desktop.database.authorization.standing import settle
from biomass_desktop.database.commits import Signed
from biomass_desktop.errors import Refused


def build(path: Path, project_id: str, signed: Iterable[Signed]) -> None:
    with project_file.creating(path, project_id) as db:
        for number, seq in enumerate(receive(db, signed), 1):
            if seq is None:
                raise Refused(f"Commit {number} of the journal was altered: its signature does not fit.")
        if not Authority(db).foundings:
            raise Refused("The journal lacks the commit that founded this project.")
        settle(db, None)
