"""Making a pack. It holds the journal's signed commits, never the project file, which holds the project's key."""

import contextlib
import datetime as dt
import itertools
import tempfile
import zipfile
from collections.abc import Iterator
from pathlib import Path

from biomass_desktop import __version__
from biomass_desktop.database import blobs, journal
from biomass_desktop.database.commits import Signed
from biomass_desktop.errors import Refused
from biomass_desktop.printing.signing.identity import Identity
from biomass_desktop.progress import Progress, no_progress
from biomass_desktop.project.closing import keys, signed_form_a, signed_reports, signing
from biomass_desktop.project.closing.findings import findings_in
from biomass_desktop.project.closing.pack import archive, manifest, recomputing
from biomass_desktop.project.closing.pack.contents import PackContents, months_outside, reports
from biomass_desktop.project.closing.verification import keep_until
from biomass_desktop.project.project import Project
from biomass_desktop.project.sync import people
from biomass_desktop.records.base import DEVELOPER
from biomass_desktop.records.period import Period

_README = """{title}
Verifier's pack for {period}, made on {made} with Biomass Desktop {version}.
Keep these records until {keep_until} (protocol section 7.2).

To check it, with the fingerprint that the signer gave you separately from this pack:

    biomass-desktop verify PACK.zip --expect FINGERPRINT

or choose File > Open a verifier's pack in the window. Neither needs a network.
If more than one key has signed, give --expect once for each fingerprint.

form-a.pdf       Form A as it was signed. If it is not signed, or has changed since, forms/ has a draft of it.
forms/           Forms B and C as they were signed, with every amendment. A name that ends in -draft is not signed.
signed/          For each report: the figures, factors and revisions that it used, and the signer's signature of them.
workbook.xlsx    The period's records as they are now, with Forms B and C as live formulas.
records/         The same records as CSV files, and the project's setup.
history.csv      Who entered, corrected or voided each of them, when and why.
factors.csv      Each month's factors, with their sources.
findings.txt     The program's findings, and the reasons for which any were accepted.
eligibility.csv  The checklist of section 3.
attachments/     Tickets, lab reports and other evidence. attachments.csv ties each to its record.
journal.jsonl    Every change ever made to the project, signed by the computer that made it.
manifest.json    The SHA-256 of each file. manifest.sig is its signature by the computer that made the pack,
                 and manifest.p7s, if it is there, by a person.
"""


def _is_a_pack(path: Path) -> bool:
    with contextlib.suppress(zipfile.BadZipFile), zipfile.ZipFile(path) as found:
        return manifest.JOURNAL in found.namelist()
    return False


def make_pack(
    project: Project, period: Period, out: Path, identity: Identity | None = None, progress: Progress = no_progress
) -> list[str]:
    """Returns what its maker should know, as sentences."""
    if out.exists() and not (out.is_file() and (_is_a_pack(out) or not out.stat().st_size)):
        raise Refused(f"{out} exists and is not a verifier's pack, so it was left as it is. Choose another name.")
    signing.refuse_if_empty(project, period)
    out.parent.mkdir(parents=True, exist_ok=True)
    last = journal.last(project.db)

    def commits() -> Iterator[Signed]:
        for entry in itertools.takewhile(lambda entry: entry.seq <= last, journal.entries(project.db)):
            progress(entry.seq, last)
            yield journal.signed_at(project.db, entry.seq)

    # Everything is read from a copy made from the journal alone, as the verifier's will be.
    with tempfile.TemporaryDirectory() as folder, archive.writing(out) as pack:
        recomputing.build_replica(path := Path(folder) / "records.biomass", project.id, commits())
        pack.add(manifest.JOURNAL, more=map(archive.commit_line, commits()))
        with Project.open(path, device=project.device) as copy:
            for name, content in _files(project, copy, period):
                progress(0, 0)
                pack.add(name, content)
            found = findings_in(project, period)
            listed = [line for finding in found for line in finding.lines(whole=True)] or ["No findings."]
            pack.add(manifest.FINDINGS, "\n".join([*listed, ""]).encode())
            remarks = [*_remarks(copy, period, identity), *(f"Blocking: {f.line}" for f in found if f.rule.blocks)]
        _seal(pack, project, period, identity)
    return [f"Wrote {out}: {len(pack.hashes):,} files.", *remarks]


def _files(project: Project, copy: Project, period: Period) -> Iterator[tuple[str, bytes]]:
    contents = PackContents(copy, period)
    for name, blob in contents.stored().items():
        if (content := blobs.get(project.db, blob)) is None:
            raise Refused(f"{name} has not arrived from the computer that made it. Sync that one, and then this one.")
        if name.startswith("signed/") or "-form-a-signed-" in name:
            blobs.put(copy.db, content)
        yield name, content
    yield from contents.derived()
    drafts = [] if signed_reports.report_status(copy, period).state == "signed" else [*signing.drafts(copy, period)]
    if (form_a := signed_form_a.latest(copy)) and form_a.content:
        yield manifest.FORM_A, form_a.content
    if not form_a or form_a.changed:
        drafts = [signing.form_a(copy), *drafts]
    yield from ((f"forms/{pdf.name}", pdf.content) for pdf in drafts)
    facts = {"title": copy.setup.definition.title, "period": period.name, "keep_until": keep_until(copy, period)}
    yield manifest.README, _README.format(made=dt.date.today(), version=__version__, **facts).encode()


def _seal(pack: archive.ZipWriter, project: Project, period: Period, identity: Identity | None) -> None:
    signer = identity.signer.fingerprint if identity else ""
    made = project.id, str(period), manifest.this_program(), str(dt.date.today()), project.device.id, signer
    written = manifest.Manifest(*made, dict(sorted(pack.hashes.items()))).written()
    pack.add(manifest.MANIFEST, written)
    pack.add(manifest.BY_COMPUTER, manifest.computer_signature(written, project.device))
    if identity:
        from biomass_desktop.printing.signing.sign import sign_bytes

        pack.add(manifest.BY_SIGNER, sign_bytes(written, identity))


def _remarks(copy: Project, period: Period, identity: Identity | None) -> Iterator[str]:
    if identity:
        yield f"The manifest is signed by {identity.signer.name}, and by this computer's key."
    elif people.role(copy) == DEVELOPER:
        yield "The manifest is signed by this computer's key, which belongs to a developer of the project."
    else:
        yield "The manifest is signed only by this computer, which is not a developer's, so no signer vouches for it."
    periods = {each.period: each for each in reports(copy, period)}
    if fingerprints := "\n".join(keys.needed(periods.values(), identity.signer if identity else None)):
        yield fingerprints
    if unsigned := months_outside(copy, period, periods):
        yield f"Not signed: {', '.join(month.name for month in unsigned)}. Sign before the pack goes to the verifier."
    if not (form_a := signed_form_a.latest(copy)):
        yield "Form A is not signed, so the pack holds only a draft of it."
    elif form_a.changed:
        yield form_a.sentence
    for part in periods:
        if (standing := signed_reports.report_status(copy, part)).unreadable:
            raise Refused(standing.unreadable)
        if standing.changed:
            yield f"{part.name} has changed since it was signed. Sign its amendment before the pack goes out."
    yield f"Keep the records until {keep_until(copy, period)}."
