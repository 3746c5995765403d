from io import BytesIO

import pytest
from pypdf import PdfReader

from biomass_desktop.printing.signing.identity import create_identity


@pytest.fixture(scope="session")
def identity(tmp_path_factory):
    return create_identity(tmp_path_factory.mktemp("key") / "key.p12", "Ana Peña", "secret", "Forester")


@pytest.fixture(scope="session")
def pages():
    """The text of each page of a PDF, with runs of white space as one space."""
    return lambda pdf: [" ".join(page.extract_text().split()) for page in PdfReader(BytesIO(pdf)).pages]
