"""A developer who loses a key goes on with a new one."""

from biomass_desktop.printing.signing.identity import grouped
from biomass_desktop.project.closing import signing
from biomass_desktop.project.closing.pack.checking import check_pack
from biomass_desktop.records.period import Period
from tests.projects import load


def test_a_pack_signed_under_an_old_and_a_new_key_passes_with_both(
    run, project, keys, ana, impostor, tmp_path, monkeypatch
):
    monkeypatch.setenv("BIOMASS_DESKTOP_PASSPHRASE", "a passphrase for tests")
    old, new, pack = ana.signer.fingerprint, impostor.signer.fingerprint, tmp_path / "pack.zip"
    for month in (5, 6, 7):
        load(project, ticket=month, date=f"2025-0{month}-10")
    signing.sign(project, Period.parse("2025-05"), ana, accept_all="Checked")

    def sign(month):
        key = keys / "impostor.p12"
        return run("forms", project.path, "--period", month, "--out", tmp_path, "--sign", key, "--accept", "ok").output

    assert f"{grouped(old)} (Ana Peña: May 2025)" in sign("2025-06")
    assert "fingerprint" not in sign("2025-07")
    made = run("pack", project.path, "--period", "2025", "--out", pack).stdout
    assert "each of these 2 fingerprints" in made and f"{grouped(new)} (Ana Peña: June 2025, July 2025)" in made

    assert "Signer: confirmed" in run("verify", pack, "--expect", old, "--expect", grouped(new)).stdout
    assert "Signer: confirmed" in run("verify", tmp_path / "form-c-2025-06.pdf", "--expect", f"{old}, {new}").stdout
    verdict = check_pack(pack, tmp_path / "copy.biomass", [new, "ab" * 32])
    assert not verdict.passed and verdict.problem.startswith("May 2025 is signed by another key")
    assert "Ask them for each one" in verdict.lines()[-1]
