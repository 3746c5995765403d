"""Inviting, admitting and removing computers. `Authority` decides whether each such change is in force."""

import os

from biomass_desktop.database import journal, meta
from biomass_desktop.database.authorization import roster
from biomass_desktop.database.authorization.authority import Authority, vouching
from biomass_desktop.database.connection import Database
from biomass_desktop.database.device import Device
from biomass_desktop.database.private.sharing import share_keys
from biomass_desktop.database.writing import change_membership
from biomass_desktop.records.base import DEVELOPER
from biomass_desktop.records.people import Admission, Invitation, Joining, Removal, Ruling

_MOST_RULED = 5000  # commits in one ruling


def invite(db: Database, me: Device, name: str, role: str) -> bytes:
    """Returns the invitation's secret, which only its file keeps."""
    secret = os.urandom(32)
    change_membership(db, me, Invitation, "Invitation made", name=name, role=role, key=Device(secret).id)
    return secret


def join(db: Database, me: Device, secret: bytes) -> None:
    """Use an invitation, or the recovery file."""
    authority, voucher = Authority(db), Device(secret)
    uses = authority.uses(authority.project, voucher.id)
    is_recovery = any(founding.recovery == voucher.id for founding in authority.foundings.values())
    if is_recovery or all(use.device != me.id for use in uses):
        turn = 1 + max((authority.joinings[use].turn for use in uses), default=0)
        signature = voucher.sign(vouching(authority.project, me.id, turn)).hex()
        note = "Recovery file used" if is_recovery else "Joined"
        change_membership(db, me, Joining, note, key=voucher.id, voucher=signature, turn=turn)
    if is_recovery:
        share_keys(db, me, voucher)


def confirm_joinings(db: Database, me: Device) -> None:
    """A developer's computer notes who used an invitation first, so that a later use cannot unseat them."""
    last_membership_change = journal.last_membership_change(db)
    if meta.get(db, f"confirmed.{me.id}") == last_membership_change or DEVELOPER not in roster.roles(db, me.id):
        return
    authority = Authority(db)
    uses = (use for change in authority.invitations.values() for use in authority.uses(authority.project, change.key))
    good = (use.hash for use in uses if authority.standing(use) == journal.ACCEPTED)
    rule(db, me, [name for name in good if name not in authority.verdicts], accept=True)
    meta.put(db, f"confirmed.{me.id}", journal.last_membership_change(db))


def admit(db: Database, me: Device, device: str, name: str, role: str) -> None:
    """The role takes the place of any that the computer had."""
    with db.transaction():
        before = _grants(db, device)
        change_membership(db, me, Admission, "Role given", device=device, name=name, role=role)
        _end(db, me, device, before, "Earlier role ended")
        share_keys(db, me)


def remove(db: Database, me: Device, device: str) -> None:
    _end(db, me, device, _grants(db, device), "Computer removed")


def withdraw(db: Database, me: Device, invitation: str) -> None:
    change_membership(db, me, Removal, "Invitation withdrawn", grants=invitation)


def _grants(db: Database, device: str) -> list[str]:
    authority = Authority(db)
    own = (grant for grant in authority.grants if (grant.project, grant.device) == (authority.project, device))
    return sorted(grant.token for grant in own if not authority.cuts(grant, authority.removals))


def _end(db: Database, me: Device, device: str, grants: list[str], note: str) -> None:
    if grants:
        change_membership(
            db, me, Removal, note, device=device, grants=" ".join(grants), last=" ".join(journal.tips(db, device))
        )


def rule(db: Database, me: Device, commits: list[str], *, accept: bool) -> None:
    if not commits:
        return
    authority = Authority(db)
    in_force = (change for entry, change in authority.rulings.items() if authority.standing(entry) == journal.ACCEPTED)
    turn = 1 + max((ruling.turn for ruling in in_force), default=0)
    for start in range(0, len(commits), _MOST_RULED):
        names = " ".join(commits[start : start + _MOST_RULED])
        change_membership(db, me, Ruling, "Accepted" if accept else "Rejected", commits=names, accept=accept, turn=turn)
