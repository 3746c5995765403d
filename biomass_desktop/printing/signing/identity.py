"""A signing identity: a private key and its certificate, in a .p12 file under a passphrase."""

import os
import re
import warnings
from collections.abc import Iterable
from dataclasses import dataclass, field
from datetime import UTC, datetime, timedelta
from pathlib import Path

from cryptography import x509
from cryptography.exceptions import UnsupportedAlgorithm
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import ec, rsa
from cryptography.hazmat.primitives.serialization import pkcs12
from cryptography.x509.oid import NameOID, PublicKeyAlgorithmOID

from biomass_desktop.errors import FieldError, Refused

UNCONFIRMED = (
    "Signer: unconfirmed. Anyone can make a key in any name, so compare this fingerprint "
    "with one that the signer gave you."
)

_LIFETIME = timedelta(days=20 * 365)
_LONGEST_NAME = 64  # bytes: X.509's bound on a common name and a title
_LARGEST_FILE = 1_000_000
_READERS_CURVES = (ec.SECP256R1, ec.SECP384R1, ec.SECP521R1)


@dataclass(frozen=True)
class Signer:
    """Who a certificate says its holder is. Only the fingerprint cannot be imitated."""

    name: str
    title: str
    fingerprint: str  # SHA-256 of the certificate, 64 lower-case hex digits


@dataclass(frozen=True)
class Identity:
    key: rsa.RSAPrivateKey | ec.EllipticCurvePrivateKey = field(repr=False)
    certificate: x509.Certificate
    issuers: tuple[x509.Certificate, ...] = ()

    @property
    def signer(self) -> Signer:
        return signer_of(self.certificate)


def signer_of(certificate: x509.Certificate) -> Signer:
    def part(oid: x509.ObjectIdentifier) -> str:
        return " ".join(str(each.value) for each in certificate.subject.get_attributes_for_oid(oid))

    name = part(NameOID.COMMON_NAME) or certificate.subject.rfc4514_string()
    return Signer(name, part(NameOID.TITLE), certificate.fingerprint(hashes.SHA256()).hex())


def grouped(fingerprint: str) -> str:
    """A fingerprint in fours, for reading aloud."""
    return " ".join(re.findall(".{1,4}", fingerprint.upper()))


def parse_fingerprints(typed: str | Iterable[str] | None) -> tuple[str, ...]:
    """Fingerprints as people pass them on: in either case, with or without colons and spaces, one or several."""
    found: list[str] = []
    for text in [typed] if isinstance(typed, str) else typed or ():
        digits = re.sub(r"[\s:,;-]", "", text).lower().replace("sha256", "")
        if not re.fullmatch("([0-9a-f]{64})+", digits):
            raise FieldError("fingerprint", "A fingerprint has 64 characters, 0 to 9 and A to F. Give all of it.")
        found += re.findall(".{64}", digits)
    return tuple(dict.fromkeys(found))


def check_new_identity(path: Path, name: str, title: str = "") -> None:
    """Refuse what `create_identity` would, before anyone is asked for a passphrase."""
    if not name.strip():
        raise FieldError("name", "Name: give the name of the person who will sign.")
    for key, text in (("name", name), ("title", title)):
        if not _tidy(text).isprintable():
            raise FieldError(key, f"{key.title()}: it holds a character that cannot be printed.")
        if len(_tidy(text).encode()) > _LONGEST_NAME:
            message = f"a certificate holds at most {_LONGEST_NAME} letters, or fewer with accents."
            raise FieldError(key, f"{key.title()}: {message}")
    if path.exists():
        raise _exists(path)


def create_identity(path: Path, name: str, passphrase: str, title: str = "") -> Identity:
    """Make a self-signed identity and save it as a new file."""
    check_new_identity(path, name, title)
    if not passphrase:
        raise FieldError("passphrase", "Passphrase: it cannot be empty, because nothing else protects the key.")
    key = ec.generate_private_key(ec.SECP256R1())
    certificate = _certify(key, _tidy(name), _tidy(title))
    encryption = serialization.BestAvailableEncryption(os.fsencode(passphrase))
    content = pkcs12.serialize_key_and_certificates(_tidy(name).encode(), key, certificate, None, encryption)
    _write_new(path, content)
    return Identity(key, certificate)


def copy_identity(path: Path, copy: Path) -> None:
    """The copy is under the same passphrase."""
    check_copy(path, copy)
    if not copy.exists():
        _write_new(copy, path.read_bytes())


def check_copy(path: Path, copy: Path) -> None:
    if copy.resolve().parent == path.resolve().parent:
        raise Refused(
            "A copy in the same folder would be lost with the key. Choose another place, such as a USB stick."
        )
    if copy.exists() and not (copy.is_file() and path.is_file() and copy.read_bytes() == path.read_bytes()):
        raise _exists(copy)


def _exists(path: Path) -> Refused:
    return Refused(f"{path} exists already, and a key is never overwritten. Choose another file name.")


def _write_new(path: Path, content: bytes) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    # Exclusive creation: a key that appeared since the path was checked is not replaced either.
    with open(path, "xb", opener=lambda file, flags: os.open(file, flags, 0o600)) as out:
        out.write(content)
        out.flush()
        os.fsync(out.fileno())


def load_identity(path: Path, passphrase: str) -> Identity:
    """Open a .p12 or .pfx file, ours or a certificate authority's, that can sign today."""
    identity = read_identity(path, passphrase)
    if problem := readers_problem(identity):
        raise FieldError("key", f"{path.name} cannot be used. {problem}")
    return identity


def readers_problem(identity: Identity) -> str:
    """Why PDF readers would call its signatures invalid, if they would."""
    way_out = "Use an ordinary RSA key or an EC key on P-256, P-384 or P-521, or make a new identity."
    if identity.certificate.public_key_algorithm_oid == PublicKeyAlgorithmOID.RSASSA_PSS:
        return f"Its key is for RSA-PSS only, and PDF readers reject what it signs. {way_out}"
    if isinstance(key := identity.key, ec.EllipticCurvePrivateKey) and not isinstance(key.curve, _READERS_CURVES):
        return f"Its key is on the curve {key.curve.name}, and PDF readers reject what it signs. {way_out}"
    return ""


def read_identity(path: Path, passphrase: str) -> Identity:
    """Also one that PDF readers reject, whose fingerprint a verifier may still need."""
    key, certificate, others = _unlock(path, passphrase)
    if key is None:
        raise Refused(f"{path} holds no private key. Export the certificate again, with its key.")
    if certificate is None:
        raise Refused(f"{path} holds a key but not its certificate. Export the two together.")
    if not isinstance(key, rsa.RSAPrivateKey | ec.EllipticCurvePrivateKey):
        raise Refused(f"The key in {path} is of a kind that PDF readers cannot check. Use an RSA or EC key.")
    if isinstance(key, rsa.RSAPrivateKey) and key.key_size < 2048:
        raise Refused(f"The RSA key in {path} has {key.key_size} bits. A signature needs at least 2,048.")
    now, first, last = datetime.now(UTC), certificate.not_valid_before_utc, certificate.not_valid_after_utc
    if now > last:
        raise Refused(f"The certificate in {path} expired on {last:%Y-%m-%d}. Renew it or make a new one.")
    if now < first:
        raise Refused(f"The certificate in {path} is not valid until {first:%Y-%m-%d}. Check this computer's clock.")
    for extension in certificate.extensions:
        usage = extension.value
        if isinstance(usage, x509.KeyUsage) and not (usage.digital_signature or usage.content_commitment):
            raise Refused(f"The certificate in {path} was not issued for signing.")
    return Identity(key, certificate, tuple(dict.fromkeys(each for each in others if each != certificate)))


def _unlock(path: Path, passphrase: str) -> tuple[object, x509.Certificate | None, list[x509.Certificate]]:
    with path.open("rb") as file:
        content = file.read(_LARGEST_FILE)
    try:
        with warnings.catch_warnings(action="ignore"):  # Windows exports BER, which is read with a warning
            return pkcs12.load_key_and_certificates(content, os.fsencode(passphrase) or None)
    except UnsupportedAlgorithm as error:
        raise Refused(f"{path} uses a cipher or key that cannot be read. Export it with AES.") from error
    except (ValueError, TypeError) as error:
        if _is_pkcs12(content):
            raise FieldError("passphrase", f"Wrong passphrase for {path.name}.") from error
        raise Refused(f"{path} is not a signing identity (a .p12 or .pfx file), or is damaged.") from error


def _is_pkcs12(content: bytes) -> bool:
    from asn1crypto.pkcs12 import Pfx

    try:
        return bool(Pfx.load(content)["version"].native == "v3")
    except (ValueError, TypeError):
        return False


def _tidy(text: str) -> str:
    return " ".join(text.split())


def _certify(key: ec.EllipticCurvePrivateKey, name: str, title: str) -> x509.Certificate:
    parts = ((NameOID.COMMON_NAME, name), (NameOID.TITLE, title))
    subject = x509.Name([x509.NameAttribute(oid, text) for oid, text in parts if text])
    now = datetime.now(UTC)
    signing_only = x509.KeyUsage(
        digital_signature=True,
        content_commitment=True,
        key_encipherment=False,
        data_encipherment=False,
        key_agreement=False,
        key_cert_sign=False,
        crl_sign=False,
        encipher_only=False,
        decipher_only=False,
    )
    return (
        x509.CertificateBuilder()
        .subject_name(subject)
        .issuer_name(subject)
        .public_key(key.public_key())
        .serial_number(x509.random_serial_number())
        .not_valid_before(now - timedelta(days=1))  # another computer's clock may be behind
        .not_valid_after(now + _LIFETIME)
        .add_extension(signing_only, critical=True)
        .add_extension(x509.SubjectKeyIdentifier.from_public_key(key.public_key()), critical=False)
        .sign(key, hashes.SHA256())
    )
