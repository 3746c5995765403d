"""Fields that few need are folded away, and eligibility is asked."""

import datetime as dt

from biomass_desktop.records.deliveries import Load, Sample
from biomass_desktop.records.sources import Source
from biomass_desktop.spreadsheets.targets import template_fields
from biomass_desktop.ui.records.dialogs import NewRecordDialog, RecordDialog
from tests.projects import load
from tests.ui.driving import fill_in, press, type_into, visible_text


def shown(dialog):
    dialog.open()
    return {name for name, editor in dialog.form.editors.items() if editor.isVisible()}


def test_rare_fields_show_when_asked_for_or_filled_in(project, open_window):
    window = open_window(project)
    new = NewRecordDialog(window, window.workspace, Load)
    assert not shown(new) & {"trailer", "rejected", "tare_time"}
    press(new, "More fields")
    assert shown(new) == set(new.form.editors)
    pulled = RecordDialog(window, window.workspace, project.get(Load, load(project, trailer="T-40")))
    assert shown(pulled) & {"trailer", "driver", "rejected"} == {"trailer", "driver"}
    assert not {field.name for kind in (Load, Sample) for field in template_fields(kind)} & {"trailer", "covers_to"}


def test_a_new_source_is_not_saved_until_its_eligibility_is_answered(project, open_window):
    window = open_window(project)
    dialog = NewRecordDialog(window, window.workspace, Source)
    dialog.open()
    fill_in(dialog.form, name="Orchard")
    press(dialog, "Save")
    assert ("choose yes or no" in dialog.form.notice.text(), project.find(Source).count()) == (True, 2)
    type_into(dialog.form.editors["eligible"], "n")
    press(dialog, "Save")
    assert not project.setup.sources["source:orchard"].eligible


def test_the_totals_page_gives_the_whole_plant_only_if_it_differs(project, open_window):
    today = {"date": dt.date.today(), "moisture_pct": 40}
    load(project, **today)
    assert "whole plant" not in visible_text(open_window(project).show_page("totals"))
    project.add(Source, {"name": "Orchard", "eligible": "no"})
    load(project, **today, source="Orchard")
    load(project, **today, rejected="Metal")
    load(project, **today, source="", direction="out", gross_lb=50000)
    assert (
        "took in 2 loads: 50.00 green tons, 30.00 bone dry tons."
        " Not in these figures: 1 rejected load and 1 outbound load of 10.00 tons."
    ) in visible_text(open_window(project).show_page("totals"))
