"""Signing identities, signatures and their checks. `sign` and `verify` load pyHanko, which is slow."""

import logging
import warnings

# What is wrong with a file is told to the user in one sentence, without pyHanko's account of it.
warnings.filterwarnings("ignore", module="pyhanko")
for _name in ("pyhanko", "pyhanko_certvalidator"):
    logging.getLogger(_name).setLevel(logging.CRITICAL + 1)
