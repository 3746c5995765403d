"""A record's history: who changed what, when and why."""

from biomass_desktop.project import Project
from biomass_desktop.project.renumbering import whole_history
from biomass_desktop.records.base import LIVE
from biomass_desktop.records.registry import kind_of
from biomass_desktop.records.wording import STATE_WORDS, value_text
from biomass_desktop.ui.widgets.table import Cell, Heading, Table


class History(Table):
    def __init__(self, project: Project, record_id: str) -> None:
        super().__init__("History", [Heading(title) for title in ("When", "Who", "What", "Reason")])
        fields, setup = kind_of(record_id).fields(), project.setup
        rows: list[list[Cell | str]] = []
        before: dict[str, str] = {}
        successor, was_live = "", False
        for version in whole_history(project, record_id):
            revision, header = version.revision, version.header
            now = {name: value_text(fields[name], text, setup) for name, text in revision.values.items()}
            if renumbered := revision.record == successor:
                now = {**dict.fromkeys(before, ""), **now}
                now = {name: text for name, text in now.items() if text != before.get(name, "")}
            successor = revision.moved_to
            if revision.state != LIVE:
                changes = [STATE_WORDS[revision.state]]
            elif not revision.replaces and not renumbered:
                changes = ["Entered", *(f"{fields[name].label}: {text}" for name, text in now.items())]
            else:
                changes = [
                    f"{fields[name].label}: {before.get(name) or 'blank'} → {text or 'blank'}"
                    for name, text in now.items()
                ]
            before.update(now)
            held = "" if version.standing == "accepted" else f" ({version.standing})"
            when = header.time[:16].replace("T", " ")
            first, *rest = changes or ["Unchanged" if was_live else "Restored"]
            was_live = revision.state == LIVE
            rows.append([when, header.author + held, Cell(first, style="bold"), revision.reason or header.note])
            rows += [["", "", change, ""] for change in rest]
        self.setSortingEnabled(False)
        self.show_rows(rows)
