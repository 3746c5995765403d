"""The menu bar. An item's module is imported when the item is chosen."""

import functools
from collections.abc import Callable
from typing import NamedTuple

from PySide6.QtGui import QAction, QActionGroup, QKeySequence
from PySide6.QtWidgets import QMainWindow, QMenu

from biomass_desktop.ui import desks, theme
from biomass_desktop.ui.preferences import preference, recent_projects
from biomass_desktop.ui.widgets.messages import explaining
from biomass_desktop.ui.workspace import Workspace

Key = QKeySequence.StandardKey
Move = Callable[[int], object]


class Item(NamedTuple):
    text: str
    action: str  # "module:function" under this package; it takes the window
    shortcut: QKeySequence.StandardKey | str = ""
    writes: bool = False  # it is greyed out in a project that is open for reading only


# None is a separator.
MENUS: dict[str, tuple[Item | None, ...]] = {
    "&File": (
        Item("&All projects…", "opening:show_welcome"),
        Item("&New project…", "setup.new_project:new_project", Key.New),
        Item("&Open…", "opening:open_project", Key.Open),
        Item("&Join a project…", "sync.join:join_project"),
        Item("Recover a &lost project…", "sync.recover:recover_project"),
        Item("Open a &verifier's pack…", "closing.pack:open_pack"),
        Item("Open the Foresthill e&xample", "opening:open_example"),
        None,
        Item("&Import a table…", "spreadsheets.actions:import_file", "Ctrl+I", writes=True),
        Item("Import from the &clipboard…", "spreadsheets.actions:import_clipboard", "Ctrl+Shift+V", writes=True),
        Item("&Past imports…", "spreadsheets.actions:past_imports"),
        Item("&Export…", "spreadsheets.actions:export", "Ctrl+Shift+E"),
        None,
        Item("&Backups…", "backup.backups:show_backups", writes=True),
        Item("Chec&k the project file…", "backup.repair:check_file"),
        None,
        Item("Close this &window", "opening:close_window", "Ctrl+W"),
        Item("&Quit", "opening:quit_program", "Ctrl+Q"),
    ),
    "&Project": (
        Item("&Sync now", "sync.controller:sync_now", "F5", writes=True),
        None,
        Item("&Reconcile with a list…", "reports.reconcile:reconcile"),
        Item("Past reconciliat&ions…", "reports.past_reconciliations:past_reconciliations"),
        None,
        Item("Set up the s&cale…", "scale_house.scale_setup:set_up_scale", writes=True),
        Item("&Ticket settings…", "scale_house.settings:ticket_settings", writes=True),
    ),
    "&View": (),
    "&Help": (
        Item("Help for this &page", "manual:open_for_page", "F1"),
        Item("&Manual", "manual:open_contents"),
        Item("&Licences", "licences:show_licences"),
        Item("&About Biomass Desktop", "manual:about"),
    ),
}


def build(window: QMainWindow, workspace: Workspace, show_desk: Move, turn_page: Move, step_month: Move) -> None:
    menus = {title: window.menuBar().addMenu(title) for title in MENUS}
    for title, items in MENUS.items():
        for item in items:
            if item is None:
                menus[title].addSeparator()
                continue
            action = menus[title].addAction(item.text, functools.partial(_run, window, item.action))
            action.setShortcut(QKeySequence(item.shortcut))
            action.setEnabled(not (item.writes and workspace.read_only))

    recent = QMenu("Open &recent", window)
    menus["&File"].insertMenu(menus["&File"].actions()[3], recent)
    for path in recent_projects():
        if path != workspace.project.path:
            recent.addAction(str(path).replace("&", "&&"), functools.partial(_run, window, "opening:try_file", path))
    recent.setEnabled(not recent.isEmpty())

    view = menus["&View"]
    for number, desk in enumerate(desks.DESKS):
        action = view.addAction(desk.title, functools.partial(show_desk, number))
        action.setShortcut(f"Ctrl+{number + 1}")
        action.setObjectName(desk.title)
    view.addSeparator()
    for text, shortcut, act in (
        ("Next page", "Ctrl+PgDown", functools.partial(turn_page, 1)),
        ("Previous page", "Ctrl+PgUp", functools.partial(turn_page, -1)),
        ("Next month", "Ctrl+]", functools.partial(step_month, 1)),
        ("Previous month", "Ctrl+[", functools.partial(step_month, -1)),
    ):
        view.addAction(text, act).setShortcut(shortcut)
    view.addSeparator()
    appearances = QActionGroup(view)
    for appearance, text in zip(theme.APPEARANCES, ("Follow the &system", "&Light", "&Dark"), strict=True):
        choice = QAction(text, appearances, checkable=True, checked=appearance == preference("appearance", "system"))
        choice.triggered.connect(functools.partial(_appear, appearance))
        view.addAction(choice)


def _run(window: QMainWindow, action: str, *more: object) -> None:
    with explaining(window):
        desks.load(action)(window, *more)


def _appear(appearance: str, _checked: bool = False) -> None:
    theme.choose(appearance)
