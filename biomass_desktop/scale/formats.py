"""The indicator formats that we read, by the name used in settings and on the command line."""

from collections.abc import Callable
from dataclasses import dataclass

from biomass_desktop.scale import text_frames as text
from biomass_desktop.scale.reading import Decoder
from biomass_desktop.scale.text_frames import Lines, LinesWithoutMotionFlag
from biomass_desktop.scale.toledo import Toledo

AUTO = "auto"  # In place of a format's name: recognise the format.


@dataclass(frozen=True)
class Format:
    label: str
    decoder: Callable[[bool], Decoder]  # Given the dummy-zero setting.
    poll: bytes = b""  # For an indicator that speaks only when asked.
    has_dummy_zero: bool = False


FORMATS = {
    "toledo": Format("Toledo continuous", Toledo, has_dummy_zero=True),
    "rice-lake": Format("Rice Lake / Condec", lambda _: Lines(text.rice_lake)),
    "sma": Format("SMA", lambda _: Lines(text.sma), poll=b"\nW\r"),
    "cardinal": Format("Cardinal SB-400", lambda _: Lines(text.cardinal)),
    "cardinal-738": Format("Cardinal 738", lambda _: Lines(text.cardinal_738, ends="\x03")),
    "cardinal-sb200": Format("Cardinal SB-200", lambda _: Lines(text.cardinal_sb200, ends="\x03")),
    "weigh-tronix": Format("Avery Weigh-Tronix", lambda _: LinesWithoutMotionFlag(text.weigh_tronix, ends="\r\n")),
    "a-and-d": Format("A&D standard", lambda _: Lines(text.a_and_d, ends="\r\n")),
    "plain": Format("Plain line (ST,GS)", lambda _: Lines(text.plain, ends="\r\n")),
}
