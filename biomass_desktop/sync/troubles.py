"""Why a sync did not go through. Nothing is lost by any of these, and each has its own remedy."""

from biomass_desktop.errors import Refused


class Trouble(Refused):
    brief = "the store refused"  # for the status bar


class Offline(Trouble):
    brief = "offline"


class WrongPassword(Trouble):
    brief = "the store needs a password"


class Full(Trouble):
    brief = "the store is full"


class OtherProject(Trouble):
    brief = "the store holds another project"


class NewKey(Trouble):
    brief = "the project has a new key"


class Damaged(Exception):
    """One file of a store cannot be used. The message ends the sentence "It …"."""
