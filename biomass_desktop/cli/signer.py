"""The `signer` commands, and the passphrase prompt of every command that signs."""

import os
import sys
from pathlib import Path

import click

from biomass_desktop.errors import Refused
from biomass_desktop.printing.signing.identity import (
    Identity,
    check_copy,
    check_new_identity,
    copy_identity,
    create_identity,
    load_identity,
    read_identity,
    readers_problem,
)

PASSPHRASE_VARIABLE = "BIOMASS_DESKTOP_PASSPHRASE"


def ask_passphrase(prompt: str, *, confirm: bool = False) -> str:
    """From the environment, else typed unseen at the terminal, else a line of standard input."""
    if PASSPHRASE_VARIABLE in os.environ:
        return os.environ[PASSPHRASE_VARIABLE]
    if sys.stdin and sys.stdin.isatty():
        typed = click.prompt(
            prompt, default="", show_default=False, hide_input=True, confirmation_prompt=confirm, err=True
        )
        return str(typed)
    line: bytes = sys.stdin.buffer.readline() if sys.stdin else b""
    if not line:
        raise Refused(f"A passphrase is needed. Run this at a terminal, or set {PASSPHRASE_VARIABLE}.")
    try:
        text = line.decode("utf-8-sig")  # read in Windows' code page, it would differ from the same words typed
    except UnicodeDecodeError:
        text = line.decode(sys.stdin.encoding, "replace")
    return text.rstrip("\r\n")


def unlock(key: Path) -> Identity:
    """The identity in a .p12 file, after asking for its passphrase."""
    return load_identity(key, _passphrase_of(key))


def _passphrase_of(key: Path) -> str:
    if not key.is_file():
        raise Refused(f"There is no key file at {key}. Make one with `signer new`.")
    return ask_passphrase(f"Passphrase for {key.name}")


@click.group()
def signer() -> None:
    """Make or look at a signing identity."""


@signer.command()
@click.option("--name", required=True, help="The person who will sign.")
@click.option("--title", default="", help="Their job title, shown in the signature block.")
@click.option("--out", required=True, type=click.Path(path_type=Path), metavar="KEY.p12", help="A new file.")
@click.option("--copy", type=click.Path(path_type=Path), metavar="PATH", help="Also save it in this file or folder.")
def new(name: str, title: str, out: Path, copy: Path | None) -> None:
    """Make a signing identity, kept under a passphrase.

    BIOMASS_DESKTOP_PASSPHRASE answers the prompt.
    """
    check_new_identity(out, name, title)
    if copy:
        check_copy(out, copy := copy / out.name if copy.is_dir() else copy)
    identity = create_identity(out, name, ask_passphrase("Choose a passphrase", confirm=True), title)
    click.echo(
        f"Saved {out}. Keep a copy away from this computer: neither the key nor its passphrase can be recovered."
    )
    _describe(identity)
    click.echo("Give the fingerprint to your verifier, separately from the forms.")
    if copy:
        copy_identity(out, copy)
        click.echo(f"Saved a copy as {copy}.")


@signer.command()
@click.argument("key", type=click.Path(path_type=Path), metavar="KEY.p12")
def show(key: Path) -> None:
    """Print an identity's name, expiry date and fingerprint."""
    _describe(identity := read_identity(key, _passphrase_of(key)))
    if problem := readers_problem(identity):
        click.echo(f"It cannot be used to sign. {problem}")


def _describe(identity: Identity) -> None:
    who = identity.signer
    click.echo(f"Signer: {', '.join(filter(None, [who.name, who.title]))}")
    click.echo(f"Valid until: {identity.certificate.not_valid_after_utc:%Y-%m-%d}")
    click.echo(f"Fingerprint: {who.fingerprint}")
