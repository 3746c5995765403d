"""Checking signatures. "Is it unchanged?" and "who signed it?" are two questions, answered apart."""

import hashlib
from collections.abc import Iterable
from dataclasses import dataclass, replace
from datetime import datetime
from io import BytesIO

from asn1crypto import cms
from cryptography import x509
from pyhanko.pdf_utils.reader import PdfFileReader
from pyhanko.sign.diff_analysis import DEFAULT_DIFF_POLICY, DiffResult, ModificationLevel
from pyhanko.sign.general import extract_signer_info
from pyhanko.sign.validation import generic_cms
from pyhanko.sign.validation.pdf_embedded import EmbeddedPdfSignature
from pypdf import PdfReader

from biomass_desktop.printing.signing.identity import UNCONFIRMED, Signer, parse_fingerprints, signer_of
from biomass_desktop.printing.signing.sign import DIGEST, FIELD

_CHANGED = "The content was changed after it was signed."
_DAMAGED = "The signature was changed or is damaged."
_ADDED = "Something was added to the file after it was signed."
_LARGEST_STAMPS = 0.15  # of a page
_STRONG_DIGESTS = ("sha256", "sha384", "sha512")


@dataclass(frozen=True)
class Verdict:
    problem: str = ""  # why it does not count as unchanged
    signer: Signer | None = None
    signed_at: datetime | None = None  # by the signer's own clock
    expected: tuple[str, ...] = ()  # the fingerprints that the reader trusts
    signed_length: int = 0  # of the PDF as it was first signed
    countersignatures: tuple["Verdict", ...] = ()
    stamped_pages: tuple[int, ...] = ()  # those on which a countersignature shows

    @property
    def unchanged(self) -> bool:
        return not self.problem

    @property
    def confirmed(self) -> bool | None:
        """Whether the signer is the expected one; None with no fingerprint to go by."""
        if not self.expected:
            return None
        return self.signer is not None and self.signer.fingerprint in self.expected

    @property
    def passed(self) -> bool:
        return self.unchanged and self.confirmed is not False

    @property
    def _who(self) -> str:
        who = ", ".join(filter(None, [self.signer.name, self.signer.title])) if self.signer else ""
        when = f", on {self.signed_at:%Y-%m-%d %H:%M} UTC{self.signed_at:%z}" if self.signed_at else ""
        return "".join(letter if letter.isprintable() else "?" for letter in who) + when

    def lines(self) -> list[str]:
        """Both answers, as sentences."""
        content = "Content: unchanged since it was signed."
        said = [content if self.unchanged else f"Content: REJECTED. {self.problem}"]
        if self.signer is None:
            return said
        said += [f"Signed by: {self._who}", f"Fingerprint: {self.signer.fingerprint}"]
        for each in self.countersignatures:
            fingerprint = each.signer.fingerprint if each.signer else ""
            standing = "one that you expected" if fingerprint in self.expected else "unconfirmed"
            said += [f"Countersigned by: {each._who}", f"Countersigner's fingerprint ({standing}): {fingerprint}"]
        if pages := ", ".join(map(str, self.stamped_pages)):
            said.append(f"A countersignature's stamp is on page {pages}. Check that it hides nothing.")
        if not self.expected:
            said.append(UNCONFIRMED)
        elif self.confirmed:
            said.append(
                f"Signer: confirmed. The fingerprint is {'one that' if self.expected[1:] else 'the one'} you expected."
            )
        else:
            said.append(f"Signer: REJECTED. You expected another fingerprint: {' or '.join(self.expected)}")
        return said


def verify_pdf(pdf: bytes, expect: str | Iterable[str] | None = None) -> Verdict:
    """Check a PDF's first signature, after which only countersignatures may be added. Any bytes get a verdict."""
    expected = parse_fingerprints(expect)
    try:
        verdict = _check_pdf(pdf)
    except Exception:  # a damaged file makes the parsers raise errors of every kind
        verdict = Verdict("The file is not a readable signed PDF: it was changed or is damaged.")
    return replace(verdict, expected=expected)


def verify_bytes(content: bytes, signature: bytes, expect: str | Iterable[str] | None = None) -> Verdict:
    """Check a signature made by `sign_bytes`."""
    expected = parse_fingerprints(expect)
    try:
        signed = cms.ContentInfo.load(signature)["content"]
        verdict = _check(content, signed)
        if verdict.unchanged and signature != _as_written(signed, []):
            verdict = replace(verdict, problem=_DAMAGED)
    except Exception:  # as above
        verdict = Verdict(_DAMAGED)
    return replace(verdict, expected=expected)


def _check_pdf(pdf: bytes) -> Verdict:
    signatures = PdfFileReader(BytesIO(pdf)).embedded_regular_signatures
    if not signatures:
        return Verdict("The PDF has no digital signature.")
    first, *later = signatures
    verdict = _check_embedded(pdf, first)
    if not verdict.unchanged or verdict.signed_length == len(pdf):
        return verdict
    others = tuple(_check_embedded(pdf, each) for each in later)
    if not others or others[-1].signed_length != len(pdf) or not _only_signed_since(first):
        return replace(verdict, problem=_ADDED)
    if not all(each.unchanged for each in others):
        return replace(verdict, problem="A countersignature was changed or is damaged.")
    stamps = _stamps(pdf, verdict.signed_length)
    if any(share > _LARGEST_STAMPS for share in stamps.values()):
        return replace(verdict, problem="A countersignature's stamp covers much of a page.")
    return replace(verdict, countersignatures=others, stamped_pages=tuple(stamps))


def _check_embedded(pdf: bytes, signature: EmbeddedPdfSignature) -> Verdict:
    start, gap, resume, rest = map(int, signature.byte_range)
    verdict = replace(
        _check(pdf[start:gap] + pdf[resume : resume + rest], signature.signed_data), signed_length=resume + rest
    )
    if verdict.signer:
        verdict = replace(verdict, signed_at=signature.self_reported_timestamp)
    if verdict.unchanged and start != 0:
        return replace(verdict, problem=_ADDED)
    if verdict.unchanged and not _holds_only_the_signature(pdf[gap:resume], signature, pdf[: resume + rest]):
        return replace(verdict, problem=_DAMAGED)
    return verdict


def _only_signed_since(first: EmbeddedPdfSignature) -> bool:
    """Our forms have no fields to fill in, so that level of change can only be a signature."""
    changes = DEFAULT_DIFF_POLICY.review_file(first.reader, first.signed_revision)
    return (
        first.field_name == FIELD
        and isinstance(changes, DiffResult)
        and changes.modification_level <= ModificationLevel.FORM_FILLING
    )


def _stamps(pdf: bytes, signed_length: int) -> dict[int, float]:
    """The share of each page that what was added to it covers."""
    shares = {}
    pages = zip(PdfReader(BytesIO(pdf[:signed_length])).pages, PdfReader(BytesIO(pdf)).pages, strict=True)
    for number, (signed, page) in enumerate(pages, 1):
        before = {each.idnum for each in signed.annotations or ()}
        boxes = (each.get_object()["/Rect"] for each in page.annotations or () if each.idnum not in before)
        if area := sum(abs((right - left) * (top - bottom)) for left, bottom, right, top in boxes):
            shares[number] = area / (page.mediabox.width * page.mediabox.height)
    return shares


def _check(content: bytes, signed: cms.SignedData) -> Verdict:
    info = extract_signer_info(signed)
    certificate = generic_cms.extract_certs_for_validation(signed).signer_cert
    algorithm = info["digest_algorithm"]["algorithm"].native
    if algorithm not in _STRONG_DIGESTS:
        return Verdict("The signature is damaged, or of a kind too weak to show that nothing was changed.")
    digest = hashlib.new(algorithm, content).digest()
    intact, valid = generic_cms.validate_sig_integrity(info, certificate, "data", digest)
    if not valid:
        return Verdict(_DAMAGED)
    signer = signer_of(x509.load_der_x509_certificate(certificate.dump()))
    return Verdict("" if intact else _CHANGED, signer, generic_cms.extract_self_reported_ts(info))


def _holds_only_the_signature(gap: bytes, signature: EmbeddedPdfSignature, as_signed: bytes) -> bool:
    """A signature cannot cover the place where it is itself kept, so those bytes are checked here."""
    if signature.field_name != FIELD:  # made by another program, with a wrapping that we cannot predict
        return gap.lower() == b"<%s>" % signature.pkcs7_content.hex().encode()
    root = PdfFileReader(BytesIO(as_signed)).root  # a countersigner may add certificates
    issuers = [each.get_object().data for each in root["/DSS"]["/Certs"]] if "/DSS" in root else []
    digits = _as_written(signature.signed_data, issuers).hex().upper().encode()
    return gap == b"<%s>" % digits.ljust(len(gap) - 2, b"0")


def _as_written(signed: cms.SignedData, issuers: list[bytes]) -> bytes:
    """The one container that we write around a signature, rebuilt from the parts that it proves."""
    info = extract_signer_info(signed)
    certificate = generic_cms.extract_certs_for_validation(signed).signer_cert
    mechanism = f"{DIGEST}_{'rsa' if certificate.public_key.algorithm == 'rsa' else 'ecdsa'}"
    serial = {"issuer": certificate.issuer, "serial_number": certificate.serial_number}
    signer_info = {
        "version": "v1",
        "sid": cms.SignerIdentifier({"issuer_and_serial_number": serial}),
        "digest_algorithm": {"algorithm": DIGEST},
        "signature_algorithm": {"algorithm": mechanism},
        "signed_attrs": info["signed_attrs"],
        "signature": info["signature"].native,
    }
    content = {
        "version": "v1",
        "digest_algorithms": [{"algorithm": DIGEST}],
        "encap_content_info": {"content_type": "data"},
        "certificates": [cms.CertificateChoices.load(each) for each in (certificate.dump(), *issuers)],
        "signer_infos": [signer_info],
    }
    return bytes(cms.ContentInfo({"content_type": "signed_data", "content": content}).dump())
