import datetime as dt

import pytest

from biomass_desktop.records.fleet import Hours, Mileage


@pytest.fixture
def crew(project):
    """Three machines and two vehicles, with yesterday's readings."""
    yesterday = dt.date.today() - dt.timedelta(days=1)
    with project.changing() as change:
        for kind, name, end in (
            (Hours, "Grinder", 2140),
            (Hours, "Excavator", 5312),
            (Hours, "Loader", 877),
            (Mileage, "Crew truck", 88_410),
            (Mileage, "Van 1", 412_300),
        ):
            change.add(kind, {"date": yesterday, kind.UNIT: name, "start": end - 5, "end": end, "landing": "4"})
    return project
