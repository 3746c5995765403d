"""`scale`: try an indicator without the window."""

import json
from decimal import Decimal
from typing import Any

import click

from biomass_desktop.errors import Refused
from biomass_desktop.scale import AUTO, FORMATS, Reading, Settings, first_stable, serial_ports
from biomass_desktop.scale.settings import PARITIES

_SECONDS, _SEARCH_SECONDS = 10, 30
_HEAVIEST_TRUCK_LB = 120_000


@click.group()
def scale() -> None:
    """Read a truck scale's indicator."""


@scale.command(context_settings={"show_default": True})
@click.argument("port")
@click.option("--format", type=click.Choice([AUTO, *FORMATS], case_sensitive=False), default=AUTO, help="Data format.")
@click.option("--json", "as_json", is_flag=True, help="Print a JSON object.")
@click.option(
    "--timeout",
    type=float,
    metavar="SECONDS",
    help=f"How long to wait: {_SECONDS}, or {_SEARCH_SECONDS} for auto on a serial port.",
)
@click.option("--baud", default=Settings.baud, help="Serial speed.")
@click.option(
    "--parity", type=click.Choice(PARITIES, case_sensitive=False), default=Settings.parity, help="Serial parity."
)
@click.option("--bits", default=Settings.bits, help="Serial data bits, 7 or 8.")
@click.option("--add-dummy-zero", is_flag=True, help="For a Toledo indicator that sends 78,240 as 7824.")
def read(as_json: bool, timeout: float | None, **options: Any) -> None:
    """Print the first stable reading.

    PORT is a serial port, such as COM3 or /dev/ttyUSB0, or socket://host:port.
    The format auto recognises the format, and a serial port's settings.
    """
    settings = Settings(**options)
    if timeout is None:
        timeout = _SEARCH_SECONDS if settings.format == AUTO and not settings.address else _SECONDS
    if not 0 < timeout <= 3600:
        raise Refused("The timeout must be more than 0 and at most 3,600 seconds.")
    reading, found = first_stable(settings, timeout)
    if settings.format == AUTO:
        line = "" if found.address else f" --baud {found.baud} --parity {found.parity} --bits {found.bits}"
        click.echo(f"Recognised {FORMATS[found.format].label}: --format {found.format}{line}", err=True)
        _refuse_if_tenfold_fits(reading)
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


def _refuse_if_tenfold_fits(reading: Reading) -> None:
    """The window settles this against the indicator's display. Here, only the flags can."""
    if reading.dummy_factor > 1 and 0 < (reading.pounds or 0) * reading.dummy_factor <= _HEAVIEST_TRUCK_LB:
        raise Refused(
            f"The weight is {reading.shown}, or {reading.dummy_factor} times that if the indicator leaves out its dummy"
            " zero. Look at its display. Then give --format toledo, and add --add-dummy-zero if it shows the larger."
        )


def _number(weight: Decimal) -> int | float:
    return int(weight) if weight == int(weight) else float(weight)
