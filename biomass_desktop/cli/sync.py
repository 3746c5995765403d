"""The `invite`, `join` and `sync` commands."""

import os
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any

import click

from biomass_desktop.cli import links, options
from biomass_desktop.errors import Refused
from biomass_desktop.project import Project
from biomass_desktop.project.sync import joining, own_key, people, syncing
from biomass_desktop.project.sync.signed_nets import noticing_nets
from biomass_desktop.records.base import ROLES
from biomass_desktop.sync import invitations
from biomass_desktop.sync.address import Login, login_in, parse_place
from biomass_desktop.sync.errors import Offline, SyncError, WrongPassword
from biomass_desktop.sync.exchange import SyncResult

PASSWORD = "BIOMASS_DESKTOP_STORE_PASSWORD"


def _store_options(command: Callable[..., Any]) -> Callable[..., Any]:
    user_help = f"The store's user or S3 access key. Its password is taken from {PASSWORD}, or asked for."
    for option in (
        click.option("--region", default="", help="The region of an S3 store."),
        click.option("--endpoint", default="", metavar="URL", help="The address of an S3 service other than Amazon's."),
        click.option("--user", default="", envvar="BIOMASS_DESKTOP_STORE_USER", help=user_help),
        click.option("--store", metavar="STORE", help="A folder, a WebDAV https:// address or s3://bucket/prefix."),
    ):
        command = option(command)
    return command


def _login(store: str, user: str) -> Login | None:
    in_address = login_in(store) or Login("", "")
    if not (user := user or in_address.user) or "://" not in store:
        return None
    if password := os.environ.get(PASSWORD) or in_address.password:
        return Login(user, password)
    if not sys.stdin or not sys.stdin.isatty():
        raise Refused(f"The store's password is needed. Put it in {PASSWORD}.")
    return Login(user, click.prompt(f"Password of {user}", hide_input=True, err=True))


@click.command()
@options.project_file
@click.option("--name", help="The person who is invited.")
@click.option("--role", type=click.Choice(ROLES, case_sensitive=False))
@click.option("--recovery", is_flag=True, help="Write the project's recovery file instead.")
@click.option("--out", required=True, type=options.PATH, help="The file to write.")
def invite(file: Path, name: str | None, role: str | None, recovery: bool, out: Path) -> None:
    """Write an invitation that lets one more computer join."""
    if (name or role) if recovery else (name is None or not role):
        raise click.UsageError("Give --name and --role, or else --recovery.")
    with Project.open(file) as project:
        if recovery:
            joining.save_recovery(project, out)
            click.echo(f"Wrote {out}. Whoever has it can become a developer, so keep it safe, away from this computer.")
        else:
            joining.invite(project, name or "", role or "", out)
            click.echo(f"Wrote {out}. It holds the project's key: hand it over privately.")


@click.command()
@click.argument("invitation", type=options.PATH)
@options.project_file
@_store_options
@click.option("--name", default="", help="Your name, for the history. A recovery file does not give one.")
def join(invitation: Path, file: Path, store: str | None, user: str, endpoint: str, region: str, name: str) -> None:
    """Make this computer's copy of a project.

    If FILE is a copy of that project already, the invitation, recovery file or key file is applied to it.
    """
    given = invitations.read(invitation)
    place, login = (parse_place(store, endpoint, region), _login(store, user)) if store is not None else (None, None)
    if is_new := not file.exists():
        if not place:
            raise click.UsageError("Give --store: the folder or address through which the project syncs.")
        joining.join(given, file, place, login, name=name)
    with Project.open(file) as project:
        if not is_new:
            if place and given.project == project.id and given.secret:
                syncing.sync(project, place, login)  # to learn who has used it before; trouble is told below
            joining.use(project, given, name)
        click.echo(joining.welcome(project))
        if place:
            _tell(project, syncing.sync(project, place, login), quiet=is_new)


@click.command()
@options.changed_file
@_store_options
@click.option("--audit", is_flag=True, help="Read every pack in the store, and replace any that is damaged.")
@click.option("--check", is_flag=True, help="First write, list, read back and delete a file, and say how each went.")
@click.option("--attachments/--no-attachments", default=None, help="Whether attachments travel to and from a server.")
@click.option("--own-key", "new_key", is_flag=True, help="First give this computer, a clone, a key of its own.")
@click.option("--keep-key", is_flag=True, help="Say no more of a clone, which has its own key now or is not used.")
@click.option("--forget", is_flag=True, help="Stop syncing with STORE.")
def sync(
    file: Path,
    store: str | None,
    user: str,
    endpoint: str,
    region: str,
    audit: bool,
    check: bool,
    attachments: bool | None,
    new_key: bool,
    keep_key: bool,
    forget: bool,
) -> None:
    """Exchange records with STORE, and remember it. With no STORE, sync with every remembered store."""
    with Project.open(file) as project:
        if store is None and (forget or not syncing.places(project)):
            raise Refused("Give --store: a folder, a WebDAV https:// address or s3://bucket/prefix.")
        place = None if store is None else syncing.place_for(project, store, endpoint, region)
        if place and forget:
            syncing.drop_store(project, place)
            click.echo(f"{file.name} no longer syncs with {place.address}.")
            return
        login = _login(store, user) if store else None
        if new_key:
            click.echo(own_key.take(project))
        elif keep_key:
            own_key.dismiss(project)
        with noticing_nets(project, lambda change: click.echo(f"Warning: {change}", err=True)):
            outcomes = syncing.sync(project, place, login, thorough=audit, attachments=attachments, check=check)
        for one in outcomes:
            if one.check and (check or one.check.error):
                click.echo("\n  ".join([f"{one.place.address}:", *one.check.lines()]), err=not check)
        # Even with every store out of reach, the linked projects get what is new.
        if links.pass_after_sync(project) and not all(one.trouble for one in outcomes):
            syncing.sync(project, place, login, attachments=attachments)
        _tell(project, outcomes)


def _tell(project: Project, outcomes: list[SyncResult], *, quiet: bool = False) -> None:
    """A stick that is unplugged is no failure, so long as some store was reached."""
    for one in outcomes:
        if not quiet and (not one.trouble or syncing.has_moved(one)):
            click.echo(f"{one.place.address}: {syncing.moved(one)}")
        for note in one.notes:
            click.echo(note, err=True)
    for line in syncing.left_over(project):
        click.echo(line, err=True)
    troubles = [one.trouble for one in outcomes if one.trouble]
    if len(troubles) == len(outcomes) or not all(isinstance(trouble, Offline) for trouble in troubles):
        raise Refused(" ".join(map(_with_remedy, troubles)))
    for remark in (*map(str, troubles), *people.attention(project).remarks()):
        click.echo(remark, err=True)
    if own_key.is_cloned(project):
        remedy = "Run sync with --own-key on one of the two, and with --keep-key on the other."
        click.echo(f"{own_key.CLONED} {remedy}", err=True)
    if stuck := [str(file) for one in outcomes for file in one.stuck]:
        raise Refused("\n".join(stuck))


def _with_remedy(trouble: SyncError) -> str:
    remedy = " To give a login, use --user together with --store." if isinstance(trouble, WrongPassword) else ""
    return f"{trouble}{remedy}"
