"""Who may write what. It follows from the set of commits alone, so every computer comes to the same answer."""

import functools
import hashlib
import json
from collections import defaultdict
from collections.abc import Collection, Iterator
from typing import NamedTuple

from biomass_desktop.database import journal, meta
from biomass_desktop.database.authorization.required_roles import MEMBERSHIP, UNREADABLE
from biomass_desktop.database.connection import Database
from biomass_desktop.database.device import is_signed_by
from biomass_desktop.database.journal import ACCEPTED, HELD, NEWER, REJECTED, Entry
from biomass_desktop.records.base import DEVELOPER
from biomass_desktop.records.people import Admission, Founding, Invitation, Joining, Removal, Ruling
from biomass_desktop.records.registry import kind_of


class Grant(NamedTuple):
    """A role that a computer was given. It covers all that computer's commits, until a removal names its token."""

    project: str
    device: str
    token: str
    role: str
    name: str = ""
    rank: int = 0  # which use of the recovery file gave it, if one did


def project_id(device: str, founding: Founding) -> str:
    facts = json.dumps([device, founding.recovery, founding.predecessor, founding.inherited])
    return hashlib.sha256(facts.encode()).hexdigest()[:32]


def vouching(project: str, device: str, turn: int) -> bytes:
    """What an invitation's key signs."""
    return f"biomass-desktop joining {project} {device} {turn}".encode()


class Authority:
    def __init__(self, db: Database) -> None:
        self._db = db
        self._ancestry = functools.cache(functools.partial(journal.ancestry, db))
        self.project: str = meta.get(db, "project")
        changes = {entry: _change_in(db, entry) for entry in journal.membership_changes(db)}
        self._inherited: dict[str, str] = {}  # an earlier project -> its last commits that were taken over
        self.foundings = dict(self._lineage(changes))
        changes = {entry: change for entry, change in changes.items() if self._belongs(entry)}
        self.invitations = {entry: change for entry, change in changes.items() if isinstance(change, Invitation)}
        self.joinings = {
            entry: change
            for entry, change in changes.items()
            if isinstance(change, Joining) and _vouched(entry, change)
        }
        self.rulings = {entry: change for entry, change in changes.items() if isinstance(change, Ruling)}
        self._admissions = {entry: change for entry, change in changes.items() if isinstance(change, Admission)}
        self._removals = {entry: change for entry, change in changes.items() if isinstance(change, Removal)}
        self.removals, self.contested = self._removals_in_force()
        self.grants, self._joined = self._grants(self.removals)
        self.verdicts = self._verdicts()
        self._roles: dict[tuple[str, str], list[tuple[str, list[str]]]] = defaultdict(list)
        for grant in self.grants:
            self._roles[grant.project, grant.device].append((grant.role, self.cuts(grant, self.removals)))

    def standing(self, entry: Entry) -> str:
        """That of one commit, taken apart from its batch."""
        verdict = self.verdicts.get(entry.hash)
        if entry.needs == MEMBERSHIP:
            if entry in self.foundings or entry in self._joined or entry in self.removals or self._is_in_force(entry):
                return ACCEPTED
            return HELD if entry in self.joinings and verdict != REJECTED else REJECTED
        if entry.needs == UNREADABLE:
            return REJECTED if verdict == REJECTED else NEWER
        if verdict:
            return verdict
        for role, cuts in self._roles.get((entry.project, entry.device), ()):
            if role in entry.needs.split() and (not cuts or self._is_before(entry, cuts)) and self._belongs(entry):
                return ACCEPTED
        return HELD

    def may_fill_gap(self, entry: Entry) -> bool:
        """Whether its arrival can show that earlier commits came before a removal, or before a succession."""
        grants = self._roles.get((entry.project, entry.device), ())
        return entry.project != self.project or any(cuts for _, cuts in grants)

    def cuts(self, grant: Grant, removals: Collection[Entry]) -> list[str]:
        """For each removal of this grant, the last commits that it lets stand."""
        changes = (self._removals[entry] for entry in removals if entry.project == grant.project)
        return [
            change.last for change in changes if change.device == grant.device and grant.token in change.grants.split()
        ]

    def is_withdrawn(self, invitation: Entry, removals: Collection[Entry]) -> bool:
        return bool(self.cuts(Grant(invitation.project, "", invitation.hash, ""), removals))

    def _is_in_force(self, entry: Entry) -> bool:
        by_developers = entry in self.invitations or entry in self._admissions or entry in self.rulings
        return by_developers and bool(self._powers(entry, self.grants, self.removals))

    def _lineage(self, changes: dict[Entry, object]) -> Iterator[tuple[Entry, Founding]]:
        """The founding of this project, and of those that it succeeds."""
        foundings = {
            entry.project: (entry, change)
            for entry, change in sorted(changes.items(), key=lambda pair: pair[0].hash)
            if isinstance(change, Founding) and project_id(entry.device, change) == entry.project
        }
        project = self.project
        while project in foundings:
            entry, founding = foundings[project]
            yield entry, founding
            if project := founding.predecessor:
                self._inherited[project] = founding.inherited

    def _belongs(self, entry: Entry) -> bool:
        if entry.project == self.project:
            return True
        return entry.project in self._inherited and self._is_before(entry, [self._inherited[entry.project]])

    def _is_before(self, entry: Entry, cuts: list[str]) -> bool:
        return all(entry.hash in self._ancestry(entry.device, last) for last in cuts)

    def _powers(self, entry: Entry, grants: Collection[Grant], removals: Collection[Entry]) -> list[Grant]:
        """The grants that made its author a developer."""
        wanted = entry.project, entry.device, DEVELOPER
        own = (grant for grant in grants if (grant.project, grant.device, grant.role) == wanted)
        return [grant for grant in own if self._is_before(entry, self.cuts(grant, removals))]

    def _grants(self, removals: Collection[Entry]) -> tuple[set[Grant], set[Entry]]:
        """All that traces back to a founding, given these removals; and the joinings that are good."""
        grants = {Grant(entry.project, entry.device, entry.project, DEVELOPER) for entry in self.foundings}
        recovery_keys = {(entry.project, founding.recovery) for entry, founding in self.foundings.items()}
        joined = set()
        for entry, joining in self.joinings.items():
            if (entry.project, joining.key) in recovery_keys:
                grants.add(Grant(entry.project, entry.device, f"{joining.turn:x}", DEVELOPER, rank=joining.turn))
                joined.add(entry)
        before = 0
        while before < len(grants):
            before = len(grants)
            for entry, admission in self._admissions.items():
                if self._powers(entry, grants, removals):
                    grants.add(Grant(entry.project, admission.device, entry.hash, admission.role, admission.name))
            rulings = (change for entry, change in self.rulings.items() if self._powers(entry, grants, removals))
            confirmed = {name for ruling in rulings if ruling.accept for name in ruling.commits.split()}
            for entry, invitation in self.invitations.items():
                if self._powers(entry, grants, removals):
                    for use in self._good_uses(entry, confirmed, removals):
                        grants.add(Grant(use.project, use.device, entry.hash, invitation.role, invitation.name))
                        joined.add(use)
        return grants, joined

    def uses(self, project: str, key: str) -> list[Entry]:
        return [entry for entry, joining in self.joinings.items() if (entry.project, joining.key) == (project, key)]

    def _good_uses(self, invitation: Entry, confirmed: set[str], removals: Collection[Entry]) -> list[Entry]:
        """Nothing tells which of two computers that each claim the first use is right, so both wait."""
        uses = self.uses(invitation.project, self.invitations[invitation].key)
        first = {use.device for use in uses if self.joinings[use].turn == 1}
        good = first if len(first) == 1 and not self.is_withdrawn(invitation, removals) else set()
        return [use for use in uses if use.hash in confirmed or use.device in good]

    def _removals_in_force(self) -> tuple[set[Entry], set[Entry]]:
        """The removals that stand, and those of them that stand only because nothing decides between them.

        Removals can undo each other's authority. Then those by the latest user of the recovery file win. Among
        equals all stand: the rivals are both out, until one of them opens the recovery file.
        """

        def upheld(among: Collection[Entry], given: Collection[Entry]) -> set[Entry]:
            grants, _ = self._grants(given)
            return {entry for entry in among if self._powers(entry, grants, given)}

        # One that would undo its own author's right to make it is void.
        candidates = {entry for entry in self._removals if upheld([entry], [entry])}
        sure: set[Entry] = set()
        contested: set[Entry] = set()
        while (possible := sure | upheld(candidates, sure)) != sure:
            if more := upheld(candidates, possible) - sure:
                sure |= more
                continue
            grants, _ = self._grants(sure)
            ranks = {entry: max(one.rank for one in self._powers(entry, grants, sure)) for entry in possible - sure}
            highest = {entry for entry, rank in ranks.items() if rank == max(ranks.values())}
            rivals = {entry for entry in highest if ranks.keys() - upheld(ranks, {*sure, entry})}
            sure |= rivals or highest
            contested |= rivals - upheld(rivals, sure)
        return sure, contested

    def _verdicts(self) -> dict[str, str]:
        """Two developers who rule apart and disagree leave the commit held."""
        verdicts: dict[str, tuple[int, str]] = {}
        for entry, ruling in sorted(self.rulings.items(), key=lambda pair: pair[1].turn):
            if self._is_in_force(entry):
                verdict = ACCEPTED if ruling.accept else REJECTED
                for name in ruling.commits.split():
                    turn, other = verdicts.get(name, (0, verdict))
                    verdicts[name] = ruling.turn, HELD if turn == ruling.turn and other != verdict else verdict
        return {name: verdict for name, (_, verdict) in verdicts.items()}


def _change_in(db: Database, entry: Entry) -> object:
    revision = journal.commit_at(db, entry.seq).revisions[0]
    return kind_of(revision.record).read(revision.values)


@functools.lru_cache(maxsize=1000)
def _vouched(entry: Entry, joining: Joining) -> bool:
    try:
        signature = bytes.fromhex(joining.voucher)
    except ValueError:
        return False
    return is_signed_by(joining.key, vouching(entry.project, entry.device, joining.turn), signature)
