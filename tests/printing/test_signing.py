import re
import shutil
import subprocess
from datetime import UTC, datetime, timedelta
from io import BytesIO

import pytest
from click.testing import CliRunner
from cryptography import x509
from cryptography.hazmat.primitives import hashes
from cryptography.hazmat.primitives.asymmetric import ec, ed25519, rsa
from cryptography.hazmat.primitives.serialization import BestAvailableEncryption, NoEncryption, pkcs12
from pypdf import PdfReader, PdfWriter

from biomass_desktop.cli import program
from biomass_desktop.errors import Refused
from biomass_desktop.printing.document import Running, paragraph
from biomass_desktop.printing.signature_block import publish
from biomass_desktop.printing.signing.identity import create_identity, grouped, load_identity
from biomass_desktop.printing.signing.sign import sign_bytes
from biomass_desktop.printing.signing.verify import verify_bytes, verify_pdf

WHEN = datetime.now(UTC).replace(microsecond=0)


def form(identity):
    return publish([paragraph("Net 12.50")], Running("Form X"), "True and complete.", identity, WHEN)


@pytest.fixture(scope="module")
def signed(identity):
    return form(identity)


def certificate(key, name="Own Key", days=(-1, 30), issuer=None):
    issuer_name, issuer_key = issuer or (name, key)
    return (
        x509.CertificateBuilder()
        .subject_name(x509.Name.from_rfc4514_string(f"CN={name}"))
        .issuer_name(x509.Name.from_rfc4514_string(f"CN={issuer_name}"))
        .public_key(key.public_key())
        .serial_number(x509.random_serial_number())
        .not_valid_before(WHEN + timedelta(days[0]))
        .not_valid_after(WHEN + timedelta(days[1]))
        .sign(issuer_key, None if isinstance(issuer_key, ed25519.Ed25519PrivateKey) else hashes.SHA256())
    )


def saved(folder, key, cert, issuers=None, passphrase=b"pw"):
    encryption = BestAvailableEncryption(passphrase) if passphrase else NoEncryption()
    path = folder / "own.p12"
    path.write_bytes(pkcs12.serialize_key_and_certificates(b"own", key, cert, issuers, encryption))
    return path


def issued(folder, key):
    root, middle = ec.generate_private_key(ec.SECP256R1()), ec.generate_private_key(ec.SECP256R1())
    issuers = [certificate(middle, "Middle", issuer=("Root", root)), certificate(root, "Root")]
    return load_identity(saved(folder, key, certificate(key, issuer=("Middle", middle)), issuers), "pw")


def flipped(content, at):
    return content[:at] + bytes([content[at] ^ 1]) + content[at + 1 :]


def test_the_block_shows_name_title_date_and_fingerprint_under_a_pades_field(signed, identity, pages):
    text = pages(signed)[0]
    for shown in ("Ana Peña", "Forester", f"{WHEN:%Y-%m-%d}", grouped(identity.signer.fingerprint), "in ink"):
        assert shown in text
    assert "DRAFT" not in text
    field = PdfReader(BytesIO(signed)).pages[0]["/Annots"][0].get_object()
    assert field["/V"]["/SubFilter"] == "/ETSI.CAdES.detached"
    assert field["/Rect"][2] - field["/Rect"][0] > 200


def test_unchanged_is_reported_apart_from_who_signed(signed, identity):
    unconfirmed, other = verify_pdf(signed), verify_pdf(signed, "ab" * 32)
    assert (unconfirmed.unchanged, unconfirmed.confirmed, unconfirmed.passed) == (True, None, True)
    assert (unconfirmed.signer, unconfirmed.signed_at) == (identity.signer, WHEN)
    assert "unconfirmed" in unconfirmed.lines()[-1]
    assert (other.unchanged, other.confirmed, other.passed) == (True, False, False)


def test_a_fingerprint_is_known_however_it_is_written_but_only_whole(signed, identity):
    digits = identity.signer.fingerprint
    for typed in (digits, grouped(digits), ":".join(re.findall("..", digits.upper())), f" SHA256:{digits}\n"):
        assert verify_pdf(signed, typed).confirmed
    for typed in ("", digits[:16]):
        with pytest.raises(Refused, match="64 characters"):
            verify_pdf(signed, typed)


def test_a_changed_byte_is_rejected_in_the_pages_the_signature_and_its_padding(tmp_path, caplog, capfd):
    pdf = form(issued(tmp_path, ec.generate_private_key(ec.SECP256R1())))
    start, end = re.search(rb"/Contents <([0-9A-F]{500,})>", pdf).span(1)
    places = [*range(0, len(pdf), 499), *range(start, start + 120, 3), *range(start, end, 41), len(pdf) - 1]
    assert [at for at in places if verify_pdf(flipped(pdf, at)).unchanged] == []
    assert not verify_pdf(pdf[:start] + pdf[start:end].lower() + pdf[end:]).unchanged
    assert not caplog.records and capfd.readouterr() == ("", "")


def test_an_appended_revision_or_trailing_bytes_are_rejected(signed):
    writer, revised = PdfWriter(BytesIO(signed), incremental=True), BytesIO()
    writer.add_metadata({"/Subject": "Net 99"})
    writer.write(revised)
    assert revised.getvalue().startswith(signed)
    for longer in (revised.getvalue(), signed + b"\n"):
        assert "added" in verify_pdf(longer).problem
    assert not verify_pdf(signed + b"x" * 5000).unchanged


def test_an_unsigned_or_broken_file_is_rejected(signed):
    assert "no digital signature" in verify_pdf(form(None)).problem
    for broken in (b"", b"%PDF-1.7\n", b"a,b\n1,2", signed[:-200]):
        assert not verify_pdf(broken).passed


@pytest.mark.parametrize("kind", ["ours", "rsa", "p384"])
def test_poppler_and_we_accept_our_keys_and_the_users_own(kind, identity, tmp_path):
    if kind == "rsa":
        identity = issued(tmp_path, rsa.generate_private_key(65537, 2048))
    if kind == "p384":
        key = ec.generate_private_key(ec.SECP384R1())
        identity = load_identity(saved(tmp_path, key, certificate(key), passphrase=b""), "")
    pdf = tmp_path / "form.pdf"
    pdf.write_bytes(form(identity))
    assert verify_pdf(pdf.read_bytes(), identity.signer.fingerprint).passed
    assert verify_bytes(b"manifest", sign_bytes(b"manifest", identity), identity.signer.fingerprint).passed
    if not shutil.which("pdfsig"):
        pytest.skip("Poppler is not installed")
    said = subprocess.run(["pdfsig", "-no-ocsp", pdf], capture_output=True).stdout
    assert b"Signature is Valid" in said and b"Total document signed" in said


def test_a_detached_signature_covers_its_content_and_itself(identity):
    signature = sign_bytes(b"manifest", identity)
    assert verify_bytes(b"manifest", signature).signer == identity.signer
    assert not verify_bytes(b"manifesT", signature).unchanged
    assert not verify_bytes(b"manifest", signature + b"\0").unchanged
    assert not any(verify_bytes(b"manifest", flipped(signature, at)).unchanged for at in range(0, 800, 7))


def test_an_identity_that_cannot_sign_is_refused_with_the_cause(tmp_path):
    key, edwards = ec.generate_private_key(ec.SECP256R1()), ed25519.Ed25519PrivateKey.generate()
    on_odd_curves = map(ec.generate_private_key, (ec.SECP256K1(), ec.BrainpoolP256R1()))
    for parts, passphrase, cause in [
        ((key, certificate(key)), "wrong", "Wrong passphrase"),
        ((key, certificate(key)), "", "Wrong passphrase"),
        ((None, certificate(key)), "pw", "no private key"),
        ((key, None), "pw", "not its certificate"),
        ((key, certificate(key, days=(-9, -2))), "pw", "expired on"),
        ((key, certificate(key, days=(2, 9))), "pw", "not valid until"),
        ((edwards, certificate(edwards)), "pw", "RSA or EC"),
        *(((odd, certificate(odd)), "pw", f"curve {odd.curve.name}, and PDF readers reject") for odd in on_odd_curves),
    ]:
        with pytest.raises(Refused, match=cause):
            load_identity(saved(tmp_path, *parts), passphrase)
    (tmp_path / "notes.p12").write_text("not a key")
    with pytest.raises(Refused, match="not a signing identity"):
        load_identity(tmp_path / "notes.p12", "pw")


@pytest.mark.parametrize(
    ("name", "passphrase", "field"),
    [(" ", "pw", "name"), ("ñ" * 33, "pw", "name"), ("Ana", "", "passphrase")],
)
def test_a_bad_name_or_passphrase_makes_no_file(tmp_path, name, passphrase, field):
    with pytest.raises(Refused) as refusal:
        create_identity(tmp_path / "key.p12", name, passphrase)
    assert refusal.value.field == field and not list(tmp_path.iterdir())


def test_signer_new_makes_a_key_once_and_show_repeats_its_fingerprint(tmp_path):
    key = tmp_path / "keys" / "ana.p12"
    new = ["signer", "new", "--name", "Ana Peña", "--title", "Forester", "--out", str(key)]
    silent = CliRunner(env={"BIOMASS_DESKTOP_PASSPHRASE": None})
    assert "BIOMASS_DESKTOP_PASSPHRASE" in silent.invoke(program, new).stderr
    runner = CliRunner(env={"BIOMASS_DESKTOP_PASSPHRASE": "señal"})
    made = runner.invoke(program, new)
    fingerprint = load_identity(key, "señal").signer.fingerprint
    assert made.exit_code == 0 and fingerprint in made.stdout
    again = runner.invoke(program, new)
    assert again.exit_code == 1 and "never overwritten" in again.stderr
    assert fingerprint in silent.invoke(program, ["signer", "show", str(key)], input="señal\n").stdout


@pytest.mark.skipif(not shutil.which("openssl"), reason="OpenSSL is not installed")
def test_an_rsa_pss_key_cannot_sign_but_still_shows_its_fingerprint(tmp_path):
    for command in (
        "req -x509 -newkey rsa-pss -pkeyopt rsa_keygen_bits:2048 -nodes -keyout k.pem -out c.pem -subj /CN=Own",
        "pkcs12 -export -inkey k.pem -in c.pem -out own.p12 -passout pass:pw",
    ):
        subprocess.run(["openssl", *command.split()], cwd=tmp_path, check=True, capture_output=True)
    with pytest.raises(Refused, match="RSA-PSS only"):
        load_identity(tmp_path / "own.p12", "pw")
    shown = CliRunner(env={"BIOMASS_DESKTOP_PASSPHRASE": "pw"}).invoke(
        program, ["signer", "show", str(tmp_path / "own.p12")]
    )
    assert shown.exit_code == 0 and "Fingerprint: " in shown.stdout and "cannot be used to sign" in shown.stdout


def test_signer_new_saves_a_copy_but_never_over_another_file(tmp_path):
    runner, stick = CliRunner(env={"BIOMASS_DESKTOP_PASSPHRASE": "pw"}), tmp_path / "stick"
    stick.mkdir()
    for folder, code in (("first", 0), ("second", 1)):
        new = ["signer", "new", "--name", "Ana", "--out", str(tmp_path / folder / "ana.p12"), "--copy", str(stick)]
        assert runner.invoke(program, new).exit_code == code
    assert (stick / "ana.p12").read_bytes() == (tmp_path / "first" / "ana.p12").read_bytes()
    assert not (tmp_path / "second").exists()
