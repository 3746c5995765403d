"""Every figure, opening to its equation with the numbers filled in, and from there to its records."""

import html

from PySide6.QtCore import Qt
from PySide6.QtGui import QColor
from PySide6.QtWidgets import QDialog, QHeaderView, QTreeWidget, QTreeWidgetItem, QWidget

from biomass_desktop.accounting.amounts import Missing, causes
from biomass_desktop.accounting.quantities import QUANTITIES
from biomass_desktop.accounting.trace import Traced, trace
from biomass_desktop.ui.desks import page_listing
from biomass_desktop.ui.page import Page
from biomass_desktop.ui.theme import colours
from biomass_desktop.ui.widgets.layout import (
    MARGIN,
    button,
    card,
    column,
    label,
    row,
    scrolled,
    tooltip,
    with_subscripts,
)
from biomass_desktop.ui.workspace import Workspace

_GROUPS = {
    "Result": "GHG_NET GHG_NET_TONNES",
    "Deliveries": "loads BM_T_W M BM_T_D BM_EST_D BM_INELIGIBLE_W",
    "Baseline": "GHG_BASE BM_OB_D BM_DD_D BM_LF_D GHG_OB GHG_DD GHG_LF",
    "Energy": "HHV_BM Q_BM E_BM E_BM_HEAT E_BM_FUEL GHG_E",
    "Project": "GHG_PROJ GHG_BCOM GHG_AUX GHG_TRANS VM V_TRANS MPG GHG_PROC T_FF V_FF R_FF",
}


class _Item(QTreeWidgetItem):
    """A figure's row. Its inputs are added when it is first opened."""

    def __init__(self, figure: Traced) -> None:
        super().__init__(
            [figure.name, ("≈ " if figure.estimated else "") + figure.text, figure.unit.replace("CO2", "CO₂")]
        )
        self.setToolTip(0, tooltip(figure.name))
        self.figure = figure
        self.setTextAlignment(1, Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
        self.setForeground(2, QColor(colours().muted))
        if figure.estimated or isinstance(figure.value, Missing):
            self.setForeground(1, QColor(colours().error if isinstance(figure.value, Missing) else colours().warning))
        if figure.inputs:
            self.setChildIndicatorPolicy(QTreeWidgetItem.ChildIndicatorPolicy.ShowIndicator)


class Explorer(QWidget):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace = workspace
        self.tree = QTreeWidget()
        self.tree.setAccessibleName("Figures")
        self.tree.setHeaderLabels(["Figure", "Value", "Unit"])
        self.tree.headerItem().setTextAlignment(1, Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
        self.tree.setUniformRowHeights(True)
        header = self.tree.header()
        header.setStretchLastSection(False)
        header.setSectionResizeMode(0, QHeaderView.ResizeMode.Stretch)
        header.setDefaultSectionSize(100)
        self.tree.itemExpanded.connect(self._fill)
        self.tree.currentItemChanged.connect(self._explain)
        self.tree.itemActivated.connect(self._to_records)
        self.working = label(wrap=True)
        self.working.setTextFormat(Qt.TextFormat.RichText)
        self.working.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self.records_button = button("Show the records", self._to_records, primary=True)
        detail = card("", (scrolled(column(self.working, None)), 1), row(self.records_button, None))
        self.setLayout(row((self.tree, 3), (detail, 2)))

    def chosen(self) -> Traced | None:
        item = self.tree.currentItem()
        return item.figure if isinstance(item, _Item) else None

    def _fill(self, item: QTreeWidgetItem) -> None:
        if isinstance(item, _Item) and not item.childCount():
            item.addChildren([_Item(each) for each in item.figure.inputs])

    def _explain(self) -> None:
        figure = self.chosen()
        self.records_button.setVisible(bool(figure and figure.records))
        self.working.setText(_working(figure) if figure else "Choose a figure to see how it is worked out.")

    def _to_records(self) -> None:
        figure = self.chosen()
        if figure and figure.records and (page := page_listing(figure.records.kind.KIND)):
            if isinstance(dialog := self.window(), QDialog):
                dialog.accept()
            self._workspace.go(page, figure.records)

    def show_groups(self, groups: dict[str, str]) -> None:
        """Each group lists keys, with spaces between."""
        chosen = self.chosen()
        report = self._workspace.project.report(self._workspace.period)
        self.tree.clear()
        items = []
        for title, keys in groups.items():
            group = QTreeWidgetItem(self.tree, [title])
            font = group.font(0)
            font.setBold(True)
            group.setFont(0, font)
            group.addChildren(figures := [_Item(trace(report, key)) for key in keys.split()])
            group.setExpanded(True)
            items += figures
        current = next((item for item in items if chosen and item.figure.key == chosen.key), items[0])
        self.tree.setCurrentItem(current)
        current.setExpanded(len(items) == 1)


def _working(figure: Traced) -> str:
    symbol = with_subscripts(figure.symbol)
    parts = [f"<h3>{html.escape(figure.name)}{f' &nbsp;({symbol})' if symbol else ''}</h3>"]
    steps = [with_subscripts(figure.equation), html.escape(figure.working)]
    parts += [f"<p>= {step}</p>" for step in steps if step]
    parts.append(f"<p style='font-size:14pt'><b>= {figure.text}</b> {html.escape(figure.unit)}</p>")
    notes = [figure.reference, *causes(figure.value)]
    if figure.estimated:
        notes.append("≈ This rests in part on estimates. Open its inputs to see which.")
    elif figure.inputs:
        notes.append("Open its row to follow each input down to the records.")
    parts += [f"<p style='color:{colours().muted}'>{html.escape(note)}</p>" for note in notes if note]
    return "".join(parts)


class FiguresPage(Page):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self.explorer = Explorer(workspace)
        self.setLayout(column(self.explorer, margin=MARGIN))

    def refresh(self) -> None:
        self.explorer.show_groups(_GROUPS)

    def focus_first(self) -> None:
        self.explorer.tree.setFocus()


class FigureDialog(QDialog):
    def __init__(self, parent: QWidget, workspace: Workspace, key: str) -> None:
        super().__init__(parent)
        self.setWindowTitle(QUANTITIES[key].name)
        self.explorer = Explorer(workspace)
        self.explorer.show_groups({workspace.period.name: key})
        self.setLayout(column((self.explorer, 1), row(None, button("Close", self.reject)), margin=MARGIN))
        self.resize(min(980, self.screen().availableSize().width() - 40), 440)
