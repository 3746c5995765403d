from biomass_desktop.accounting.quantities import QUANTITIES, RATIOS
from biomass_desktop.accounting.trace import is_estimated, trace
from biomass_desktop.project import Project
from biomass_desktop.project.demo import usual_demo
from biomass_desktop.records.deliveries import Load
from biomass_desktop.records.period import Period


def test_the_quick_look_for_an_estimate_agrees_with_the_whole_trace():
    with Project.open(usual_demo()) as project:
        source = next(iter(project.setup.sources))
        project.add(Load, {"date": "2009-03-02", "ticket": "X1", "source": source, "green_tons": 24})
        periods = [project.span(), *map(Period.month, project.span().months)]
        reports = list(map(project.report, periods))
    keys = [key for key, quantity in QUANTITIES.items() if quantity not in RATIOS]
    quick = {(report.period, key): is_estimated(report, key) for report in reports for key in keys}
    assert quick == {(report.period, key): trace(report, key).estimated for report in reports for key in keys}
    assert {*quick.values()} == {True, False}
