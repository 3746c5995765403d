import json
import os
import subprocess
import sys

# The classes to which Windows or macOS gives a font of its own.
FONTS = """
import json
from PySide6 import QtWidgets
from biomass_desktop.ui import theme
from biomass_desktop.ui.app import application

app, fonts = application(), {}
for appearance in ("system", "dark", "light"):
    for name in "QMenu QMenuBar QMessageBox QStatusBar QListWidget QTableView QTreeView QComboBox QLabel".split():
        (widget := getattr(QtWidgets, name)()).ensurePolished()
        fonts[f"{name}, {appearance}"] = widget.font().family(), widget.font().pointSizeF()
    fonts[f"QToolTip, {appearance}"] = QtWidgets.QToolTip.font().family(), QtWidgets.QToolTip.font().pointSizeF()
    theme.choose("dark" if appearance == "system" else "light")
print(json.dumps(fonts))
"""


def test_every_kind_of_widget_has_our_font():
    """In a process of its own, since only the system's own plug-in brings the system's fonts."""
    platform = {"win32": "windows", "darwin": "cocoa"}.get(sys.platform, "offscreen")
    printed = subprocess.check_output([sys.executable, "-c", FONTS], env={**os.environ, "QT_QPA_PLATFORM": platform})
    fonts = json.loads(printed)
    assert len(fonts) == 30
    assert {name: font for name, font in fonts.items() if font[0] != "Source Sans 3" or font[1] < 11} == {}
