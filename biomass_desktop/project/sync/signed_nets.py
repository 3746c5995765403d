"""Noticing that a sync moved a signed net. What it brings was saved elsewhere, and so cannot be refused."""

import contextlib
from collections.abc import Iterator

from biomass_desktop.database.derived import changed_months
from biomass_desktop.project.project import Project
from biomass_desktop.project.signed_changes import Listener, SignedChange, effect_on_net, months_first


@contextlib.contextmanager
def noticing_nets(project: Project, listener: Listener) -> Iterator[None]:
    """The listener hears after the block."""
    signed = sorted(changed_months.signed_periods(project.db), key=months_first)
    before = {period: project.report(period)["GHG_NET"] for period in signed}
    yield
    effects = {period: effect_on_net(net, project.report(period)["GHG_NET"]) for period, net in before.items()}
    if moved := {period: effect for period, effect in effects.items() if effect}:
        listener(SignedChange(moved))
