"""Invitations, the recovery file and a new key: making those files, and using them."""

from pathlib import Path

from biomass_desktop.database import journal, meta, project_file
from biomass_desktop.database.authorization import founding, membership, standing
from biomass_desktop.database.authorization.authority import Authority
from biomass_desktop.database.authorization.founding import ProjectKey
from biomass_desktop.database.authorization.receiving import receive
from biomass_desktop.database.device import Device
from biomass_desktop.errors import FieldError, Refused
from biomass_desktop.progress import Progress, no_progress
from biomass_desktop.project.project import Project
from biomass_desktop.project.sync import people, syncing
from biomass_desktop.records.base import DEVELOPER, ROLES
from biomass_desktop.sync import invitations
from biomass_desktop.sync.address import FOLDER, Login, Place
from biomass_desktop.sync.errors import NewKey, Unplugged
from biomass_desktop.sync.exchange import take_in
from biomass_desktop.sync.invitations import INVITATION, KEY, RECOVERY, InvitationFile
from biomass_desktop.sync.session import Session


def invite(project: Project, name: str, role: str, out: Path) -> None:
    people.require_developer(project, "invite")
    if role not in ROLES:
        raise FieldError("role", f"Role: choose one of {', '.join(ROLES)}.")
    name = people.checked_name(name)
    with project.db.transaction():
        _write(project, out, INVITATION, name, role, membership.invite(project.db, project.device, name, role))


def has_unsaved_recovery(project: Project) -> bool:
    return founding.unsaved_recovery(project.id).exists()


def save_recovery(project: Project, out: Path) -> None:
    """Once only: a secret that stayed on this computer would go with it if it were stolen."""
    waiting = founding.unsaved_recovery(project.id)
    if not waiting.exists():
        raise Refused(
            "The recovery file can be saved once, on the computer that made the project. Copy the one that was saved."
        )
    _write(project, out, RECOVERY, "", DEVELOPER, bytes.fromhex(waiting.read_text("ascii")))
    waiting.unlink()


def renew_recovery(project: Project, path: Path) -> None:
    """Put the project's present key into its recovery file."""
    given = invitations.read(path)
    if (given.kind, given.project) != (RECOVERY, project.id):
        raise Refused(f"{path.name} is not this project's recovery file.")
    _write(project, path, RECOVERY, "", DEVELOPER, given.secret)


def change_key(project: Project, out: Path) -> None:
    """Encrypt from now on with a key that removed computers lack. `out` brings it to those that stay."""
    people.require_developer(project, "change the project's key")
    with project.db.transaction():
        meta.put(project.db, "key", ProjectKey.new(founding.project_key(project.db).generation + 1))
        _write(project, out, KEY, "", "", b"")


def _write(project: Project, out: Path, kind: str, name: str, role: str, secret: bytes) -> None:
    db = project.db
    if out.exists():
        _refuse_to_replace(out, secret)
    signed = [journal.signed_at(db, entry.seq) for entry in journal.membership_changes(db)]
    title, key = project.setup.definition.title, founding.project_key(db)
    invitations.write(
        out, InvitationFile(kind, project.id, title, key, name, role, secret, syncing.places(project), signed)
    )


def _refuse_to_replace(out: Path, secret: bytes) -> None:
    """An earlier invitation may go, but never a project or a recovery file that was named by a slip."""
    try:
        there = invitations.read(out)
    except Refused:
        there = None
    if out.stat().st_size and (not there or (there.kind == RECOVERY and there.secret != secret)):
        raise Refused(f"{out.name} exists already, and was left as it is. Choose another name.")


def likely_store(given: InvitationFile) -> Place | None:
    """Of its maker's stores, the one that this computer can most likely reach."""
    ranked = sorted(given.stores, key=lambda place: place.kind == FOLDER)
    return next(iter(ranked), None)


def join(
    given: InvitationFile,
    path: Path,
    place: Place,
    login: Login | None = None,
    *,
    name: str = "",
    device: Device | None = None,
    progress: Progress = no_progress,
) -> None:
    """Make this computer's copy from a store. It only reads the store; the first sync tells the others."""
    if given.kind == KEY:
        raise Refused("A key file is for a computer that has the project already. To join, ask for an invitation.")
    with project_file.creating(path, given.project) as db:
        project = Project(db, device)
        meta.put(db, "key", given.key)
        _take_acts(project, given)
        try:
            session = Session(db, project.device, syncing.connect(place, login), progress)
        except Unplugged:
            raise Refused(
                f"The folder {place.address} is not there. Connect its stick or network, or choose the folder"
                f" that “{given.title}” syncs through."
            ) from None
        except NewKey:
            raise Refused(
                f"The project has moved to a new key since this {given.kind} was made. Ask for another."
            ) from None
        if not session.heads:
            raise Refused(
                f"The store {place.address} does not hold “{given.title}” under this {given.kind}'s key."
                " Check the address, or ask the developer to sync with it first."
            )
        take_in(session)
        _enter(project, given, name)
        syncing.remember(project, place, login)


def use(project: Project, given: InvitationFile, name: str = "") -> None:
    """Give a copy that is here already its role, or the project's new key."""
    if given.project != project.id:
        raise Refused(f"That {given.kind} is for another project, “{given.title}”.")
    db = project.db
    _take_acts(project, given)
    standing.settle(db, project.device.id)
    if given.key.generation >= founding.project_key(db).generation:
        meta.put(db, "key", given.key)
    if given.secret:
        _enter(project, given, name)


def _enter(project: Project, given: InvitationFile, name: str) -> None:
    """An invitation bears its person's name. The recovery file does not, so `name` gives it."""
    if name:
        people.set_name(project, name)
    membership.join(project.db, project.device, given.secret)


def _take_acts(project: Project, given: InvitationFile) -> None:
    """The acts prove that the file is whole: they lead from the project's id to its secret."""
    whole = None not in receive(project.db, given.acts)
    authority = Authority(project.db)
    keys = {act.key for act in authority.invitations.values()} | {act.recovery for act in authority.foundings.values()}
    if not whole or not authority.foundings or (given.secret and Device(given.secret).id not in keys):
        raise Refused(f"That {given.kind} is damaged. Ask for it again.")


def welcome(project: Project) -> str:
    """What joining has come to."""
    title = project.setup.definition.title
    if role := people.role(project):
        return f"This computer belongs to “{title}” as a {role}."
    return (
        f"This computer has “{title}”, but the invitation was used before or is no longer valid."
        " What you enter is provisional until a developer lets this computer in."
    )
