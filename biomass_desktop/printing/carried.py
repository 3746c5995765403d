"""Values that a PDF carries in its keywords, under its signature. Reading them loads no PDF library."""

import base64
import json
import re
from typing import Any

FORM_A, VERIFICATION = "biomass-desktop-form-a-1:", "biomass-desktop-verification-1:"


def keywords(tag: str, values: object) -> str:
    return tag + base64.b64encode(json.dumps(values).encode()).decode()


def carried(tag: str, pdf: bytes) -> dict[str, Any]:
    """Those of the document as it was first written, whatever was added later. Empty if it has none."""
    found = re.search(rb"/Keywords \(%s([A-Za-z0-9+/=]*)\)" % re.escape(tag.encode()), pdf)
    try:
        values = json.loads(base64.b64decode(found[1])) if found else {}
    except (ValueError, RecursionError):
        return {}
    return values if isinstance(values, dict) else {}
