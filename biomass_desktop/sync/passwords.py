"""Stores' passwords: in the system's keyring, or in a file for this user alone where there is none."""

import contextlib
import hashlib
import json
from pathlib import Path

from biomass_desktop.files import home, write_whole
from biomass_desktop.sync.address import Login, Place

_SERVICE = "Biomass Desktop"


def _name(place: Place) -> str:
    return hashlib.sha256(f"{home().resolve()} {place.id}".encode()).hexdigest()[:32]


def _file(place: Place) -> Path:
    return home() / "passwords" / _name(place)


def _any_keyring_fault() -> contextlib.AbstractContextManager[None]:
    """Each system's keyring fails in its own way when it is absent or locked."""
    return contextlib.suppress(Exception)


def keep(place: Place, login: Login) -> None:
    import keyring

    text, path = json.dumps(login), _file(place)
    with _any_keyring_fault():
        keyring.set_password(_SERVICE, _name(place), text)
        if keyring.get_password(_SERVICE, _name(place)) == text:
            path.unlink(missing_ok=True)
            return
    path.parent.mkdir(mode=0o700, exist_ok=True)
    write_whole(path, text.encode(), private=True)


def kept(place: Place) -> Login | None:
    with contextlib.suppress(OSError, ValueError, TypeError):
        return Login(*json.loads(_file(place).read_bytes()))
    import keyring

    with _any_keyring_fault():
        return Login(*json.loads(keyring.get_password(_SERVICE, _name(place)) or ""))
    return None


def forget(place: Place) -> None:
    import keyring

    _file(place).unlink(missing_ok=True)
    with _any_keyring_fault():
        keyring.delete_password(_SERVICE, _name(place))
