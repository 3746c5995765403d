"""The plant's side: to which projects each of its records belongs."""

import hashlib
from collections.abc import Iterable, Iterator, Mapping
from functools import cached_property
from typing import NamedTuple

from biomass_desktop.database.derived import link_queries
from biomass_desktop.database.journal import Version
from biomass_desktop.errors import Refused
from biomass_desktop.project.closing import signed_reports
from biomass_desktop.project.closing.statement import Statement
from biomass_desktop.project.links.histories import Histories, History
from biomass_desktop.project.project import Project
from biomass_desktop.project.renumbering import moved_from
from biomass_desktop.records.attachments import Attachment
from biomass_desktop.records.base import LIVE, MOVED, VOID, Saved, Values
from biomass_desktop.records.closing import Signing
from biomass_desktop.records.deliveries import HeatingValue, Load, Sample
from biomass_desktop.records.links import Clearance, Link
from biomass_desktop.records.period import Period, month_name, month_of

_IN_CONFLICT = "Two people changed it at once. Settle that conflict first."
_PROVISIONAL = "It was entered on a computer that has no role in the plant's file. A developer must accept it first."

_signed_with: dict[str, frozenset[str]] = {}  # a signed statement's hash -> the links that it knew of


class Route(NamedTuple):
    links: Mapping[str, Link]  # by project
    held: Mapping[str, str]  # project -> why nothing of this record may be passed to it or withdrawn from it yet


class Move(NamedTuple):
    """A renumbering."""

    old: History
    version: Version


class Plant:
    """The links as they were when this was made."""

    def __init__(self, project: Project) -> None:
        self.project, self.id, self.histories = project, project.id, Histories(project)
        self.links = project.find(Link, with_void=True).all()
        self.live = [one for one in self.links if one.state == LIVE]
        self.titles = {one.record.project: one.record.title for one in (*self.links, *self.live)}
        self._of_links = {one.id: self.histories[one.id] for one in self.links}
        self._routes: dict[tuple[str, str], Route] = {}
        self._earlier: dict[History, list[Move]] = {}
        self._named: dict[History, list[tuple[str, bool]]] = {}

    def forget(self) -> None:
        """Read the records again from here on."""
        self.histories.forget()
        self._earlier.clear()
        self._named.clear()

    def pasts(self, link: Saved[Link]) -> list[Values]:
        return self._of_links[link.id].pasts(self._of_links[link.id].versions)

    def heads_of_links(self, project: str) -> set[str]:
        return {head for one in self.links if one.record.project == project for head in self._of_links[one.id].heads}

    def route(self, history: History) -> Route:
        route = self._plain_route(history)
        family = [history, *(move.old for move in self.earlier(history))]
        if any(each.now and each.now.disputed for each in family):
            return Route(route.links, dict.fromkeys(self.titles, _IN_CONFLICT))
        if history.now and history.now.provisional:
            return Route(route.links, dict.fromkeys(self.titles, _PROVISIONAL))
        return route

    def _plain_route(self, history: History) -> Route:
        if history.state not in (LIVE, VOID):
            return Route({}, {})
        if parent := self.parent(history):
            return self.route(parent)
        match record := history.record:
            case Load():
                return self.route_of(record.source, month_of(record.date))
            case HeatingValue():
                return _together(self.route_of(one.record.source, month_of(record.date)) for one in self.live)
            case Sample() if record.covers_from and record.covers_to:
                months = Period(month_of(record.covers_from), month_of(record.covers_to)).months
                return _together(self.route_of(record.source, month) for month in months)
        return Route({}, {})

    def route_of(self, source: str, month: str) -> Route:
        if (source, month) not in self._routes:
            own = [one for one in self.links if one.record.source == source and one.record.month <= month]
            links = [one for one in own if one.conflict or (one.state == LIVE and one.record.covers(month))]
            cause = self._hindrance(links, month) if links else ""
            by_project = {one.record.project: one.record for one in links}
            self._routes[source, month] = Route(by_project, dict.fromkeys(by_project if cause else (), cause))
        return self._routes[source, month]

    def _hindrance(self, links: list[Saved[Link]], month: str) -> str:
        if len(links) > 1:
            return f"Its source has two links in {month_name(month)}, a conflict. End or remove one of them."
        if links[0].conflict:
            return "Two people changed its link at once. Settle that conflict first."
        if links[0].provisional:
            return "Its link was made on a computer that has no role in the plant's file."
        if month in self.signed_without(links[0]):
            return (
                f"The plant's own forms for {month_name(month)} were signed without this link, and may credit it."
                " Sign an amendment there, or remove the link."
            )
        return ""

    @cached_property
    def _signings(self) -> list[Signing]:
        return list(signed_reports.latest_signings(self.project).values())

    def signed_without(self, link: Saved[Link]) -> list[str]:
        """The linked months that were signed on a computer that had not heard of the link."""
        months = set()
        for signing in self._signings:
            covered = [month for month in signing.period.months if link.record.covers(month)]
            if covered and link.id not in self._links_known_to(signing):
                months.update(covered)
        return sorted(months)

    def _links_known_to(self, signing: Signing) -> frozenset[str]:
        if signing.statement not in _signed_with:
            try:
                behind = Statement.read(signed_reports.stored(self.project, signing, signing.statement)).behind
            except Refused:
                return frozenset()
            _signed_with[signing.statement] = frozenset(id_ for id_ in behind if id_.startswith(f"{Link.KIND}:"))
        return _signed_with[signing.statement]

    def parent(self, history: History) -> History | None:
        """A sample's load, or the load or sample that a file is attached to."""
        if history.kind is Attachment:
            record = history.id.split(":", 2)[2]
            return self.histories[record] if record.startswith((f"{Load.KIND}:", f"{Sample.KIND}:")) else None
        named = self._loads_named_by(history) if history.kind is Sample else []
        # A void sample is no load's own, and a void load has none.
        states = (LIVE, VOID) if history.state == VOID else (VOID,)
        loads = (self.histories[id_] for id_, own in named if own or self.histories[id_].state in states)
        return next(loads, None)

    def _loads_named_by(self, sample: History) -> list[tuple[str, bool]]:
        if sample not in self._named:
            self._named[sample] = link_queries.loads_named_by(self.project.db, sample.id)
        return self._named[sample]

    def rests_on(self, history: History) -> set[str]:
        """The latest commits of a record, and of those that decide where it belongs."""
        heads = set(history.heads) or {each.commit for each in history.with_uncounted}
        if history.kind is Sample:
            for id_, _ in self._loads_named_by(history):
                heads.update(self.histories[id_].heads)
        elif parent := self.parent(history):
            heads |= self.rests_on(parent)
        return heads

    def arrivals(self, history: History, versions: Iterable[Version]) -> Iterator[Move]:
        """The renumberings by which these versions of a load came to its id."""
        for version in versions if history.kind is Load else ():
            if "date" in version.revision.values and (old_id := moved_from(self.project, version)):
                old = self.histories[old_id]
                yield from (Move(old, each) for each in old.moves if each.commit == version.commit)

    def earlier(self, history: History) -> list[Move]:
        """The numbers that a ticket had before, the latest first."""
        if history not in self._earlier:
            moves = list(self.arrivals(history, history.life()))
            for old, version in moves:
                moves += [each for each in self.arrivals(old, old.life(version)) if each not in moves]
            self._earlier[history] = moves
        return self._earlier[history]

    def renumbered(self, history: History, known: set[str]) -> History | None:
        """What the ticket of those versions has become, if it was renumbered since."""
        followed: list[Version] = []
        start, moves = history, [each for each in history.moves if each.commit not in known]
        while moves := [each for each in moves if each not in followed]:
            followed.append(move := moves[0])
            history = self.histories[move.revision.moved_to or history.id]
            if move.commit in history.ancestors:
                moves = [each for each in history.moves if each.commit not in history.ancestors[move.commit]]
            else:  # it lost a conflict, and was folded into this one
                moves = history.moves[-1:] if history.state == MOVED else []
        return history if history is not start else None

    def was_ever_linked(self, history: History, link: Saved[Link], *, as_it_was: bool = False) -> list[str]:
        """The months in which a load may have been passed by this link: as it is now, or else as it ever was."""
        changes = [each.revision.values for each in history.with_uncounted]
        if link.record.source not in (values.get("source") for values in changes):
            return []
        months = sorted({values["date"][:7] for values in changes if values.get("date")})
        if not as_it_was:
            return [month for month in months if link.state == LIVE and link.record.covers(month)]
        ends = [values.get("until", "9999") for values in self.pasts(link)]
        return [month for month in months if link.record.month <= month <= max(ends)]

    def clearances(self, history: History, project: str) -> Iterator[Clearance]:
        """Those without which a load may still count in a project that it has left."""
        has_left = project not in self._plain_route(history).links
        for link in self.links if has_left or history.moves else ():
            if link.record.project == project and self.was_ever_linked(history, link):
                telling = (each.commit for each in history.versions if _may_reroute(each))
                yield Clearance(project=project, record=history.id, version=_digest(telling))
            elif link.record.project == project and self.was_ever_linked(history, link, as_it_was=True):
                yield self.clearance_of(link)

    def clearance_of(self, link: Saved[Link]) -> Clearance:
        return Clearance(project=link.record.project, record=link.id, version=_digest(self._of_links[link.id].heads))

    def has(self, clearance: Clearance) -> bool:
        return self.project.get(Clearance, f"{Clearance.KIND}:{clearance.identity()}") is not None


def _may_reroute(version: Version) -> bool:
    revision = version.revision
    return revision.state not in (LIVE, VOID) or "source" in revision.values or "date" in revision.values


def _digest(commits: Iterable[str]) -> str:
    return hashlib.sha256(" ".join(sorted(commits)).encode()).hexdigest()[:16]


def _together(routes: Iterable[Route]) -> Route:
    """For a record that several projects may share. It is held only where every one of its links is."""
    every = list(routes)
    free = {project: link for route in every for project, link in route.links.items() if project not in route.held}
    held = {project: cause for route in every for project, cause in route.held.items() if project not in free}
    return Route({project: link for route in every for project, link in route.links.items()} | free, held)
