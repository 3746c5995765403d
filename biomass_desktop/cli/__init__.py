"""The `biomass-desktop` program. A command's module is imported only when that command runs."""

import importlib
import io
import sys
from pathlib import Path

import click

from biomass_desktop import __version__
from biomass_desktop.errors import Damaged, Refused
from biomass_desktop.files import explain

# Command name -> "module:function" in this package.
COMMANDS = {
    "open": "projects:open_window",
    "demo": "projects:demo",
    "new": "projects:new",
    "import": "spreadsheets:import_table",
    "imports": "spreadsheets:imports",
    "reconcile": "reconcile:reconcile",
    "export": "spreadsheets:export",
    "report": "report:report",
    "summary": "summaries:summary",
    "worksheet": "summaries:worksheet",
    "progress": "methods:progress",
    "statement": "payments:statement",
    "check": "closing:check",
    "forms": "closing:forms",
    "pack": "closing:pack",
    "verify": "closing:verify",
    "signer": "signer:signer",
    "invite": "sync:invite",
    "join": "sync:join",
    "sync": "sync:sync",
    "link": "links:link",
    "backup": "backup:backup",
    "restore": "backup:restore",
    "backups": "backup:list_backups",
    "check-file": "backup:check_file",
    "scale": "scale:scale",
    "self-test": "backup:self_test",
}


class _Fault(click.ClickException):
    """An error of ours. Its own exit code keeps a script from taking it for a verdict of `check` or `verify`."""

    exit_code = 70


class _Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in COMMANDS:
            return None
        module, function = COMMANDS[cmd_name].split(":")
        command: click.Command = getattr(importlib.import_module(f"{__name__}.{module}"), function)
        return command

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        if not args or _names_a_file(args[0]):
            args = ["open", *args]
        return super().parse_args(ctx, args)

    def invoke(self, ctx: click.Context) -> object:
        try:
            return super().invoke(ctx)
        except Damaged as damage:
            raise click.ClickException(f"{damage} See the commands `check-file --repair` and `backups`.") from damage
        except Refused as refusal:
            raise click.ClickException(str(refusal)) from refusal
        except (BrokenPipeError, EOFError, click.ClickException, click.Abort, click.exceptions.Exit):
            raise
        except OSError as error:
            raise click.ClickException(explain(error)) from error
        except Exception as error:
            from biomass_desktop import error_log

            raise _Fault(error_log.record(error)) from error


def _names_a_file(word: str) -> bool:
    if word in COMMANDS or word.startswith("-"):
        return False
    return bool(Path(word).suffix) or Path(word).is_file()


@click.group(cls=_Commands)
@click.version_option(__version__, prog_name="biomass-desktop")
def program() -> None:
    """Records and reports for the Biomass Waste for Energy protocol.

    With no command, or with only a project file, this opens the window.
    """


def main() -> None:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            # Windows would write to a file or a pipe in a code page that lacks our minus sign, and many names.
            stream.reconfigure(encoding=stream.encoding if stream.isatty() else "utf-8", errors="backslashreplace")
    # On Windows, click would otherwise take a * or % in a reason or a file's name for a pattern.
    program(prog_name="biomass-desktop", windows_expand_args=False)
