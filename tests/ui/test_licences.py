from PySide6.QtCore import Qt

from biomass_desktop.ui.licences import LicencesDialog, show_licences
from tests.ui.driving import shown_dialog


def test_help_lists_our_licence_and_the_text_of_qts(qtbot, open_window, project):
    show_licences(open_window(project))
    dialog = shown_dialog(qtbot, LicencesDialog)
    assert "Permission is hereby granted" in dialog.text.toPlainText()
    dialog.names.setCurrentItem(*dialog.names.findItems("Qt", Qt.MatchFlag.MatchExactly))
    assert "GNU LESSER GENERAL PUBLIC LICENSE" in dialog.text.toPlainText()
    assert "GNU GENERAL PUBLIC LICENSE" in dialog.text.toPlainText()
