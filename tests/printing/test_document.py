import re
from datetime import datetime
from io import BytesIO
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pypdf import PdfReader

from biomass_desktop import printing
from biomass_desktop.printing.document import Running, facts, heading, paragraph, render
from biomass_desktop.printing.grid import Grid, GridColumn
from biomass_desktop.printing.signature_block import publish
from biomass_desktop.printing.text import plain, printable, rich, width, wrap

RUNNING = Running("Form X", "Cedar Ridge")


@pytest.mark.parametrize(
    "typed",
    ["<north> R&D &amp;", '<img src="a.png"/>', "Peña Łąka Nguyễn Жуков", "CO₂ (a) \\ −5", "LOT_7 CO2"],
)
def test_users_text_is_printed_as_typed(typed, pages):
    pdf = render([paragraph(typed), facts([("Source", typed)])], Running("Form X", typed))
    assert pages(pdf)[0].count(typed) == 3


def test_no_module_hands_text_to_a_markup_parser():
    for source in Path(printing.__file__).parent.rglob("*.py"):
        assert not re.search(r"Paragraph\(", source.read_text(encoding="utf-8")), source


def test_symbols_and_gases_get_subscripts():
    lowered = [run.text for run in rich("BM_{T,D}, EF_OB_N2O in tons CO2e, CH4 or N2O; 22") if run.subscript]
    assert lowered == ["T,D", "OB,N2O", "2", "4", "2"]


def test_a_long_table_keeps_every_row_and_repeats_its_header_on_numbered_letter_pages(pages):
    rows = [[f"row{n}", str(n)] for n in range(200)]
    pdf = render([Grid([GridColumn("Ticket"), GridColumn("Tons", right=True)], rows)], RUNNING)
    texts = pages(pdf)
    assert re.findall(r"row(\d+)", " ".join(texts)) == [str(n) for n in range(200)]
    assert len(texts) > 3
    for number, text in enumerate(texts, 1):
        assert "Ticket Tons" in text and f"Page {number} of {len(texts)}" in text
    page = PdfReader(BytesIO(pdf)).pages[0]
    assert list(page.mediabox) == [0, 0, 612, 792]
    assert all("/FontFile2" in font["/FontDescriptor"] for font in page["/Resources"]["/Font"].values())


def test_a_cell_taller_than_a_page_runs_on(pages):
    words = " ".join(f"w{n}" for n in range(3000))
    text = " ".join(pages(render([facts([("Words", words), ("One word", "q" * 9000)])], RUNNING)))
    assert re.findall(r"\bw\d+", text) == words.split()
    assert text.count("q") == 9000


def test_only_a_draft_is_marked_and_on_every_page(pages):
    assert all("DRAFT" in text for text in pages(render([paragraph("a\n" * 150)], RUNNING, draft=True)))
    assert "DRAFT" not in pages(render([paragraph("a")], RUNNING))[0]


@settings(derandomize=True, max_examples=60, deadline=None)
@given(st.text(st.characters(), max_size=200))
def test_any_text_wraps_within_its_room_and_loses_nothing(text):
    lines = wrap(plain(text), 60, 9)
    assert all(width(line, 9) <= 60 + 1e-6 for line in lines)
    assert "".join("".join(run.text for line in lines for run in line).split()) == "".join(printable(text).split())
    assert render([paragraph(text)], Running(text, text, text)).startswith(b"%PDF")


def test_a_table_is_measured_no_further_than_the_page_that_it_overflows():
    _, height = Grid([GridColumn()], [["row"]] * 5000).wrap(500, 600)
    assert 600 < height < 650


@pytest.mark.parametrize("ending", ["rows", "a tall row", "a short section"])
def test_a_signature_never_stands_alone_on_a_page(pages, ending):
    for count in range(30, 60, 2):
        texts = [f"Line {number}" for number in range(count)]
        story = [*heading("Lines"), facts([("", "\n".join(texts))] if "tall" in ending else [("", x) for x in texts])]
        if "short" in ending:
            story += [*heading("Notes"), paragraph("The last word")]
        printed = pages(publish(story, Running("Form X"), "True and complete.", None, datetime.now().astimezone()))
        assert ("Notes The last word" if "short" in ending else texts[-1]) + " Signature True" in printed[-1]
        assert "Signature in ink" in printed[-1] and " ".join(printed).count("Line ") == count
