"""How this computer reaches its indicator. The cable is the computer's, so this is not in the project."""

import json
import re
from dataclasses import asdict, dataclass
from pathlib import Path

from biomass_desktop.errors import FieldError, Refused
from biomass_desktop.files import home, write_whole
from biomass_desktop.scale.formats import AUTO, FORMATS

BAUDS = (300, 600, 1200, 2400, 4800, 9600, 19200, 38400, 57600, 115200)
PARITIES = ("none", "even", "odd")
BITS = (7, 8)

_VERSION = 1
_ADDRESS = re.compile(r"socket://(?:\[([0-9a-f:]+)\]|([\w.-]+)):(\d{1,5})/?", re.IGNORECASE | re.ASCII)


@dataclass(frozen=True)
class Settings:
    port: str
    format: str = "toledo"
    baud: int = 9600
    parity: str = "none"
    bits: int = 8
    add_dummy_zero: bool = False

    def __post_init__(self) -> None:
        object.__setattr__(self, "port", self.port.strip())
        looks_like_network = "://" in self.port or re.fullmatch(r"[\w.-]+:\d+", self.port)
        if not self.port or not self.port.isprintable() or (looks_like_network and not self.address):
            raise FieldError(
                "port", "The port must be a serial port, such as COM3 or /dev/ttyUSB0, or socket://host:port."
            )
        formats = (AUTO, *FORMATS)
        for field, choices in (("format", formats), ("baud", BAUDS), ("parity", PARITIES), ("bits", BITS)):
            if getattr(self, field) not in choices:
                raise FieldError(field, f"The {field} must be one of {', '.join(map(str, choices))}.")
        if self.add_dummy_zero and self.format != AUTO and not FORMATS[self.format].has_dummy_zero:
            raise FieldError("add_dummy_zero", "Only the Toledo format has a dummy zero to add.")

    @property
    def address(self) -> tuple[str, int] | None:
        """Host and port of a network indicator."""
        found = _ADDRESS.fullmatch(self.port)
        return (found[1] or found[2], int(found[3])) if found and 0 < int(found[3]) < 65536 else None


def save(settings: Settings) -> None:
    write_whole(_path(), json.dumps({"version": _VERSION, **asdict(settings)}, indent=2).encode())


def load() -> Settings | None:
    """The saved settings, or None if no scale is set up."""
    try:
        stored = json.loads(_path().read_bytes())
        if stored.pop("version") != _VERSION:
            raise ValueError("another version")
        return Settings(**stored)
    except FileNotFoundError:
        return None
    except (OSError, ValueError, TypeError, KeyError, AttributeError, Refused) as error:
        raise Refused(f"The scale's settings in {_path()} cannot be read. Set the scale up again.") from error


def forget() -> None:
    _path().unlink(missing_ok=True)


def _path() -> Path:
    return home() / "scale.json"
