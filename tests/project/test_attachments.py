import io
import random
import struct
import zlib

import pytest
from PIL import Image

from biomass_desktop.errors import Refused
from biomass_desktop.project import attachments, photos
from biomass_desktop.project.attachments import attach, attachments_of, content_of, prepare, prepare_content
from tests.projects import load

ORIENTATION, TAKEN = 0x0112, 0x0132


def saved(picture, kind, **how):
    picture.save(file := io.BytesIO(), kind, **how)
    return file.getvalue()


def phone_photo(size):
    """Red on its left as stored, and marked to be turned so that the red is on top."""
    picture = Image.new("RGB", size, "blue")
    picture.paste("red", (0, 0, size[0] // 2, size[1]))
    exif = Image.Exif()
    exif.update({ORIENTATION: 6, TAKEN: "2025:06:10 09:30:00"})
    return saved(picture, "JPEG", quality=98, exif=exif)


def png_claiming(width, height):
    whole = saved(Image.new("1", (8, 8)), "PNG")
    header = b"IHDR" + struct.pack(">II", width, height) + whole[24:29]
    return whole[:12] + header + struct.pack(">I", zlib.crc32(header)) + whole[33:]


def stored_files(project):
    return project.db.value("SELECT count(*) FROM blobs")


def test_a_file_on_two_records_is_stored_once(project):
    first, second = load(project, ticket="1"), load(project, ticket="2")
    attach(project, first, prepare_content("permit.pdf", b"%PDF-1.4 permit"))
    attach(project, second, prepare_content("copy.pdf", b"%PDF-1.4 permit"))
    (one,) = attachments_of(project, second)
    assert (one.record.name, content_of(project, one.record)) == ("copy.pdf", b"%PDF-1.4 permit")
    assert stored_files(project) == 1
    with pytest.raises(Refused, match=r"already, as “permit\.pdf”"):
        attach(project, first, prepare_content("again.pdf", b"%PDF-1.4 permit"))


def test_a_refused_attachment_leaves_no_file_behind(project):
    with pytest.raises(Refused, match="no record"):
        attach(project, "load:2025:404", prepare_content("note.txt", b"text"))
    assert stored_files(project) == 0


def test_attachments_follow_a_corrected_ticket_number_and_can_be_attached_again_once_removed(project):
    file = prepare_content("note.txt", b"text")
    attach(project, old := load(project, ticket="1"), file)
    new = project.correct(old, {"ticket": "2"}, "misread")
    (one,) = attachments_of(project, new)
    project.void(one.id, "wrong ticket")
    assert attachments_of(project, new) == attachments_of(project, old) == []
    assert attach(project, new, file) == one.id


def test_a_large_photo_is_scaled_down_upright_and_keeps_its_date():
    file = prepare_content("IMG_1.JPG", phone_photo((4000, 3000)))
    kept = Image.open(io.BytesIO(file.content))
    assert (file.name, file.scaled, kept.size) == ("IMG_1.JPG", True, (1936, 2581))
    assert kept.getpixel((900, 100))[0] > 200 > kept.getpixel((900, 2400))[0]
    assert (kept.getexif().get(ORIENTATION), kept.getexif()[TAKEN]) == (None, "2025:06:10 09:30:00")


def test_a_small_photo_is_kept_byte_for_byte_and_shown_upright():
    photo = phone_photo((400, 300))
    assert prepare_content("small.jpg", photo).content == photo
    assert photos.pixels(photo)[1:] == (300, 400, 1)


@pytest.mark.parametrize(("mode", "colour", "grey"), [("RGBA", 0, 255), ("I;16", 32896, 128), ("CMYK", 0, 255)])
def test_scans_of_any_depth_become_jpegs_that_look_the_same(mode, colour, grey):
    file = prepare_content("scan.tif", saved(Image.new(mode, (1100, 1000), colour), "TIFF"))
    assert file.name == "scan.jpg"
    assert Image.open(io.BytesIO(file.content)).getpixel((5, 5)) == pytest.approx((grey,) * 3, abs=1)


def test_a_scan_of_several_pages_keeps_them_all():
    scan = saved(Image.new("L", (1500, 1500)), "TIFF", save_all=True, append_images=[Image.new("L", (20, 30))])
    assert prepare_content("report.tif", scan).content == scan
    assert photos.pixels(scan, 1)[1:] == (20, 30, 2)


@pytest.mark.parametrize("side", [7000, 11_000, 60_000])
def test_a_small_file_that_would_unpack_to_a_huge_picture_is_neither_kept_nor_shown(side):
    with pytest.raises(Refused, match=r"“huge\.png”: .* megapixels"):
        prepare_content("huge.png", png_claiming(side, side))
    with pytest.raises(Refused, match="megapixels"):
        photos.pixels(png_claiming(side, side))


@pytest.mark.parametrize("kind", ["JPEG", "PNG", "TIFF", "GIF", "WEBP", "BMP"])
def test_a_damaged_picture_is_refused_or_kept_but_never_a_fault(kind):
    chance = random.Random(kind)
    whole = saved(Image.effect_mandelbrot((40, 30), (-2, -1, 1, 1), 20), kind)
    refusals = 0
    for _ in range(60):
        damaged = bytearray(whole[: chance.choice([len(whole), chance.randrange(20, len(whole))])])
        damaged[chance.randrange(min(200, len(damaged)))] = chance.randrange(256)
        try:
            prepare_content("photo", bytes(damaged))
        except Refused:
            refusals += 1
    assert refusals


def test_the_limits_are_stated_and_a_huge_file_is_not_read(tmp_path, monkeypatch):
    assert prepare_content("data.bin", bytes(attachments.LARGEST_FILE)).name == "data.bin"
    with pytest.raises(Refused, match=r"is 10\.1 MB\. The limit is 10 MB, or 50 MB for a photo"):
        prepare_content("data.bin", bytes(attachments.LARGEST_FILE + 1))
    with (film := tmp_path / "film.mp4").open("wb") as file:
        file.truncate(60_000_000)
    monkeypatch.setattr(type(film), "read_bytes", None)
    with pytest.raises(Refused, match=r"is 60\.0 MB"):
        prepare(film)


def test_a_folder_an_empty_file_and_a_missing_one_are_each_explained(tmp_path):
    (tmp_path / "empty.txt").touch()
    for path, cause in ((tmp_path, "is not a file"), (tmp_path / "empty.txt", "is empty"), (tmp_path / "gone", "gone")):
        with pytest.raises(Refused, match=cause):
            prepare(path)


@pytest.mark.parametrize(
    ("name", "safe"),
    [
        ("../../permit.pdf", "permit.pdf"),
        ("C:\\Windows\\lab: 1?.pdf", "C Windows lab 1.pdf"),
        ("con.txt", "_con.txt"),
        ("ticket\u202egpj.exe", "ticketgpj.exe"),
        ("x" * 250 + ".jpeg", "x" * 60 + ".jpeg"),
        ("..", "_"),
        ("Peña Flat.png", "Peña Flat.png"),
    ],
)
def test_names_are_safe_on_every_system(name, safe):
    assert attachments.safe_name(name) == safe
