"""`scale`: try an indicator without the window."""

import json
from decimal import Decimal
from typing import Any

import click

from biomass_desktop.errors import Refused
from biomass_desktop.scale import FORMATS, Settings, first_stable, serial_ports
from biomass_desktop.scale.settings import PARITIES


@click.group()
def scale() -> None:
    """Read a truck scale's indicator."""


@scale.command(context_settings={"show_default": True})
@click.argument("port")
@click.option("--format", type=click.Choice(list(FORMATS), case_sensitive=False), required=True, help="Data format.")
@click.option("--json", "as_json", is_flag=True, help="Print a JSON object.")
@click.option("--timeout", default=10.0, metavar="SECONDS", help="How long to wait.")
@click.option("--baud", default=Settings.baud, help="Serial speed.")
@click.option(
    "--parity", type=click.Choice(PARITIES, case_sensitive=False), default=Settings.parity, help="Serial parity."
)
@click.option("--bits", default=Settings.bits, help="Serial data bits, 7 or 8.")
@click.option("--add-dummy-zero", is_flag=True, help="For a Toledo indicator that sends 78,240 as 7824.")
def read(as_json: bool, timeout: float, **settings: Any) -> None:
    """Print the first stable reading.

    PORT is a serial port, such as COM3 or /dev/ttyUSB0, or socket://host:port.
    """
    if not 0 < timeout <= 3600:
        raise Refused("The timeout must be more than 0 and at most 3,600 seconds.")
    reading = first_stable(Settings(**settings), timeout)
    if as_json:
        keys = ("weight", "unit", "stable", "mode", "pounds")
        click.echo(json.dumps({key: getattr(reading, key) for key in keys}, default=_number))
    else:
        converted = "" if reading.unit == "lb" else f" ({reading.pounds} lb)"
        click.echo(f"{reading.weight} {reading.unit} {reading.mode}, stable{converted}")


@scale.command()
def ports() -> None:
    """List this computer's serial ports."""
    found = serial_ports()
    for port, description in found:
        click.echo(f"{port}  {description}".rstrip())
    if not found:
        click.echo("This computer has no serial port. Is the USB adapter plugged in?", err=True)


def _number(weight: Decimal) -> int | float:
    return int(weight) if weight == int(weight) else float(weight)
