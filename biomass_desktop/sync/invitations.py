"""The file that lets a computer in: an invitation, the recovery file, or just a new key."""

import base64
import json
import re
from pathlib import Path
from typing import NamedTuple

from biomass_desktop.database.authorization.founding import ProjectKey
from biomass_desktop.database.commits import Signed
from biomass_desktop.errors import Refused
from biomass_desktop.files import write_whole
from biomass_desktop.sync.address import Place

INVITATION, RECOVERY, KEY = "invitation", "recovery file", "key file"
LARGEST = 20_000_000  # bytes

_FORMAT = 1
_MARK = "biomass-desktop"


class InvitationFile(NamedTuple):
    kind: str
    project: str
    title: str
    key: ProjectKey
    name: str
    role: str
    secret: bytes  # of the key that vouches for the joining computer
    stores: list[Place]  # suggestions
    acts: list[Signed]  # so that it works before its maker has synced again

    def __repr__(self) -> str:
        return f"Pass({self.kind!r}, {self.title!r}, …)"


def write(path: Path, given: InvitationFile) -> None:
    acts = [[base64.b64encode(part).decode() for part in signed] for signed in given.acts]
    content = {_MARK: _FORMAT, **given._asdict(), "secret": given.secret.hex(), "acts": acts}
    write_whole(path, json.dumps(content, indent=1).encode(), private=True)


def read(path: Path) -> InvitationFile:
    foreign = Refused(f"{path.name} is not an invitation or a recovery file of Biomass Desktop, or it is damaged.")
    if path.stat().st_size > LARGEST:
        raise foreign
    try:
        content = json.loads(path.read_bytes())
        if content[_MARK] > _FORMAT:
            raise Refused(f"{path.name} was made by a newer Biomass Desktop. Update the program to open it.")
        kind, project, title, name, role = (str(content[key]) for key in ("kind", "project", "title", "name", "role"))
        key, secret = ProjectKey(str(content["key"][0]), int(content["key"][1])), bytes.fromhex(content["secret"])
        stores = [Place(*map(str, place)) for place in content["stores"]]
        acts = [(base64.b64decode(body), base64.b64decode(signature)) for body, signature in content["acts"]]
    except (ValueError, LookupError, TypeError, RecursionError, OverflowError):
        raise foreign from None
    is_whole = re.fullmatch(r"[0-9a-f]{64}", key.secret) and 0 < key.generation < 10**9
    if not is_whole or len(secret) != {INVITATION: 32, RECOVERY: 32, KEY: 0}.get(kind):
        raise foreign
    return InvitationFile(kind, project, title, key, name, role, secret, stores, acts)
