"""A verifier may sign a form again in a program of their own."""

from datetime import UTC, datetime
from io import BytesIO

import pytest
from pyhanko.pdf_utils import generic
from pyhanko.pdf_utils.incremental_writer import IncrementalPdfFileWriter
from pyhanko.sign import fields, signers

from biomass_desktop.printing.document import Running, paragraph
from biomass_desktop.printing.signature_block import publish
from biomass_desktop.printing.signing.identity import create_identity
from biomass_desktop.printing.signing.verify import verify_pdf


@pytest.fixture(scope="module")
def form(identity):
    return publish([paragraph("Net 12.50")], Running("Form X"), "True.", identity, datetime.now(UTC))


@pytest.fixture(scope="module")
def countersign(tmp_path_factory):
    create_identity(key := tmp_path_factory.mktemp("verifier") / "key.p12", "Vic", "pw")
    signer = signers.SimpleSigner.load_pkcs12(key, passphrase=b"pw")

    def countersign_(pdf, box=None, name="Verifier", first=lambda writer: None):
        first(writer := IncrementalPdfFileWriter(BytesIO(pdf)))
        field = fields.SigFieldSpec(name, box=box)
        return signers.sign_pdf(writer, signers.PdfSignatureMetadata(name), signer, new_field_spec=field).getvalue()

    return countersign_


def test_a_countersignature_is_reported_as_that_with_the_content_unchanged(form, countersign, identity):
    twice = countersign(countersign(form), (350, 100, 550, 160), "District")
    verdict = verify_pdf(twice, identity.signer.fingerprint)
    assert verdict.passed and verdict.signer == identity.signer and twice[: verdict.signed_length] == form
    said = "\n".join(verdict.lines())
    assert "Content: unchanged" in said and said.count("Countersigned by: Vic") == 2 and "stamp is on page 1" in said
    assert not verify_pdf(twice, verdict.countersignatures[0].signer.fingerprint).passed


def test_a_countersignature_carries_no_other_change(form, countersign):
    def write_on_the_page(writer):
        writer.add_stream_to_page(0, writer.add_object(generic.StreamObject(stream_data=b"0 0 600 700 re f")))

    honest = countersign(form)
    for pdf, problem in (
        (countersign(form, first=write_on_the_page), "added"),
        (countersign(form, (0, 300, 612, 792)), "covers much of a page"),
        (honest + b"\n", "added"),
        (honest[: len(form)] + honest[len(form) :].replace(b"(Verifier)", b"(Verifiex)"), "changed or is damaged"),
    ):
        assert problem in verify_pdf(pdf).problem
