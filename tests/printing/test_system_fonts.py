from io import BytesIO

import pytest
from pypdf import PdfReader

from biomass_desktop.printing import system_fonts, text
from biomass_desktop.printing.document import Running, facts, paragraph, render


@pytest.fixture
def font_folder(tmp_path, monkeypatch):
    """A computer whose only fonts are those put here."""

    def forget():
        for cached in (system_fonts._installed, system_fonts.font_for, text._character):
            cached.cache_clear()

    monkeypatch.setattr(system_fonts, "folders", lambda: [tmp_path])
    forget()
    yield tmp_path
    forget()


def require_font(character):
    if not (font := system_fonts.font_for(character)):
        pytest.skip(f"this computer has no font for U+{ord(character):04X}")
    return font


def test_a_character_that_no_font_has_shows_its_code_point(font_folder):
    (font_folder / "msyh.ttc").write_bytes(b"a damaged font")
    assert text.printable("松 🌲\x00 n\u0303\tＡ\r\nb\n") == "[U+677E] [U+1F332][U+0000] ñ A\nb\n"


def test_a_name_that_would_print_backwards_shows_its_code_points():
    assert text.printable("דן") == "[U+05D3][U+05DF]"


def test_a_chinese_name_is_printed_from_an_embedded_font_and_wraps(pages):
    require_font("陈")
    pdf = render([facts([("Hauler", "陈 Trucking (陈志明)")]), paragraph("松" * 200)], Running("Form X", "Cedar Ridge"))
    (page,) = pages(pdf)
    assert "陈 Trucking (陈志明)" in page
    assert page.count("松") == 200
    assert [len(line[0].text) for line in text.wrap("松" * 25, 100.5, 10)] == [10, 10, 5]
    fonts = PdfReader(BytesIO(pdf)).pages[0]["/Resources"]["/Font"].values()
    assert all("/FontFile2" in font["/FontDescriptor"] for font in fonts)


def test_a_gurmukhi_vowel_is_drawn_before_the_consonant_that_it_follows(pages):
    font = require_font("ਸ")
    glyphs, ems = system_fonts.shaped("ਸਿੰਘ", font)
    assert glyphs.index("ਸ") == 1
    assert text.width(text.plain("ਸਿੰਘ"), 10) == pytest.approx(10 * ems)
    assert "[U+" not in pages(render([paragraph("Driver ਸਿੰਘ")], Running("Form X", "Cedar Ridge")))[0]
