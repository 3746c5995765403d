import dataclasses
import hashlib
import io
import json
import re
import shutil
import zipfile
from decimal import Decimal
from types import SimpleNamespace

import pytest

from biomass_desktop.database import journal
from biomass_desktop.database.authorization import founding
from biomass_desktop.errors import Refused
from biomass_desktop.printing.signing.sign import sign_bytes
from biomass_desktop.project import Project, attachments
from biomass_desktop.project.closing import forms, signing, verification
from biomass_desktop.project.closing.pack import archive, manifest
from biomass_desktop.project.closing.pack.checking import check_pack
from biomass_desktop.project.closing.pack.making import make_pack
from biomass_desktop.project.closing.statement import Statement
from biomass_desktop.project.sync import people
from biomass_desktop.records.closing import Eligibility, Verification
from biomass_desktop.records.deliveries import Sample
from biomass_desktop.records.period import Period
from tests.projects import load, new_project
from tests.sync.computers import Computer, device, exchange

JUNE = Period.parse("2025-06")
PHOTO = attachments.Prepared("../ticket 1.txt", b"A paper ticket")
PHOTO_NAME = f"attachments/{hashlib.sha256(PHOTO.content).hexdigest()[:16]}-ticket 1.txt"


def sign(project, identity, period=JUNE):
    return signing.sign(project, period, identity, accept_all="Checked")


def unzipped(path):
    with zipfile.ZipFile(path) as pack:
        return {name: pack.read(name) for name in pack.namelist()}


@pytest.fixture(scope="module")
def honest(tmp_path_factory, ana):
    """A June that was signed, corrected and amended, and its pack."""
    folder = tmp_path_factory.mktemp("honest")
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("BIOMASS_DESKTOP_HOME", str(folder))
        with Project.open(new_project(folder / "p.biomass", device=device("Dana")), device=device("Dana")) as project:
            first = load(project, ticket=1, truck="Van 1", note="=1+1")
            load(project, ticket=2, gross_lb=77000)
            project.add(Sample, {"date": "2025-06-10", "ticket": 1, "moisture_pct": 40})
            attachments.attach(project, first, PHOTO)
            answer = project.add(Eligibility, {"criterion": "title", "answer": "met", "basis": "=Agreed"})
            attachments.attach(project, answer, attachments.Prepared("agreement.txt", b"Agreed"))
            attachments.attach(project, load(project, date="2025-09-01"), attachments.Prepared("other.txt", b"Later"))
            sign(project, ana)
            project.correct(first, {"gross_lb": 79000}, "Misread")
            sign(project, ana)
            make_pack(project, JUNE, folder / "pack.zip")
            return SimpleNamespace(
                path=folder / "pack.zip",
                files=unzipped(folder / "pack.zip"),
                project=project.path,
                key=founding.project_key(project.db).secret,
            )


@pytest.fixture
def dana(honest, tmp_path, office):
    """The developer's computer, with a copy of that project."""
    shutil.copy(honest.project, path := tmp_path / "dana.biomass")
    return Computer(Project.open(path, device=device("Dana")), tmp_path)


@pytest.fixture
def check(tmp_path_factory, ana):
    """Checks a pack, or files zipped as one, against Ana's fingerprint. Returns the verdict and its text."""

    def check_(pack, expect=ana.signer.fingerprint):
        folder = tmp_path_factory.mktemp("verifier")
        if isinstance(pack, dict):
            with zipfile.ZipFile(folder / "pack.zip", "w") as out:
                for name, content in pack.items():
                    out.writestr(name, content)
            pack = folder / "pack.zip"
        verdict = check_pack(pack, folder / "copy.biomass", expect)
        return verdict.passed, "\n".join(verdict.lines())

    return check_


def resealed(files, computer, identity=None):
    """With a manifest that fits the files, signed afresh."""
    content = {name: file for name, file in files.items() if not name.startswith("manifest.")}
    written = dataclasses.replace(
        manifest.Manifest.read(files["manifest.json"]),
        files={name: hashlib.sha256(file).hexdigest() for name, file in content.items()},
        computer=computer.id,
        signer=identity.signer.fingerprint if identity else "",
    ).written()
    content |= {"manifest.json": written, "manifest.sig": manifest.computer_signature(written, computer)}
    return content | ({"manifest.p7s": sign_bytes(written, identity)} if identity else {})


def without(files, name):
    return {each: content for each, content in files.items() if each != name}


def replaced(files, name, old, new):
    assert old in files[name]
    return {**files, name: files[name].replace(old, new)}


def test_an_honest_pack_passes_on_a_computer_that_never_saw_the_project(honest, run, ana, impostor):
    assert "Signer: unconfirmed" in run("verify", honest.path).stdout
    said = run("verify", honest.path, "--expect", ana.signer.fingerprint).stdout
    assert "Signer: confirmed" in said and "A later amendment replaces it" in said and "Keep until: " in said
    assert "signed by another key" in run("verify", honest.path, "--expect", impostor.signer.fingerprint, code=1).stderr


def test_a_pack_holds_what_a_verifier_needs_and_no_secret(honest):
    files = honest.files
    assert {"workbook.xlsx", "records/loads.csv", "factors.csv", "forms/form-a-draft.pdf", PHOTO_NAME} < files.keys()
    assert {f"forms/form-{form}-2025-06{n}.pdf" for form in "bc" for n in ("", "-amendment-1")} < files.keys()
    assert sum(name.startswith("attachments/") for name in files) == 2
    assert b'Corrected,"gross_lb: 79,000",Misread' in files["history.csv"]
    assert b",met,,'=Agreed,attachments/" in files["eligibility.csv"] and b"Reason: Checked" in files["findings.txt"]
    statement = Statement.read(files["signed/2025-06-amendment-1.json"])
    assert len(statement.own["load:2025:1"]) == 2 and statement.factors["2025-06"]["EF_OB_CO2"] == "1.73"
    everything = b"".join(files.values())
    assert bytes.fromhex(honest.key) not in everything and honest.key.encode() not in everything


def test_changing_removing_or_adding_any_file_names_it(honest, check):
    def flipped(*names):
        return {
            **honest.files,
            **{name: b"%c" % (honest.files[name][0] ^ 1) + honest.files[name][1:] for name in names},
        }

    listed = [name for name in honest.files if not name.startswith("manifest.")]
    passed, said = check(flipped(*listed), None)
    assert not passed and [name for name in listed if f"{name} was changed" not in said] == []
    for name in ("manifest.json", "manifest.sig", "README.txt"):
        for files in (flipped(name), without(honest.files, name)):
            passed, said = check(files, None)
            assert not passed and name in said, said
    assert "signature does not fit" in check(replaced(honest.files, "manifest.json", b'"made": "2', b'"made": "3'))[1]
    assert "../../notes.txt was added" in check({**honest.files, "../../notes.txt": b"Trust me"})[1]
    said = check(replaced(honest.files, "records/loads.csv", b"77000", b"79990"))[1]
    assert "records/loads.csv differs from the journal's records at line 3" in said and "77000" in said


def test_a_fresh_manifest_hides_no_alteration_even_from_the_developers_own_computer(honest, check):
    def said_of(files):
        passed, said = check(resealed(files, device("Dana")), None)
        assert not passed
        return said

    files, form_c = honest.files, "forms/form-c-2025-06"
    assert "of the journal was altered" in said_of(replaced(files, "journal.jsonl", b"77000", b"79990"))
    shorter = b"".join(line for line in files["journal.jsonl"].splitlines(keepends=True) if b"77000" not in line)
    assert "among them those of load:2025:2" in said_of({**files, "journal.jsonl": shorter})
    swapped = {
        "history.csv": (files["history.csv"].replace(b"Misread", b"Reweighed"), "differs"),
        "workbook.xlsx": (honest.path.read_bytes(), "differs"),
        PHOTO_NAME: (b"Another ticket", "is not the file that the journal names"),
        f"{form_c}.pdf": (files[f"{form_c}-amendment-1.pdf"], "is not the file that the journal names"),
        f"{form_c}-draft.pdf": (files[f"{form_c}.pdf"], "prints GHG_NET as"),
        "forms/form-c-2025-07.pdf": (files[f"{form_c}.pdf"], "was added"),
        "notes.txt": (b"Trust me", "was added"),
    }
    said = said_of(without(files, f"{form_c}-amendment-1.pdf") | {name: each[0] for name, each in swapped.items()})
    assert [name for name, (_, words) in swapped.items() if f"{name} {words}" not in said] == []
    assert f"{form_c}-amendment-1.pdf is missing" in said


@pytest.mark.parametrize("line_end", [b"\n", b"\r\n"])
def test_a_pack_that_was_made_on_another_system_passes(honest, check, line_end):
    out = io.BytesIO()
    with zipfile.ZipFile(out, "w") as book:
        for name, part in unzipped(io.BytesIO(honest.files["workbook.xlsx"])).items():
            book.writestr(name, re.sub(rb"\r?\n", line_end, part))
    said = check(resealed({**honest.files, "workbook.xlsx": out.getvalue()}, device("Dana")), None)[1]
    assert "Content: unchanged" in said


def test_re_signing_is_caught_when_a_fingerprint_is_expected(honest, check, impostor, dana, tmp_path):
    cleaned = resealed({**honest.files, "findings.txt": b"No findings.\n"}, device("Mal"), impostor)
    passed, said = check({"forms/": b"", **cleaned})  # as if unpacked and zipped again
    assert not passed and "Content: unchanged" in said and "no role in the project. So nothing ties" in said

    # A copy of the file can be continued as a project of one's own, in which one is the developer.
    thief = dana.copy("Mal")
    people.continue_as_successor(thief.project)
    make_pack(thief.project, JUNE, tmp_path / "taken.zip", impostor)
    assert "Neither the manifest nor any report of this project" in check(tmp_path / "taken.zip")[1]
    load(thief.project, ticket=3)
    sign(thief.project, impostor)
    make_pack(thief.project, JUNE, tmp_path / "taken.zip", impostor)
    assert "June 2025, amendment 2 is signed by another key" in check(tmp_path / "taken.zip")[1]


def test_a_removed_developer_cannot_hide_the_removal(dana, check, ana, tmp_path):
    laptop = dana.invite("Lee", "developer")
    exchange(dana, laptop)
    make_pack(laptop.project, JUNE, pack := tmp_path / "lee.zip")
    assert check(pack)[0]
    people.remove(dana.project, laptop.id)
    removal = archive.commit_line(journal.signed_at(dana.project.db, journal.last(dana.project.db)))
    load(dana.project, ticket=3)
    sign(dana.project, ana)
    make_pack(dana.project, JUNE, pack)
    assert "has no role in the project" in check(resealed(unzipped(pack), device("Lee")))[1]
    assert (
        "journal lacks 1 of"
        in check(resealed(replaced(unzipped(pack), "journal.jsonl", removal, b""), device("Lee")))[1]
    )


def test_what_the_signer_has_not_signed_is_named(dana, check, ana, impostor, tmp_path):
    project, pack = dana.project, tmp_path / "pack.zip"
    make_pack(project, JUNE, pack, impostor)
    assert check(pack)[0]
    assert "manifest.p7s is missing" in check(without(unzipped(pack), "manifest.p7s"))[1]

    project.void("load:2025:2", "Never came")
    remarks = " ".join(make_pack(project, Period.parse("2025"), pack))
    assert "Not signed: September 2025" in remarks and "June 2025 has changed since" in remarks
    passed, said = check(pack)
    assert not passed and "September 2025 has records that nobody has signed" in said
    assert "June 2025 has changes that were made after" in said and "Never came" in said
    assert "Content: unchanged" in said
    make_pack(project, Period.parse("2025"), pack, ana)
    assert check(pack)[0]


def test_a_month_is_covered_by_the_signed_year(project, check, run, ana, tmp_path):
    load(project)
    sign(project, ana, Period.parse("2025"))
    assert "this computer's key" in run("pack", project.path, "--period", JUNE, "--out", tmp_path / "p.zip").stdout
    assert check(tmp_path / "p.zip")[0]
    assert "left as it is" in run("pack", project.path, "--period", JUNE, "--out", project.path, code=1).stderr
    assert "no records" in run("pack", project.path, "--period", "2020", "--out", tmp_path / "q.zip", code=1).stderr
    assert sorted(each.name for each in tmp_path.iterdir()) == ["p.zip", "small.biomass"]


@pytest.mark.parametrize("lie", ["printed", "stated"])
def test_figures_that_the_signer_inflated_are_recomputed_from_the_records(
    project, check, ana, tmp_path, monkeypatch, lie
):
    load(project)
    honest_sheets = forms.sheets(project, JUNE)
    with pytest.raises(StopIteration), project.db.transaction():
        load(project, ticket=99)
        inflated = forms.sheets(project, JUNE)
        raise StopIteration
    printed = forms.printed
    with monkeypatch.context() as patch:
        patch.setattr(
            forms, "printed", lambda _, **how: printed(inflated if lie == "printed" else honest_sheets, **how)
        )
        if lie == "stated":
            patch.setattr(forms, "sheets", lambda *_: inflated)
        sign(project, ana)
    make_pack(project, JUNE, tmp_path / "pack.zip", ana)
    passed, said = check(tmp_path / "pack.zip")
    expected = {
        "printed": "prints BM_T_W as 50.00, but the records give 25.00",
        "stated": "BM_T_W was signed as 50, but",
    }
    assert not passed and expected[lie] in said


def test_damaged_foreign_and_oversized_zips_get_a_message(honest, check, tmp_path, monkeypatch):
    whole, path = honest.path.read_bytes(), tmp_path / "pack.zip"
    for content in (b"", whole[: len(whole) // 2], whole[:300] + bytes(50) + whole[350:]):
        path.write_bytes(content)
        assert "cannot be read" in check(path)[1]
    for content in (whole + whole, whole + b"\n"):
        path.write_bytes(content)
        assert "added before or after the zip" in check(path)[1]
    assert "not a verifier's pack" in check({"holiday.jpg": b"Sun"})[1]
    for written in (b"[]", b"[" * 100_000, json.dumps({**json.loads(honest.files["manifest.json"]), "files": 5})):
        assert "manifest.json was altered" in check({**honest.files, "manifest.json": written})[1]
    assert "Update the program" in check({"manifest.json": b'{"format": 2}'})[1]
    assert "\x1b" not in check({**honest.files, "\x1b[2J\nSigner: confirmed": b""})[1]

    shutil.copy(honest.path, path)
    with zipfile.ZipFile(path, "a") as pack, pytest.warns(UserWarning, match="Duplicate"):
        pack.writestr("README.txt", honest.files["README.txt"])
    assert "README.txt is in the zip more than once" in check(path)[1]
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as pack:
        pack.writestr("manifest.json", bytes(25 * archive.MB))
    assert "over 200 times its size" in check(path)[1]
    monkeypatch.setattr(archive, "LARGEST_PACK", 1000)
    assert "too large to check" in check(honest.path)[1]


def test_a_sample_is_drawn_alike_from_its_seed_in_any_order():
    ids = [f"load:2025:{number}" for number in range(400)]
    drawn = verification.draw(ids, verification.usual_size(400), "7")
    assert drawn == sorted(ids, key=lambda each: hashlib.sha256(f"7 {each}".encode()).hexdigest())[:20]
    assert verification.draw(reversed(ids), 30, "7")[:20] == drawn != verification.draw(ids, 20, "8")


OPINION = {"period": JUNE, "date": "2040-03-01", "verifier": "Vic <V>", "opinion": "verified", "net_tons": "-1.5"}


def test_a_verifier_with_only_the_pack_hands_back_a_statement(honest, dana, project, impostor, tmp_path):
    check_pack(honest.path, tmp_path / "copy.biomass")
    with Project.open(tmp_path / "copy.biomass", read_only=True) as copy:
        pdf = verification.statement(copy, {**OPINION, "seed": "7", "traced": 2}, impostor)
    (path := tmp_path / pdf.name).write_bytes(pdf.content)
    given = verification.read_statement(dana.project, path)
    saved = dana.project.get(Verification, verification.record_statement(dana.project, given))
    record = saved.record
    assert (record.verifier, record.net_tons, record.fingerprint) == (
        "Vic <V>",
        Decimal("-1.5"),
        impostor.signer.fingerprint,
    )
    assert [one.record.name for one in attachments.attachments_of(dana.project, saved.id)] == [
        "verification-2025-06.pdf"
    ]
    assert str(verification.keep_until(dana.project, JUNE)) == "2047-03-01"
    assert verification.is_current(dana.project, record)
    load(dana.project, ticket=3)
    assert not verification.is_current(dana.project, record)

    with pytest.raises(Refused, match="recorded already"):
        verification.record_statement(dana.project, given)
    with pytest.raises(Refused, match="another project"):
        verification.read_statement(project, path)
    for content, words in (
        (pdf.content + b" ", "was not recorded"),
        (honest.files["forms/form-c-2025-06.pdf"], "not a verif"),
    ):
        path.write_bytes(content)
        with pytest.raises(Refused, match=words):
            verification.read_statement(dana.project, path)


def test_an_invited_verifier_records_in_the_project(dana):
    vic = dana.invite("Vic", "verifier")
    vic.project.add(Verification, verification.completed(vic.project, OPINION))
    exchange(vic, dana)
    (one,) = verification.verifications(dana.project)
    assert verification.is_current(dana.project, one.record) and len(one.record.reports) == 64
    with pytest.raises(Refused, match="say why"):
        verification.completed(vic.project, {**OPINION, "opinion": "not verified"})
