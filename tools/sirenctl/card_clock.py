"""A card's clock, beside this computer's."""

import time
from datetime import UTC, datetime

from sirenctl.errors import note
from sirenctl.link import labelled

_CLOSE_S = 30


def difference_s(said: str) -> float | None:
    """How far ahead the `clock` line of `status` is; None if it has no time."""
    try:
        card = datetime.strptime(said, "%Y-%m-%d %H:%M:%S UTC").replace(tzinfo=UTC)
    except ValueError:
        return None
    return card.timestamp() - time.time()


def in_words(ahead_s: float | None) -> str:
    """What is wrong with it, or nothing."""
    if ahead_s is None:
        return "is not set"
    size, way = abs(ahead_s), "ahead" if ahead_s > 0 else "behind"
    for unit, length in (("days", 86_400), ("h", 3600), ("min", 60)):
        if size >= 2 * length:
            return f"is {round(size / length)} {unit} {way}"
    return f"is {round(size)} s {way}" if size > _CLOSE_S else ""


def offer_to_set(status: list[str]) -> None:
    """Only a card with the monitor board keeps the time."""
    said = dict(labelled(status))
    if "monitor" in said and (wrong := in_words(difference_s(said["clock"]))):
        note(f"the card's clock {wrong}. To set it from this computer, run: sirenctl clock --set")
