"""Making signatures, with no network: PAdES in a PDF, or detached CMS over any bytes."""

import asyncio
from datetime import datetime
from io import BytesIO

from asn1crypto import x509 as asn1
from cryptography import x509
from cryptography.hazmat.primitives import hashes
from cryptography.hazmat.primitives.asymmetric import ec, padding, rsa
from cryptography.hazmat.primitives.serialization import Encoding
from pyhanko.pdf_utils.incremental_writer import IncrementalPdfFileWriter
from pyhanko.sign import fields, signers
from pyhanko.sign.signers.pdf_cms import PdfCMSSignedAttributes
from pyhanko.sign.validation.dss import DocumentSecurityStore
from pyhanko.stamp import StaticStampStyle
from pyhanko_certvalidator.registry import SimpleCertificateStore

from biomass_desktop.printing.signing.identity import Identity

FIELD = "BiomassDesktopSignature"
DIGEST = "sha256"


def sign_pdf(
    pdf: bytes,
    identity: Identity,
    *,
    page: int = 0,
    box: tuple[int, int, int, int] | None = None,
    when: datetime | None = None,
) -> bytes:
    """`pdf` with a PAdES baseline signature, whose field frames `box` on `page` (counted from 0)."""
    writer = IncrementalPdfFileWriter(BytesIO(pdf))
    issuers = [_asn1(each) for each in identity.issuers]
    if issuers:
        # A signature does not cover the certificates that it carries. It does cover these copies.
        DocumentSecurityStore.supply_dss_in_writer(writer, None, certs=issuers)
    signer = _Signer(identity, issuers)
    pdf_signer = signers.PdfSigner(
        signers.PdfSignatureMetadata(FIELD, DIGEST, subfilter=fields.SigSeedSubFilter.PADES),
        signer,
        stamp_style=StaticStampStyle(border_width=2, border_color=(0.12, 0.36, 0.24)),
        new_field_spec=fields.SigFieldSpec(FIELD, on_page=page, box=box),
    )

    async def run() -> bytes:
        session = pdf_signer.init_signing_session(writer)
        if when:
            session.system_time = when  # the time printed in the block
        size = await session.estimate_signature_container_size(None, tight=False)
        document = session.prepare_tbs_document(None, bytes_reserved=size)
        digest, output = document.digest_tbs_document()
        await document.perform_signature(digest.document_digest, PdfCMSSignedAttributes())
        output.seek(0)
        return bytes(output.read())

    return asyncio.run(run())


def sign_bytes(content: bytes, identity: Identity) -> bytes:
    """A detached signature (CAdES, DER) that carries the signer's certificate."""
    signed = _Signer(identity, []).async_sign_general_data(
        content,
        DIGEST,
        use_cades=True,
        signed_attr_settings=PdfCMSSignedAttributes(signing_time=datetime.now().astimezone()),
    )
    return bytes(asyncio.run(signed).dump())


class _Signer(signers.Signer):
    """pyHanko's own signer parses and checks the key again for each signature: slow for RSA."""

    def __init__(self, identity: Identity, issuers: list[asn1.Certificate]) -> None:
        store = SimpleCertificateStore.from_certs(issuers)  # type: ignore[no-untyped-call]
        super().__init__(signing_cert=_asn1(identity.certificate), cert_registry=store)
        self._key = identity.key

    async def async_sign_raw(self, data: bytes, digest_algorithm: str, dry_run: bool = False) -> bytes:
        if isinstance(self._key, rsa.RSAPrivateKey):
            return self._key.sign(data, padding.PKCS1v15(), hashes.SHA256())
        return self._key.sign(data, ec.ECDSA(hashes.SHA256()))


def _asn1(certificate: x509.Certificate) -> asn1.Certificate:
    return asn1.Certificate.load(certificate.public_bytes(Encoding.DER))
