"""Pictures as they are kept and shown: upright, of a modest size, and never unpacked past a limit."""

import contextlib
import io
import math
import struct
import warnings
from collections.abc import Iterator
from typing import NamedTuple

from PIL import Image, ImageOps, UnidentifiedImageError

from biomass_desktop.errors import Refused

KEPT_PIXELS = 5_000_000  # a letter page at 230 dots an inch
_KEPT_BYTES = 2_000_000
# A JPEG can be unpacked at a fraction of its size; the others take four bytes of memory a pixel.
MOST_JPEG_PIXELS, MOST_PIXELS = 120_000_000, 40_000_000
_FORMATS = ("JPEG", "PNG", "WEBP", "TIFF", "BMP", "GIF")
_JPEGS = ("JPEG", "MPO")  # phones add a depth map or a preview to a JPEG, which makes it an MPO
_DAMAGE = (OSError, ValueError, SyntaxError, EOFError, TypeError, struct.error)
_LONGEST_EXIF = 65_000


class Pixels(NamedTuple):
    rgb: bytes
    width: int
    height: int
    pages: int


def scaled_down(content: bytes) -> bytes | None:
    """A large photo as a smaller JPEG. None for a file that is best kept as it is."""
    with _opened(content) as picture:
        if picture is None or _pages(picture) > 1:
            return None
        large = picture.width * picture.height > KEPT_PIXELS or len(content) > _KEPT_BYTES
        upright = _upright(picture)  # even a small one, to find damage while the original is at hand
        if not large:
            return None
        exif = upright.info.get("exif", b"")  # when and where it was taken is evidence too
        smaller = io.BytesIO()
        _on_white(upright).save(smaller, "JPEG", quality=85, exif=exif if len(exif) < _LONGEST_EXIF else b"")
        return smaller.getvalue() if smaller.tell() < len(content) else None


def pixels(content: bytes, page: int = 0) -> Pixels | None:
    """One page of a picture, ready to show. None if the file is not a picture."""
    with _opened(content) as picture:
        if picture is None:
            return None
        pages = _pages(picture)
        if page:
            picture.seek(page)
        flat = _on_white(_upright(picture))
        return Pixels(flat.tobytes(), flat.width, flat.height, pages)


@contextlib.contextmanager
def _opened(content: bytes) -> Iterator[Image.Image | None]:
    try:
        with warnings.catch_warnings(action="ignore"):
            try:
                picture = Image.open(io.BytesIO(content), formats=_FORMATS)
            except UnidentifiedImageError:
                picture = None
            with picture or contextlib.nullcontext():
                yield picture
    except Image.DecompressionBombError:
        raise _too_many_pixels() from None
    except _DAMAGE as error:
        raise Refused("the picture is damaged, or was not copied whole.") from error


def _too_many_pixels() -> Refused:
    return Refused(
        f"the picture is over the limit of {MOST_JPEG_PIXELS // 10**6} megapixels for a JPEG,"
        f" or {MOST_PIXELS // 10**6} for any other kind. Save it smaller."
    )


def _pages(picture: Image.Image) -> int:
    return 1 if picture.format in _JPEGS else int(getattr(picture, "n_frames", 1))


def _upright(picture: Image.Image) -> Image.Image:
    area = picture.width * picture.height
    if area > (MOST_JPEG_PIXELS if picture.format in _JPEGS else MOST_PIXELS):
        raise _too_many_pixels()
    # By area, not by the longer side, so that a long till roll stays legible.
    scale = min(1, math.sqrt(KEPT_PIXELS / area), 65_000 / max(picture.size))
    picture.draft(None, (max(1, int(picture.width * scale)), max(1, int(picture.height * scale))))
    upright = ImageOps.exif_transpose(picture)
    if upright.mode.startswith("I;16"):
        upright = upright.point(lambda grey: grey / 257).convert("L")
    elif upright.mode not in ("RGB", "L"):
        upright = upright.convert("RGBA")
    scale *= math.sqrt(area / (upright.width * upright.height))
    size = max(1, int(upright.width * scale)), max(1, int(upright.height * scale))
    return upright.resize(size, Image.Resampling.LANCZOS) if scale < 1 else upright


def _on_white(picture: Image.Image) -> Image.Image:
    if picture.mode != "RGBA":
        return picture.convert("RGB")
    paper = Image.new("RGB", picture.size, "white")
    paper.paste(picture, mask=picture)
    return paper
