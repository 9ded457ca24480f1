"""A SAME page, and which headers it answers. 47 CFR 11.31."""

from sirencard.settings.values import digits_match

TESTS = ("RWT", "RMT", "NPT", "DMO", "NAT", "NST")


def takes(pattern: str, event: str) -> bool:
    """A wildcard never stands for a test."""
    return pattern == event or (event not in TESTS and digits_match(pattern, event))


def _share_ground(one: str, other: str) -> bool:
    """Places are PSSCCC: part, state and county. Zeros stand for the whole."""
    if "00000" in (one[1:], other[1:]):
        return True
    if one[1:] == other[1:]:
        return one[0] == other[0] or "0" in (one[0], other[0])
    return one[1:3] == other[1:3] and "000" in (one[3:], other[3:])


class SameRule:
    def __init__(self, events: list[str], places: list[str]) -> None:
        self.events = events
        self.places = places

    def places_among(self, places: list[str]) -> list[str]:
        return [own for own in self.places if any(_share_ground(own, it) for it in places)]

    def has_event(self, event: str) -> bool:
        return any(takes(pattern, event) for pattern in self.events)

    def shares_event(self, other: "SameRule") -> bool:
        return any(takes(a, b) and takes(b, a) for a in self.events for b in other.events)

    def overlaps(self, other: "SameRule") -> bool:
        return self.shares_event(other) and bool(self.places_among(other.places))
