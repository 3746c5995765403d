"""The methods beside the protocol, on a project's records and saved assumptions."""

import datetime as dt

from biomass_desktop.accounting.amounts import known
from biomass_desktop.accounting.factors import NO_LANDFILL_IN_3_1, factors_in
from biomass_desktop.accounting.methods import METHODS, landfill
from biomass_desktop.accounting.methods.inputs import Days, Inputs
from biomass_desktop.accounting.methods.view import View
from biomass_desktop.errors import FieldError, Refused
from biomass_desktop.files import file_name
from biomass_desktop.project.change import Change, Typed
from biomass_desktop.project.project import Project
from biomass_desktop.records.assumptions import SAVED, Assumptions, Landfill, Rate
from biomass_desktop.records.kind import Values, plain
from biomass_desktop.records.parameters import Parameters
from biomass_desktop.records.period import Period
from biomass_desktop.records.typed import quoted
from biomass_desktop.store.days import days_in, trucks_in


def saved_values(project: Project, kind: type[Assumptions]) -> Values:
    saved = project.find(kind).first() if kind in SAVED else None
    return saved.values if saved else {}


def read_inputs(project: Project, period: Period, *, daily: bool) -> Inputs:
    """`daily` reads every load of the period, which only cost and production need."""
    with project.db.snapshot():
        return Inputs(
            report=project.report(period),
            setup=project.setup,
            assumptions={kind: kind.read(saved_values(project, kind)) for kind in SAVED},
            rates=[saved.record for saved in project.find(Rate).all()],
            trucks=trucks_in(project.db, period),
            days=days_in(project.db, period) if daily else Days((), ()),
        )


def assumptions_with(project: Project, method: str, typed: Typed) -> list[Assumptions]:
    """A method's saved assumptions with these typed over them. A blank one goes back to its default."""
    kinds = METHODS[method].kinds
    names = [name for kind in kinds for name in kind.fields()]
    if unknown := [name for name in typed if name not in names]:
        raise FieldError(unknown[0], f"The {method} view has no {quoted(unknown[0])}. It has: {', '.join(names)}.")
    records = []
    for kind in kinds:
        own = {name: value for name, value in typed.items() if name in kind.fields()}
        kept = {name: text for name, text in saved_values(project, kind).items() if name not in own}
        records.append(kind.checked({**kept, **_with_ids(project, kind, kind.clean(own))}))
    return records


def _with_ids(project: Project, kind: type[Assumptions], values: dict[str, str]) -> dict[str, str]:
    for name, target in kind.references().items():
        if (text := values.get(name)) and text not in project.setup.names(target):
            if (id_ := project.setup.id_of(target, text)) is None:
                raise kind.fields()[name].error(f"the project has no {target} named {quoted(text)}.")
            values[name] = id_
    return values


def method_view(project: Project, method: str, period: Period, typed: Typed | None = None) -> View:
    """`typed` holds for this one result, and is not saved."""
    records = assumptions_with(project, method, typed or {})
    return METHODS[method].work(read_inputs(project, period, daily=METHODS[method].daily).assuming(*records))


def save_assumptions(project: Project, method: str, typed: Typed) -> None:
    assumptions_with(project, method, typed)
    with project.changing("Assumptions saved") as change:
        for kind in METHODS[method].kinds:
            if kind in SAVED:
                _save(project, change, kind, typed)


def _save(project: Project, change: Change, kind: type[Assumptions], typed: Typed) -> None:
    own = {name: value for name, value in typed.items() if name in kind.fields()}
    if saved := project.find(kind).first():
        change.correct(saved.id, own, "Assumptions changed")
    elif kind.clean(own):
        change.add(kind, own)


def adopt_landfill_factor(project: Project, month: str, typed: Typed | None = None) -> None:
    """Set the protocol's landfill factor from that month on, with its assumptions as the reason that is printed."""
    month = Parameters.parse(month=month).month
    proposal = method_view(project, "landfill", Period.month(month), typed)
    for assumed in proposal.assumed:
        if assumed.key in landfill.TO_CHOOSE and not assumed.typed:
            raise Landfill.fields()[assumed.key].error("choose this for your landfill before adopting the factor.")
    if factors_in(month, project.setup.parameters).edition == "3.1":
        raise Refused(f"{NO_LANDFILL_IN_3_1}, so the factor cannot be adopted for {month}.")
    factor = known(proposal["EF_LF_CH4"])
    assert factor is not None  # every input of the model has a default
    values = {"landfill_ch4_per_dry_ton": plain(round(factor, 6))}
    with project.changing("Landfill factor adopted") as change:
        _save(project, change, Landfill, typed or {})
        if saved := project.find(Parameters, where={"month": month}).first():
            reason = landfill.with_basis(saved.record.reason, proposal)
            change.correct(saved.id, {**values, "reason": reason}, "Landfill factor adopted from the decay model")
        else:
            change.add(Parameters, {"month": month, **values, "reason": landfill.with_basis("", proposal)})


def progress_report(project: Project, period: Period, *, today: dt.date | None = None) -> bytes:
    """The PDF for funders."""
    from biomass_desktop.printing.progress import progress_pdf

    return progress_pdf(read_inputs(project, period, daily=True), today or dt.date.today())


def progress_report_name(period: Period) -> str:
    return file_name(f"progress-report-{str(period).replace('..', '-to-')}.pdf")
