"""The methods beside the protocol, on a project's records and saved assumptions."""

import dataclasses
import datetime as dt
from decimal import Decimal

from biomass_desktop.accounting.factors import NO_LANDFILL_IN_3_1, factors_in
from biomass_desktop.accounting.methods import METHODS, landfill
from biomass_desktop.accounting.methods.inputs import Days, Inputs
from biomass_desktop.accounting.methods.view import View
from biomass_desktop.database.derived.days import days_in, trucks_in
from biomass_desktop.database.private.sharing import is_used
from biomass_desktop.errors import FieldError
from biomass_desktop.project.change import Typed
from biomass_desktop.project.closing.forms import Pdf
from biomass_desktop.project.project import Project
from biomass_desktop.records.assumptions import SAVED, Assumptions, Landfill, Rate
from biomass_desktop.records.base import Values, plain
from biomass_desktop.records.parameters import Parameters
from biomass_desktop.records.parsing import quoted
from biomass_desktop.records.period import Period

# Stored with each save. Landfill assumptions that were first saved without it keep the defaults that they had then.
_SAVED_NOTE = "Assumptions set"


def proposal(project: Project, typed: Typed) -> tuple[Decimal, str]:
    """The factor for the saved assumptions with these typed over them, and its basis as the forms will print it."""
    view = method_view(project, "landfill", Period.month(project.span().last), typed)
    for assumed in view.assumed:
        if assumed.key in landfill.TO_CHOOSE and not assumed.typed:
            raise Landfill.fields()[assumed.key].error("choose this for your landfill before adopting the factor.")
    factor = view["EF_LF_CH4"]
    assert isinstance(factor, Decimal)  # every other input of the model has a default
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


def saved_values(project: Project, kind: type[Assumptions]) -> Values:
    saved = project.find(kind).first() if kind in SAVED else None
    return saved.values if saved else {}


def read_inputs(project: Project, period: Period, *, daily: bool) -> Inputs:
    project.setup.require_carbon_project()
    """`daily` reads every load of the period, which only cost and production need."""
    with project.snapshot():
        inputs = Inputs(
            report=project.report(period),
            setup=project.setup,
            assumptions={kind: kind.read(saved_values(project, kind)) for kind in SAVED},
            rates=[saved.record for saved in project.find(Rate).all()],
            trucks=trucks_in(project.db, period),
            days=days_in(project.db, period) if daily else Days((), ()),
            landfill_defaults=_has_landfill_defaults(project),
        )
    if not daily or not is_used(project.db):
        return inputs
    from biomass_desktop.project.payments.costs import priced

    return dataclasses.replace(inputs, priced=priced(project, inputs.report))


def _has_landfill_defaults(project: Project) -> bool:
    saved = project.find(Landfill).first()
    return bool(saved and project.history(saved.id)[0].header.note != _SAVED_NOTE)


def assumptions_with(project: Project, method: str, typed: Typed) -> list[Assumptions]:
    """A method's saved assumptions with these typed over them. A blank one goes back to its default."""
    kinds = METHODS[method].kinds
    names = [name for kind in kinds for name in kind.fields()]
    if unknown := [name for name in typed if name not in names]:
        raise FieldError(unknown[0], f"The {method} view has no {quoted(unknown[0])}. It has: {', '.join(names)}.")
    records = []
    for kind in kinds:
        own = {name: value for name, value in typed.items() if name in kind.fields()}
        records.append(project.parse(kind, {**saved_values(project, kind), **own}))
    return records


def method_view(project: Project, method: str, period: Period, typed: Typed | None = None) -> View:
    """`typed` holds for this one result, and is not saved."""
    records = assumptions_with(project, method, typed or {})
    return METHODS[method].work(read_inputs(project, period, daily=METHODS[method].daily).assuming(*records))


def save_assumptions(project: Project, method: str, typed: Typed) -> None:
    """Change the given assumptions; a blank one goes back to its default."""
    assumptions_with(project, method, typed)
    with project.changing(_SAVED_NOTE) as change:
        for kind in (kind for kind in METHODS[method].kinds if kind in SAVED):
            own = {name: value for name, value in typed.items() if name in kind.fields()}
            if saved := project.find(kind).first():
                change.correct(saved.id, own, "Assumptions changed")
            elif kind.clean(own):
                change.add(kind, own)


def progress_report(project: Project, period: Period) -> Pdf:
    """The PDF for funders."""
    from biomass_desktop.printing.progress import progress_pdf

    content = progress_pdf(read_inputs(project, period, daily=True), dt.date.today())
    return Pdf(f"progress-report-{str(period).replace('..', '-to-')}.pdf", content)
