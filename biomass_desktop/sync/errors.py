"""Why a sync did not go through. Nothing is lost by any of these, and each has its own remedy."""

from biomass_desktop.errors import Refused


class SyncError(Refused):
    brief = "the store refused"  # for the status bar


class Offline(SyncError):
    brief = "offline"


class WrongPassword(SyncError):
    brief = "the store needs a password"


class Full(SyncError):
    brief = "the store is full"


class OtherProject(SyncError):
    brief = "the store holds another project"


class NewKey(SyncError):
    brief = "the project has a new key"


class DamagedInStore(Exception):
    """One file of a store cannot be used. The message ends the sentence "It …"."""
