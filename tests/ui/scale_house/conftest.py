import datetime as dt

import pytest

from biomass_desktop.records.fleet import Vehicle
from biomass_desktop.scale import Settings, settings
from tests.projects import load
from tests.scale.indicator import Indicator, toledo
from tests.ui.scale_house.clerk import TARES, Clerk


@pytest.fixture
def regulars(project):
    """Four trucks, each of which came yesterday."""
    yesterday = dt.date.today() - dt.timedelta(days=1)
    for number, (truck, tare) in enumerate(TARES.items(), 901):
        if truck != "Van 1":
            project.add(Vehicle, {"name": truck, "use": "chip van"})
        source, landing = ("Flat", "Landing 2") if truck == "Kenworth 7" else ("Ridge", "Landing 4")
        load(project, date=yesterday, ticket=number, truck=truck, tare_lb=tare, source=source, landing=landing)
    return project


@pytest.fixture
def sit_down(regulars, open_window, qtbot):
    return lambda page="weigh": Clerk(qtbot, open_window(regulars), page)


@pytest.fixture
def clerk(sit_down):
    return sit_down()


@pytest.fixture
def indicator():
    with Indicator(toledo(0)) as made:
        yield made


@pytest.fixture
def scale_clerk(indicator, sit_down):
    settings.save(Settings(indicator.port))
    made = sit_down()
    made.indicator = indicator
    return made


@pytest.fixture
def midnight(monkeypatch):
    """Call it to make it tomorrow for the scale house."""
    from biomass_desktop.project import warnings
    from biomass_desktop.ui.scale_house import totals, weigh, weigh_fields, weigh_form, yard

    tomorrow = dt.date.today() + dt.timedelta(days=1)

    class Calendar:
        date = type("date", (dt.date,), {"today": staticmethod(lambda: tomorrow)})
        datetime = type("datetime", (dt.datetime,), {"now": lambda: dt.datetime.combine(tomorrow, dt.time(0, 1))})

    def strike():
        for module in (warnings, totals, weigh, weigh_fields, weigh_form, yard):
            monkeypatch.setattr(module, "dt", Calendar)
        return tomorrow

    return strike
