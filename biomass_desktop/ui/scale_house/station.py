"""What belongs to this computer rather than to the project: who weighs, and where tickets are printed."""

from typing import NamedTuple

from PySide6.QtWidgets import QWidget

from biomass_desktop.project import Project
from biomass_desktop.records.base import Record, Saved
from biomass_desktop.ui.widgets.messages import ask, explaining


class Station(NamedTuple):
    weigher: str = ""
    paper: str = "half-letter"
    printer: str = ""  # blank to preview each ticket
    prints_each: bool = False


def _key(project: Project) -> str:
    return f"station.1.{project.device.id}"


def station(project: Project) -> Station:
    return Station(*project.recall(_key(project), ()))


def set_station(project: Project, chosen: Station) -> None:
    project.remember(_key(project), chosen)


def weigher(project: Project) -> str:
    from biomass_desktop.project.sync import people

    return station(project).weigher or people.name(project)


def print_ticket(parent: QWidget, project: Project, load: Saved[Record]) -> None:
    """Straight to the ticket printer, if one is chosen. An incomplete certificate is never printed as one."""
    from biomass_desktop.project.scale_house import tickets
    from biomass_desktop.ui.widgets.pdf_preview import preview, print_pdf

    def print_it() -> None:
        with explaining(parent):
            here = station(project)
            pdf = tickets.ticket_pdf(project, load.id, here.paper)
            if here.printer:
                print_pdf(parent, pdf.content, here.printer)
            else:
                preview(parent, "Weight ticket", [pdf])
            tickets.note_printed(project, load.id)

    with explaining(parent):
        if lacks := tickets.certificate_lacks(project, load.id):
            listed = "".join(f"\n• {each}" for each in lacks)
            question = f"This ticket is saved, but it cannot be printed as a weighmaster certificate. It lacks:{listed}"
            ask(parent, question, "Print a plain ticket", print_it)
        else:
            print_it()
