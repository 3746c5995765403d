"""The commands that close a period and verify it: `check`, `forms`, `pack` and `verify`."""

import json
import tempfile
from pathlib import Path

import click

from biomass_desktop.accounting.amounts import shown
from biomass_desktop.cli import options
from biomass_desktop.cli.signer import unlock
from biomass_desktop.errors import Refused
from biomass_desktop.findings.finding import Finding, records_of
from biomass_desktop.project import Project
from biomass_desktop.project.closing import keys, signed_reports, signing
from biomass_desktop.project.closing.findings import findings_in
from biomass_desktop.records.period import Period

LARGEST_PDF = 200_000_000

_key = click.option("--sign", "key", type=options.PATH, metavar="KEY.p12", help="Sign with this identity.")


@click.command()
@options.project_file
@options.period
@options.as_json
def check(file: Path, period: Period, as_json: bool) -> None:
    """List a period's findings. Exits with 1 if any blocks signing."""
    with Project.open(file, read_only=True) as project:
        found, standing = findings_in(project, period), signed_reports.report_status(project, period)
        has_no_forms = project.setup.is_plant_only
    blockers = [each for each in found if each.rule.blocks]
    if as_json:
        answer = {"period": str(period), "blocked": bool(blockers), "findings": list(map(_as_json, found))}
        click.echo(json.dumps({**answer, "report": _standing_as_json(standing)}, indent=2))
    else:
        click.echo(f"{period.name}." if has_no_forms else f"{period.name}. {standing.sentence}")
        for cause in standing.causes:
            click.echo(f"  {cause.text}")
        click.echo("\n" + ("\n".join(line for each in found for line in each.lines()) or "No findings."))
    if blockers:
        verdict = "has records to settle" if has_no_forms else "cannot be signed"
        raise Refused(f"{period.name} {verdict}. {' '.join(each.line for each in blockers)}")


def _as_json(finding: Finding) -> dict[str, object]:
    return {
        "code": finding.rule.code,
        "state": finding.state,
        "blocks": finding.rule.blocks,
        "section": finding.rule.section,
        "message": finding.line,
        "advice": finding.rule.advice,
        "count": len(finding.cases),
        "records": records_of(finding.cases),
        "cases": [
            {
                "month": case.month or None,
                "detail": case.detail,
                "records": case.records,
                "accepted": case.reason or None,
            }
            for case in finding.cases
        ],
    }


def _standing_as_json(standing: signed_reports.ReportStatus) -> dict[str, object]:
    return {
        "state": standing.state,
        "amendment": standing.latest.amendment if standing.latest else None,
        "differences": {
            each.symbol: [None if value is None else float(value) for value in (each.before, each.after)]
            for each in standing.differences
        },
        "causes": [cause.text for cause in standing.causes],
    }


@click.command()
@options.project_file
@options.period
@click.option("--out", required=True, type=options.PATH, metavar="DIR", help="The folder for the PDFs.")
@_key
@click.option("--accept", default="", metavar="REASON", help="With --sign: accept every open finding for this reason.")
@click.option("--amend", default="", metavar="REASON", help="With --sign: amend, even if no record has changed.")
@click.option("--each-month", is_flag=True, help="Write each month's forms. Unsigned months get drafts.")
def forms(file: Path, period: Period, out: Path, key: Path | None, accept: str, amend: str, each_month: bool) -> None:
    """Write a period's Forms B and C: drafts, or with --sign the signed report, which the project keeps.

    If a signed period is unchanged, you get the same files again. If it has changed, you get its next amendment.
    """
    if out.exists() and not out.is_dir():
        raise Refused(f"{out} is a file. --out takes a folder.")
    with Project.open(file, read_only=key is None) as project:
        if each_month:
            signing.refuse_if_empty(project, period)
        if key:
            identity = unlock(key)
            for part in signing.worked_months(project, period) if each_month else [period]:
                result = signing.sign(project, part, identity, accept_all=accept, amend=amend)
                _say_signed(result)
                paths = signing.save(out, result.pdfs)
                click.echo("\n".join(map(str, paths)))
                if result.is_new and (advice := keys.after_signing(project, result.signing)):
                    click.echo(advice, err=True)
            return
        paths = (
            signing.export(project, period, out) if each_month else signing.save(out, signing.drafts(project, period))
        )
        click.echo("\n".join(map(str, paths)))
        if not each_month and (standing := signed_reports.report_status(project, period)).latest:
            click.echo(standing.sentence)
        if accept or amend:
            click.echo("Nothing was accepted or amended. To do that, add --sign.")


def _say_signed(result: signing.Signed) -> None:
    report = result.signing
    if result.is_new:
        click.echo(f"Signed {report.label}: net {shown(report.net)} tons CO2e.")
        for each in result.waived:
            click.echo(f"The first page of Form C says that you waived this: {each.finding}.", err=True)
    else:
        click.echo(f"{report.label} was signed by {report.signer} on {report.date} and is unchanged. Its forms are:")


@click.command()
@options.project_file
@options.period
@click.option("--out", required=True, type=options.PATH, metavar="PACK.zip")
@_key
def pack(file: Path, period: Period, out: Path, key: Path | None) -> None:
    """Write the verifier's pack. This computer's key signs its manifest, and with --sign your identity does too."""
    from biomass_desktop.project.closing.pack.making import make_pack

    with Project.open(file, read_only=True) as project:
        click.echo("\n".join(make_pack(project, period, out, unlock(key) if key else None)))


@click.command()
@click.argument("path", type=options.PATH)
@click.option(
    "--expect",
    multiple=True,
    metavar="FINGERPRINT",
    help="The fingerprint that the signer gave you. Repeat it for each key.",
)
def verify(path: Path, expect: tuple[str, ...]) -> None:
    """Check a signed PDF or a verifier's pack. Exits with 1 if it was altered, or the signer is unexpected."""
    from biomass_desktop.printing.forms.read_back import printed_summary
    from biomass_desktop.printing.signing.verify import Verdict, verify_pdf
    from biomass_desktop.project.closing.pack.checking import check_pack
    from biomass_desktop.project.closing.pack.verdict import PackVerdict

    if not path.is_file():
        raise Refused(f"There is no file at {path}. Give a signed PDF or a verifier's pack.")
    with path.open("rb") as opened:
        start = opened.read(4)
    verdict: Verdict | PackVerdict
    printed = []
    if start.startswith(b"PK") or (path.suffix.lower() == ".zip" and start != b"%PDF"):
        with tempfile.TemporaryDirectory() as folder:
            verdict = check_pack(path, Path(folder) / "records.biomass", expect)
    elif path.stat().st_size > LARGEST_PDF:
        raise Refused(f"{path.name} is over the limit of {LARGEST_PDF // 1_000_000} MB for a PDF.")
    else:
        verdict = verify_pdf(pdf := path.read_bytes(), expect)
        printed = printed_summary(pdf[: verdict.signed_length]) if verdict.unchanged else []
    first, *others = verdict.lines()
    click.echo("\n".join([first, *printed, *others]))
    if not verdict.passed:
        raise Refused(f"{path.name} did not pass. {verdict.problem or 'It has another signer than you expected.'}")
