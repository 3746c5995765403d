"""Signing in the window, as a user does."""

from io import BytesIO

from pypdf import PdfReader

from biomass_desktop.ui.closing.identity import SignDialog
from biomass_desktop.ui.widgets.pdf_preview import PreviewDialog
from tests.ui.driving import press, shown_dialog, type_into


def sign_with(qtbot, key, *answers, passphrase="a passphrase for tests"):
    """A single answer is given to every question."""
    dialog = shown_dialog(qtbot, SignDialog)
    answers *= len(dialog.answers) if len(answers) == 1 else 1
    for editor, text in zip((dialog.key, dialog.passphrase, *dialog.answers), (key, passphrase, *answers), strict=True):
        editor.setText(str(text)) if editor is dialog.key else type_into(editor, text)
    press(dialog, "Sign")
    return dialog


def previewed(qtbot):
    """The PDFs on show, by name. Their dialog is closed."""
    dialog = shown_dialog(qtbot, PreviewDialog)
    pdfs = dict(dialog.pdf_view.pdfs)
    press(dialog, "Close")
    return pdfs


def pdf_text(pdf):
    return " ".join(" ".join(page.extract_text() for page in PdfReader(BytesIO(pdf)).pages).split())
