"""The protocol gives no landfill factor. The decay model proposes one, which a developer may adopt."""

from decimal import Decimal

from biomass_desktop.accounting.factors import NO_LANDFILL_IN_3_1, factors_in
from biomass_desktop.accounting.methods import landfill
from biomass_desktop.project.change import Typed
from biomass_desktop.project.methods import method_view, save_assumptions
from biomass_desktop.project.project import Project
from biomass_desktop.records.assumptions import Landfill
from biomass_desktop.records.base import plain
from biomass_desktop.records.parameters import Parameters
from biomass_desktop.records.period import Period


def proposal(project: Project, typed: Typed) -> tuple[Decimal, str]:
    """The factor for the saved assumptions with these typed over them, and its basis as the forms will print it."""
    view = method_view(project, "landfill", Period.month(project.span().last), typed)
    for assumed in view.assumed:
        if assumed.key in landfill.TO_CHOOSE and not assumed.typed:
            raise Landfill.fields()[assumed.key].error("choose this for your landfill before adopting the factor.")
    factor = view["EF_LF_CH4"]
    assert isinstance(factor, Decimal)  # every input of the model has a default
    return round(factor, 6), landfill.basis(view)


def adopt(project: Project, month: str, typed: Typed) -> None:
    """Set the factor from that month on, and save the assumptions behind it."""
    dated = Parameters.parse(month=month)
    factor, basis = proposal(project, typed)
    if factors_in(dated.month, project.setup.parameters).edition == "3.1":
        raise dated.error("month", f"{NO_LANDFILL_IN_3_1}, and it is in force in {dated.month}.")
    saved = project.find(Parameters, where={"month": dated.month}).first()
    reason = f"{landfill.without_basis(saved.record.reason if saved else '')} {basis}"
    values = {"month": dated.month, "landfill_ch4_per_dry_ton": plain(factor), "reason": reason}
    with project.db.transaction():
        save_assumptions(project, "landfill", typed)
        if saved:
            project.correct(saved.id, values, "Landfill factor adopted from the decay model")
        else:
            project.add(Parameters, values)
