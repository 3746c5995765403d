"""The import guide's picture: the preview of a scale program's list, with a question and a row to correct."""

import datetime as dt

from PySide6.QtWidgets import QApplication

from biomass_desktop.ui.spreadsheets.actions import import_clipboard
from biomass_desktop.ui.spreadsheets.import_dialog import ImportDialog
from tests.pictures.example import weekdays_before
from tests.pictures.studio import Studio

_TABLE = """\
Ticket #,Date,Truck,Timber Sale,Gross Wt,Tare Wt,MC%
2001,7/14/25,Van 12,Cedar Ridge,78240,31240,38.5
2002,7/14/25,Van 14,Cedar Ridge,77900,32080,37.2
2003,7/14/25,Van 21,Mill Creek,76480,30660,44.8
2004,7/15/25,Van 12,Cedar Ridge,7816,31240,39.1
2005,7/15/25,Van 14,Cedar Rdg,79020,32080,36.9
2006,7/15/25,Van 21,Mill Creek,75560,30660,45.6
"""


def pictures(studio: Studio) -> None:
    window = studio.window(studio.example(weekdays_before(dt.date(2025, 7, 12), 5)), "2025-07")
    QApplication.clipboard().setText(_TABLE.replace(",", "\t"))
    import_clipboard(window)
    while not ((dialog := window.findChild(ImportDialog)) and dialog.rows.model().rowCount()):
        QApplication.processEvents()
    studio.shoot("import", dialog)
    dialog.close()
