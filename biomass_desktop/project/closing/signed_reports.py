"""The reports that were signed, and what has changed since. Nothing marks a change: it is worked out."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass
from typing import NamedTuple

from biomass_desktop.accounting.amounts import known, shown
from biomass_desktop.accounting.quantities import QUANTITIES
from biomass_desktop.accounting.report import Report
from biomass_desktop.database import blobs, journal
from biomass_desktop.database.derived import period_records
from biomass_desktop.database.derived.merge import Merged, merge
from biomass_desktop.database.journal import Version
from biomass_desktop.errors import Refused
from biomass_desktop.printing.closing import Difference
from biomass_desktop.project.closing.statement import Figures, Statement, same
from biomass_desktop.project.project import Project
from biomass_desktop.records.base import LIVE, Record, Saved
from biomass_desktop.records.closing import Signing
from biomass_desktop.records.definition import Definition
from biomass_desktop.records.period import Period
from biomass_desktop.records.registry import kind_of
from biomass_desktop.records.wording import STATE_WORDS, change_text, describe

# The figures whose difference is shown. The others follow from these.
_TELLING = ("loads", "BM_T_W", "M", "BM_T_D", "HHV_BM", "E_BM", "VM", "V_TRANS", "T_FF", "V_FF", "GHG_BASE", "GHG_PROJ")
_UNEXPLAINED = "The records are the same, but this version of the program works the figures out differently."


class Cause(NamedTuple):
    text: str
    record: str = ""


@dataclass(frozen=True)
class ReportStatus:
    """A period's latest signed report, against the records as they are now."""

    latest: Signing | None = None
    differences: tuple[Difference, ...] = ()
    causes: tuple[Cause, ...] = ()
    unreadable: str = ""  # why this computer cannot tell what was signed

    @property
    def changed(self) -> bool:
        return bool(self.differences or self.causes)

    @property
    def state(self) -> str:
        return "changed since signed" if self.changed else "signed" if self.latest else "not signed"

    @property
    def sentence(self) -> str:
        if not self.latest:
            return "Not signed."
        signed = f"{self.latest.label} was signed by {self.latest.signer} on {self.latest.date}"
        if not self.changed:
            return f"{signed}, and has not changed since."
        net = self.differences[-1]
        effect = f"the net went from {shown(net.before)} to {shown(net.after)} tons CO2e"
        if net.after is None:
            effect = "the net is now incomplete"
        return f"Changed since signed: {'the net is the same' if same(net.before, net.after) else effect}. {signed}."


def signings(project: Project, within: Period | None = None) -> list[Saved[Signing]]:
    """In order of period, and then of amendment."""
    found = project.find(Signing).all()
    found.sort(key=lambda one: (one.record.period.last, one.record.period.first, one.record.amendment))
    return [one for one in found if within is None or contains(within, one.record.period)]


def contains(outer: Period, inner: Period) -> bool:
    return outer.first <= inner.first and inner.last <= outer.last


def latest_signings(project: Project, within: Period | None = None) -> dict[Period, Signing]:
    return {one.record.period: one.record for one in signings(project, within)}


def stored(project: Project, signing: Signing, name: str) -> bytes:
    """One of a signed report's four files."""
    if (content := blobs.get(project.db, name)) is None:
        raise _on_its_way(signing, "its files")
    return content


def _on_its_way(signing: Signing, what: str) -> Refused:
    way_out = "Sync that computer, and then this one."
    return Refused(f"{signing.label} was signed on another computer, and {what} have not arrived yet. {way_out}")


def lacking(project: Project, statement: Statement) -> set[str]:
    """The commits that the signer had and this journal has not."""
    needed = set(statement.seen).union(*statement.revisions.values())
    return needed - period_records.places(project.db, needed).keys()


def report_status(project: Project, period: Period) -> ReportStatus:
    with project.snapshot():
        if not (latest := latest_signings(project, period).get(period)):
            return ReportStatus()
        report = project.report(period)
        try:
            statement = Statement.read(stored(project, latest, latest.statement))
            if lacking(project, statement):
                raise _on_its_way(latest, "some of the changes that it was signed on")
        except Refused as refusal:
            moved = not same(latest.net, known(report["GHG_NET"]))
            return ReportStatus(latest, differences({"GHG_NET": latest.net}, report) * moved, (), str(refusal))
        causes = tuple(_causes(project, statement, report))
        return ReportStatus(latest, differences(statement.values, report) if causes else (), causes)


def differences(signed: Figures, report: Report) -> tuple[Difference, ...]:
    """The net comes last, whether or not it moved."""
    every = [Difference(key, signed[key], known(report[key])) for key in (*_TELLING, "GHG_NET") if key in signed]
    return (*(each for each in every[:-1] if _shows(each)), every[-1])


def _shows(difference: Difference) -> bool:
    places = QUANTITIES[difference.symbol].places
    return shown(difference.before, places) != shown(difference.after, places)


def bears_on_forms(kind: type[Record], field: str) -> bool:
    if kind is Definition:
        return field in ("title", "developer")
    return field not in kind.fields() or kind.fields()[field].reported


def _causes(project: Project, statement: Statement, report: Report) -> Iterator[Cause]:
    """A change to a record of the period always counts; one to the setup or an earlier record, if it has an effect."""
    db, now, signed = project.db, period_records.period_records(project.db, report), statement.revisions
    moved = bool(statement.moved(report)) or not statement.has_factors_of(report)
    own = now.own.union(statement.own)
    watched = now.all.union(signed) if moved else own
    revised = period_records.revisions(db, watched)
    # A sample can change months without being revised, when its ticket number finds a nearer load.
    passed = dict.fromkeys(now.own.difference(statement.own), "now counts in this period")
    passed |= dict.fromkeys(statement.own.keys() - now.own if moved else (), "no longer counts in this period")
    suspects = {record for record in watched if revised.get(record) != set(signed.get(record, ()))} | passed.keys()
    then = period_records.as_revised(db, {record: signed[record] for record in suspects if record in signed})
    histories = journal.histories(db, suspects)
    seen = _seen(project, statement, {version.commit for history in histories.values() for version in history})
    causes = []
    for record in suspects:
        history = histories.get(record, [])
        before = then.get(record) or merge(kind_of(record), [one for one in history if one.commit in seen])
        if text := _change(project, record, before, history, seen, passed.get(record, "")):
            causes.append(Cause(text, record))
    yield from sorted(causes) or [Cause(_UNEXPLAINED)] * moved


def _seen(project: Project, statement: Statement, commits: Collection[str]) -> set[str]:
    """Those of the commits that the signer had: each computer's arrive in the order in which it made them."""
    last = dict(sorted(period_records.places(project.db, statement.seen).values()))
    return {
        name for name, (device, seq) in period_records.places(project.db, commits).items() if seq <= last.get(device, 0)
    }


def _change(
    project: Project, record: str, before: Merged | None, history: list[Version], seen: set[str], otherwise: str
) -> str:
    kind, setup = kind_of(record), project.setup
    after = merge(kind, history)
    if not (shown_as := after or before):
        return ""
    old, new = kind.read(before.values if before else shown_as.values), kind.read(shown_as.values)
    if after is None:
        what = "no longer counts"
    elif after.state != LIVE:
        what = f"now {STATE_WORDS[after.state].lower()}"
    elif before is None or before.state != LIVE:
        what = "restored" if before else "added"
    else:
        fields = [field for name, field in kind.fields().items() if getattr(old, name) != getattr(new, name)]
        changes = [
            change_text(each, before.values, after.values, setup) for each in fields if bears_on_forms(kind, each.name)
        ]
        what = "; ".join(changes) or otherwise
    if not what:
        return ""
    text = f"{describe(Saved(record, new, shown_as.values), setup)}. {what[0].upper()}{what[1:]}"
    if late := [one for one in history if one.commit not in seen and one.standing in journal.COUNTED]:
        reason = late[-1].revision.reason
        text += f" ({late[-1].header.author}, {late[-1].header.time[:10]}{f': {reason}' if reason else ''})"
    return f"{text}."
