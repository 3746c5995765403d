"""What the first release signed and accepted stands, and it can still check a pack that is made today."""

import json
import zipfile

from biomass_desktop.printing.signing.identity import load_identity
from biomass_desktop.project import Project
from biomass_desktop.project.closing import signed_form_a
from biomass_desktop.project.methods import method_view
from biomass_desktop.records.period import Period
from tests.formats.releases import ROOT, Laptop, install_release
from tests.projects import CASES, TABLES

QUARTER = "2025-11..2026-01"
IN_THE_RELEASE = f"""
import json, pathlib
from biomass_desktop.printing.signing.identity import create_identity
from biomass_desktop.project import Project, methods
from biomass_desktop.project.month_end import closing as signing, findings
from biomass_desktop.project.spreadsheets.importing import import_file
from biomass_desktop.records.period import Period

project, key = Project.open("project.biomass"), create_identity(pathlib.Path("key.p12"), "Ana", "pw")
for kind in {TABLES!r}:
    import_file(project, kind, pathlib.Path({str(CASES / "mixed-quarter")!r}) / (kind + ".csv"))
signing.form_a(project, key)
signing.sign(project, period := Period.parse("{QUARTER}"), key, accept_all="Checked")
methods.save_assumptions(project, "landfill", dict(docf="0.1", site="managed"))
codes = [each.rule.code for each in findings.findings_in(project, period)]
print(json.dumps([codes, float(methods.method_view(project, "landfill", period)["EF_LF_CH4"])]))
"""


def test_the_releases_signatures_acceptances_and_assumptions_stand(tmp_path):
    laptop = Laptop(tmp_path / "Ana", release := install_release(1, tmp_path / "release"))
    laptop.run("new", laptop.file, "--setup", CASES / "mixed-quarter" / "project.toml")
    accepted, factor = json.loads(laptop.python("-c", IN_THE_RELEASE))

    laptop.program = ROOT
    now = json.loads(laptop.run("check", laptop.file, "--period", QUARTER, "--json"))
    assert now["report"]["state"] == "signed"
    assert {each["state"] for each in now["findings"] if each["code"] in accepted} == {"accepted"}
    with Project.open(laptop.file, read_only=True) as project:
        form_a = signed_form_a.latest(project)
        assert float(method_view(project, "landfill", Period.parse(QUARTER))["EF_LF_CH4"]) == factor
    laptop.run("pack", laptop.file, "--period", QUARTER, "--out", "pack.zip")
    with zipfile.ZipFile(laptop.folder / "pack.zip") as pack:
        assert pack.read("form-a.pdf") == form_a.content and not form_a.changed

    laptop.program, fingerprint = release, load_identity(laptop.folder / "key.p12", "pw").signer.fingerprint
    assert "Signer: confirmed" in laptop.run("verify", "pack.zip", "--expect", fingerprint)
