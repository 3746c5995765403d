"""Pictures for the contractor's guide: last Friday's sheet, and its week with Wednesday left out."""

import datetime as dt

from biomass_desktop.records.deliveries import Load
from biomass_desktop.records.fleet import Hours
from biomass_desktop.records.selection import Selection
from biomass_desktop.ui.landing.day import DayPage
from biomass_desktop.ui.landing.week import WeekPage
from tests.pictures.example import weekdays_before
from tests.pictures.studio import Studio


def pictures(studio: Studio) -> None:
    friday = next(day for day in weekdays_before(dt.date.today(), 5) if day.weekday() == 4)
    wednesday = friday - dt.timedelta(days=2)
    project = studio.example([day for day in weekdays_before(friday, 14) if day != wednesday])
    for day, tons in ((wednesday, "91.4"), (friday, "116.8")):
        hauled = {"green_tons": tons, "loads": round(float(tons) / 23)}
        project.add(Load, {"date": day, "source": "Cedar Ridge", "landing": "Landing 4", **hauled})
    window = studio.window(project)
    sheet = window.show_page("day", Selection(Hours, days=(friday, friday)))
    assert isinstance(sheet, DayPage)
    grinder, excavator, _, truck, _ = (one.row.opening.value for one in sheet.rows.editors.values() if one.row.opening)
    studio.type(f"{float(grinder) + 6.4:.1f}\n188\n{float(excavator) + 7.1:.1f}\n\n\n5.5\n\n{truck + 62}\n\n")
    studio.shoot("contractor-day", window)
    sheet.save()

    week = window.show_page("week")
    assert isinstance(week, WeekPage)
    week.turn_to(friday)
    studio.shoot("contractor-week", window)
