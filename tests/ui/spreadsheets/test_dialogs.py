import pytest
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QApplication, QComboBox, QMessageBox, QRadioButton

from biomass_desktop.project import Project
from biomass_desktop.project.spreadsheets.past_imports import past_imports
from biomass_desktop.records.deliveries import Load, Sample
from biomass_desktop.ui.spreadsheets.export_dialog import ExportDialog
from biomass_desktop.ui.spreadsheets.import_dialog import ImportDialog
from biomass_desktop.ui.spreadsheets.past_imports import PastImportsDialog
from biomass_desktop.ui.tasks import Task
from biomass_desktop.ui.widgets.reason_dialog import ReasonDialog
from tests.projects import CASES, new_project
from tests.spreadsheets.sheets import CLEAN, bring, xlsx
from tests.ui.driving import press, shown_dialog, table_text, type_into, visible_text


class User:
    def __init__(self, qtbot, window):
        self.qtbot, self.window = qtbot, window

    def wait(self):
        self.qtbot.waitUntil(
            lambda: not any(each.isVisible() for each in self.window.findChildren(Task)), timeout=20_000
        )

    def menu(self, start, dialog):
        items = (item for menu in self.window.menuBar().actions() for item in menu.menu().actions())
        next(item for item in items if item.text().replace("&", "").startswith(start)).trigger()
        self.dialog = shown_dialog(self.qtbot, dialog)
        self.wait()
        return self.dialog

    def paste(self, text):
        QApplication.clipboard().setText(text.replace(",", "\t"))
        return self.menu("Import from the clipboard", ImportDialog)

    def choose(self, asked, answer):
        QApplication.processEvents()  # new controls are shown by an event
        (box,) = [
            each for each in self.dialog.findChildren(QComboBox) if each.isVisible() and asked in each.accessibleName()
        ]
        box.setCurrentIndex(box.findText(answer, Qt.MatchFlag.MatchStartsWith))
        box.activated.emit(box.currentIndex())
        self.wait()

    def press(self, text):
        press(self.dialog, text)
        self.wait()


@pytest.fixture
def user(qtbot, open_window, project):
    return User(qtbot, open_window(project))


def test_the_foresthill_sheet_in_one_go(qtbot, open_window, choose_file, tmp_path):
    case = CASES / "foresthill-2008"
    with Project.open(new_project(tmp_path / "f.biomass", (case / "project.toml").read_text("utf-8"))) as project:
        user = User(qtbot, open_window(project))
        choose_file(case / "daily-sheet-as-printed.csv")
        dialog = user.menu("Import a table", ImportDialog)
        user.choose("Which source", "SSO")
        assert all(each in visible_text(dialog) for each in ("297 loads", "4,191.7 dry tons", "6,622.5 gallons"))
        assert "about 354 gallons, not 0" in str(table_text(dialog.rows))  # as printed, for 15 April
        dialog.accept_unusual.click()
        user.wait()
        assert project.find(Load).count() == 0
        user.press("Import")
        assert float(project.report("2008")["GHG_NET"]) == pytest.approx(1656.71, abs=0.005)


def test_answers_are_remembered_for_the_layout_but_yield_to_a_tables_own_clues(user, project):
    header = "Date,Source,Truck,Poids\n"
    user.paste(header + "03/04/25,Ridge,Van #1,20")
    user.choose("Poids”) holds", "Net")
    user.choose("Unit of column D", "tons")
    user.choose("two ways", "day/month")
    user.choose("Van #1", "The same as Van 1")
    user.press("Import")

    assert "the last time" in visible_text(user.paste(header + "05/04/25,Ridge,Van #1,21"))
    user.press("Import")
    user.paste(header + "04/25/25,Ridge,Van #1,22")
    user.press("Import")
    assert [(one.values["date"], one.record.truck, one.record.wet_tons) for one in project.find(Load).all()] == [
        (f"2025-04-{day}", "vehicle:van1", tons) for day, tons in (("03", 20), ("05", 21), ("25", 22))
    ]


def test_problems_new_names_and_changed_tickets(user, project):
    bring(project, CLEAN)
    more = "2025-06-20,983,Ridge,Van 7,70000,30000\n2025-06-20,984,Hill,,70000,30000\n2025-06-21,985,Flat,,x,30000"
    dialog = user.paste(CLEAN.replace("78600", "78800") + more)
    assert [(line["Row"], line["Column"]) for line in table_text(dialog.rows)][2:] == [
        ("6", "E (“gross_lb”)"),
        ("2", "Ticket 000981"),
    ]
    user.press("Create all the new names")
    user.choose("Is the new source “Hill” eligible", "No")
    user.press("Leave out row 6")
    dialog.apply_changes.click()
    user.wait()
    user.press("Import")
    assert [one.values["gross_lb"] for one in project.find(Load).all()] == ["78800", "74300", "70000", "70000"]
    assert not project.setup.is_eligible(project.setup.id_of("source", "Hill"))


def test_the_kind_is_recognised_and_an_empty_sheet_is_passed_over(user, project, choose_file, tmp_path):
    rows = [["Date", "Ticket", "MC"], ["2025-06-02", 1, 0.41]]
    (tmp_path / "bench.xlsx").write_bytes(xlsx({"May": rows[:1], "June": rows}))
    choose_file(tmp_path / "bench.xlsx")
    user.menu("Import a table", ImportDialog)
    user.choose("fraction", "Yes")
    user.press("Import")
    assert project.find(Sample).first().record.moisture == 41


def test_a_workbook_comes_in_at_one_go_with_one_answer_for_like_sheets(user, project, choose_file, tmp_path):
    month = {
        name: [["Date", "Ticket", "Source", "Net (t)"], [f"2025-0{n}-02", n, "Ridge", 20]]
        for n, name in ((5, "May"), (6, "June"))
    }
    others = {"Read me": [["Ask the scale house"]], "Lab": [["Date", "Ticket", "MC"], ["2025-06-03", 6, 50]]}
    (tmp_path / "year.xlsx").write_bytes(xlsx(others | month))
    choose_file(tmp_path / "year.xlsx")
    dialog = user.menu("Import a table", ImportDialog)
    user.choose("Which unit", "tons")
    assert "New: 2 loads, 1 moisture sample, 40.0 green tons" in visible_text(dialog)
    assert "Not imported: Read me" in visible_text(dialog)
    user.press("Import")
    assert (project.report("2025-06")["BM_T_D"], len(past_imports(project))) == (10, 1)


def test_what_the_desk_would_ask_needs_a_tick(user, project):
    dialog = user.paste(CLEAN.replace("78600", "86600"))
    assert "over the road limit" in table_text(dialog.rows)[0]["What is the matter"]
    with pytest.raises(AssertionError, match="greyed out"):
        user.press("Import")
    dialog.accept_unusual.click()
    user.wait()
    user.press("Import")
    assert project.find(Load).count() == 2


def test_the_rows_with_one_problem_are_left_out_and_saved(user, project, choose_file, tmp_path):
    rows = [f"2025-06-20,{ticket},Ridge,,{gross},30000" for ticket, gross in enumerate(("x", "y", "20000"), 1)]
    dialog = user.paste(CLEAN + "\n".join(rows))
    dialog.rows.selectRow(0)
    user.press("Leave out all 2 with this problem")
    assert [line["Row"] for line in table_text(dialog.rows)] == ["6"]
    user.press("Leave out row 6")
    choose_file(tmp_path / "mend.csv")
    user.press("Save the left-out rows…")
    user.press("Import")
    mended = (tmp_path / "mend.csv").read_text("utf-8-sig")
    assert "Are the two swapped?" in mended
    for wrong, right in (("x", "70000"), ("y", "71000"), ("20000", "72000")):
        mended = mended.replace(f",{wrong},", f",{right},")
    assert (bring(project, mended).new.loads, project.find(Load).count()) == (3, 5)


def test_no_field_name_is_shown(user):
    dialog = user.paste("Date,Source,Remark\n2025-06-02,Ridge,late")
    assert "No column holds the weight" in visible_text(dialog)
    assert "_" not in visible_text(dialog)


def test_an_empty_clipboard_is_explained(user):
    QApplication.clipboard().clear()
    assert "holds no table" in user.menu("Import from the clipboard", QMessageBox).text()


def test_withdrawing(user, project, qtbot):
    bring(project, CLEAN)
    dialog = user.menu("Past imports", PastImportsDialog)
    dialog.table.selectRow(0)
    user.press("Withdraw…")
    why = shown_dialog(qtbot, ReasonDialog)
    type_into(why.reason, "Wrong project")
    press(why, "Withdraw")
    user.wait()
    assert table_text(dialog.table)[0]["State"] == "Withdrawn"
    assert (project.find(Load).count(), past_imports(project)[0].withdrawn) == (0, True)


@pytest.mark.parametrize(
    ("what", "chosen", "written"),
    [
        ("Workbook", "june.2025", "june.2025.xlsx"),
        ("CSV files", "", "small 2025-06/loads.csv"),
        ("Blank tables", "blank.xlsx", "blank.xlsx"),
        ("Setup", "setup", "setup.toml"),
    ],
)
def test_each_export(qtbot, open_window, project, choose_file, tmp_path, what, chosen, written):
    bring(project, CLEAN)
    user = User(qtbot, open_window(project))
    choose_file(tmp_path / chosen)
    dialog = user.menu("Export", ExportDialog)
    next(each for each in dialog.findChildren(QRadioButton) if each.text() == what).click()
    user.press("Export…")
    assert (tmp_path / written).stat().st_size > 200
