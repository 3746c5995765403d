"""Which fingerprints a verifier needs, when a project's reports are signed with more than one key."""

from collections.abc import Iterable, Iterator

from biomass_desktop.printing.signing.identity import Signer, grouped
from biomass_desktop.project.closing import signed_reports
from biomass_desktop.project.project import Project
from biomass_desktop.records.closing import Signing


def after_signing(project: Project, signed: Signing) -> str:
    """Something to say only the first time that a second key is used."""
    earlier = [one.record for one in signed_reports.signings(project) if one.record != signed]
    if not earlier or any(each.fingerprint == signed.fingerprint for each in earlier):
        return ""
    advice = "This key has not signed for this project before. Earlier reports stay valid."
    return "\n".join([advice, *needed(signed_reports.latest_signings(project).values(), always=True)])


def needed(latest: Iterable[Signing], of_pack: Signer | None = None, *, always: bool = False) -> Iterator[str]:
    """A line for each key, with what it signed. One key alone goes without saying, unless `always`."""
    signed: dict[tuple[str, str], list[str]] = {}
    for each in latest:
        signed.setdefault((each.fingerprint, each.signer), []).append(each.period.name)
    if of_pack:
        signed.setdefault((of_pack.fingerprint, of_pack.name[:200]), []).append("the pack")
    if len(signed) > 1:
        yield f"The verifier will need each of these {len(signed)} fingerprints. Give them separately from the forms."
    elif signed and always:
        yield "The verifier will need this fingerprint. Give it separately from the forms."
    else:
        return
    for (fingerprint, name), what in signed.items():
        which = ", ".join(what) if len(what) <= 3 else f"{len(what)} signatures, from {what[0]} to {what[-1]}"
        yield f"{grouped(fingerprint)} ({name}: {which})"
