"""This computer's fonts, for the scripts that ours lacks. None is read until a name needs it."""

import functools
import os
import struct
import sys
import unicodedata
from pathlib import Path

from reportlab.pdfbase import pdfmetrics, ttfonts

# In order of preference. reportlab embeds only TrueType outlines, which rules out Noto Sans CJK.
_FILES = (
    # Gurmukhi and Devanagari
    *("nirmala.ttf", "nirmala.ttc", "raavi.ttf", "gurmukhi mn.ttc", "notosansgurmukhi-regular.ttf"),
    *("lohit-gurmukhi.ttf", "notosansdevanagari-regular.ttf"),
    # Thai, Lao and Khmer
    *("leelawui.ttf", "notosansthai-regular.ttf", "notosanslao-regular.ttf", "notosanskhmer-regular.ttf"),
    # Chinese, Japanese and Korean
    *("msyh.ttc", "msyh.ttf", "msjh.ttc", "simsun.ttc", "yugothr.ttc", "malgun.ttf", "arial unicode.ttf"),
    *("songti.ttc", "wqy-microhei.ttc", "wqy-zenhei.ttc", "droidsansfallbackfull.ttf"),
)
_RIGHT_TO_LEFT = ("R", "AL", "AN")


def folders() -> list[Path]:
    if sys.platform == "win32":
        own = Path(os.environ.get("LOCALAPPDATA", ""), "Microsoft", "Windows", "Fonts")
        return [Path(os.environ.get("WINDIR", "C:\\Windows"), "Fonts"), own]
    if sys.platform == "darwin":
        return [Path("/System/Library/Fonts"), Path("/Library/Fonts"), Path.home() / "Library" / "Fonts"]
    return [Path("/usr/share/fonts"), Path("/usr/local/share/fonts"), Path.home() / ".local" / "share" / "fonts"]


@functools.cache
def _installed() -> list[Path]:
    found = {name.lower(): Path(at, name) for folder in folders() for at, _, names in os.walk(folder) for name in names}
    return [found[name] for name in _FILES if name in found]


@functools.cache
def _read(path: Path) -> ttfonts.TTFont | None:
    try:
        font = ttfonts.TTFont(f"System {path.name}", str(path))
    except (ttfonts.TTFError, OSError, struct.error):  # damaged, or its licence forbids embedding
        return None
    pdfmetrics.registerFont(font)
    return font


@functools.cache
def font_for(character: str) -> str | None:
    """Lines are set from left to right, which would print an Arabic or Hebrew name backwards."""
    if ord(character) > 0xFFFF or not character.isprintable() or unicodedata.bidirectional(character) in _RIGHT_TO_LEFT:
        return None
    fonts = filter(None, map(_read, _installed()))
    return next((font.fontName for font in fonts if font.face.charToGlyph.get(ord(character))), None)


@functools.lru_cache(maxsize=4096)
def shaped(text: str, font: str) -> tuple[str, float]:
    """The glyphs to draw, and their width in ems. In Gurmukhi, for one, a vowel may stand before its consonant."""
    glyphs = ttfonts.shapeStr(text, font, 1, force=True)
    return glyphs, sum(glyph.x_advance for glyph in glyphs.__shapeData__) / 1000
