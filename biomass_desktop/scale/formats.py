"""The indicator formats that we read, by the name used in settings and on the command line."""

from collections.abc import Callable
from dataclasses import dataclass

from biomass_desktop.scale.reading import Decoder
from biomass_desktop.scale.text_frames import Lines, cardinal, plain, rice_lake, sma
from biomass_desktop.scale.toledo import Toledo


@dataclass(frozen=True)
class Format:
    label: str
    decoder: Callable[[bool], Decoder]  # Given the dummy-zero setting.
    poll: bytes = b""  # For an indicator that speaks only when asked.
    has_dummy_zero: bool = False


FORMATS = {
    "toledo": Format("Toledo continuous", Toledo, has_dummy_zero=True),
    "rice-lake": Format("Rice Lake / Condec", lambda _: Lines(rice_lake)),
    "sma": Format("SMA", lambda _: Lines(sma), poll=b"\nW\r"),
    "cardinal": Format("Cardinal SB-400", lambda _: Lines(cardinal)),
    "plain": Format("Plain line (ST,GS)", lambda _: Lines(plain, ends="\r\n")),
}
