"""What checking a pack found."""

from dataclasses import dataclass, field

from biomass_desktop.printing.signing.identity import UNCONFIRMED
from biomass_desktop.records.period import Period

_MOST_NAMED = 30
_OTHER_KEYS = (
    "A signer who has replaced a key has two fingerprints. Ask them for each one, and check again with all of them."
    " Do not copy a fingerprint from this answer."
)


@dataclass
class PackVerdict:
    expected: tuple[str, ...] = ()  # fingerprints
    period: Period | None = None
    signed_reports: int = 0
    accepted: int = 0  # findings
    waived: int = 0  # those of them that set aside a condition of earning credit
    unsigned_months: int = 0
    changed: list[str] = field(default_factory=list)  # signed periods whose records have changed since
    altered: list[str] = field(default_factory=list)
    unbound: list[str] = field(default_factory=list)  # what the expected signer does not vouch for
    other_keys: bool = False  # a report is signed by a key that was not expected
    remarks: list[str] = field(default_factory=list)

    @property
    def passed(self) -> bool:
        return not self.altered and not self.unbound

    @property
    def problem(self) -> str:
        return _harmless(next(iter(self.altered + self.unbound), ""))

    def lines(self) -> list[str]:
        if self.altered:
            said = ["Content: REJECTED. The pack was altered, or does not add up.", *listed(self.altered)]
        else:
            follow = ", and every form's figures follow from the records" if self.signed_reports else ""
            said = [f"Content: unchanged{follow}.", *self.remarks]
            if not self.expected:
                said.append(UNCONFIRMED if self.signed_reports else "Signer: unconfirmed. It holds no signed report.")
            elif self.unbound:
                said += ["Signer: REJECTED. The one you expected does not vouch for all of it.", *listed(self.unbound)]
                said += [_OTHER_KEYS] * self.other_keys
            else:
                which = "fingerprints" if self.expected[1:] else "fingerprint"
                said.append(f"Signer: confirmed. Everything in the pack is bound to the {which} you expected.")
        return list(map(_harmless, said))


def _harmless(line: str) -> str:
    """Names come from the pack, and must not be able to fake a line or steer a terminal."""
    return "".join(letter if letter.isprintable() else "?" for letter in line)


def listed(sentences: list[str]) -> list[str]:
    distinct = list(dict.fromkeys(sentences))
    more = len(distinct) - _MOST_NAMED
    return [f"- {each}" for each in distinct[:_MOST_NAMED]] + [f"- And {more:,} more."] * (more > 0)
