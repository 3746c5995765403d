"""One look for the whole program, in light and dark."""

import string
from typing import NamedTuple

from PySide6.QtCore import Qt
from PySide6.QtGui import QColor, QFont, QFontDatabase, QIcon, QPalette
from PySide6.QtWidgets import QApplication

from biomass_desktop.files import bundled
from biomass_desktop.ui.preferences import prefer, preference

APPEARANCES = ("system", "light", "dark")


class Colours(NamedTuple):
    window: str
    surface: str
    stripe: str
    chosen: str
    sidebar: str
    line: str
    edge: str
    text: str
    muted: str
    accent: str
    button: str
    good: str
    warning: str
    warning_fill: str
    error: str
    error_fill: str
    series: tuple[str, ...]


# Text keeps a contrast of at least 4.5 to 1, for a laptop in the sun.
LIGHT = Colours(
    window="#f2f4f0",
    surface="#ffffff",
    stripe="#f6f8f5",
    chosen="#dcefe3",
    sidebar="#173a29",
    line="#d9dfd8",
    edge="#97a49b",
    text="#16211b",
    muted="#4f5d54",
    accent="#1f7a4d",
    button="#1f6b45",
    good="#17603b",
    warning="#855000",
    warning_fill="#fdf1d6",
    error="#ad1f17",
    error_fill="#fde7e4",
    series=("#2c7a52", "#2f6fb0", "#c9821a", "#8a5aa8", "#b5493d", "#3a9ca3", "#7d8b32", "#77807a"),
)
DARK = Colours(
    window="#161b18",
    surface="#202723",
    stripe="#252d28",
    chosen="#28453a",
    sidebar="#0f221a",
    line="#343e38",
    edge="#627167",
    text="#e8eee9",
    muted="#aab8af",
    accent="#5cc48d",
    button="#26754c",
    good="#86dcad",
    warning="#f2c062",
    warning_fill="#3d3217",
    error="#ff9d94",
    error_fill="#46231f",
    series=("#5cc48d", "#6aa9e6", "#edb04e", "#bf96da", "#ec8a7e", "#66cdd3", "#b9c765", "#a5afa8"),
)


def colours() -> Colours:
    return DARK if QApplication.palette().window().color().lightness() < 128 else LIGHT


def icon(name: str) -> QIcon:
    path = str(bundled("resources", "icons", f"{name}.svg"))
    made = QIcon(path)
    made.addFile(path, mode=QIcon.Mode.Selected)  # or Qt would tint it
    return made


def install(app: QApplication) -> None:
    for weight in ("Regular", "Bold"):
        QFontDatabase.addApplicationFont(str(bundled("resources", "fonts", f"SourceSans3-{weight}.ttf")))
    font = QFont("Source Sans 3")
    font.setPointSizeF(max(11.0, app.font().pointSizeF()))
    app.setWindowIcon(icon("app"))
    app.styleHints().colorSchemeChanged.connect(lambda: apply())
    apply()
    # Last, because the first style sheet brings back the system's own fonts for menus, lists, tips and messages.
    app.setFont(font)


def choose(appearance: str) -> None:
    prefer("appearance", appearance)
    apply()


def apply() -> None:
    app = QApplication.instance()
    assert isinstance(app, QApplication)
    appearance = preference("appearance", "system")
    dark = app.styleHints().colorScheme() == Qt.ColorScheme.Dark if appearance == "system" else appearance == "dark"
    chosen = DARK if dark else LIGHT
    app.setPalette(_palette(chosen))
    sheet = string.Template(bundled("resources", "style.qss").read_text("utf-8"))
    app.setStyleSheet(sheet.safe_substitute(chosen._asdict(), icons=bundled("resources", "icons").as_posix()))


def _palette(chosen: Colours) -> QPalette:
    role = QPalette.ColorRole
    palette = QPalette(QColor(chosen.surface), QColor(chosen.window))
    for roles, colour in (
        ((role.Base, role.Button, role.ToolTipBase), chosen.surface),
        ((role.Text, role.WindowText, role.ButtonText, role.ToolTipText), chosen.text),
        ((role.AlternateBase,), chosen.stripe),
        ((role.PlaceholderText,), chosen.edge),
        ((role.Highlight,), chosen.button),
        ((role.Link, role.Accent), chosen.accent),
        ((role.HighlightedText,), "#ffffff"),
    ):
        for each in roles:
            palette.setColor(each, QColor(colour))
    for each in (role.Text, role.WindowText, role.ButtonText):
        palette.setColor(QPalette.ColorGroup.Disabled, each, QColor(chosen.edge))
    return palette
