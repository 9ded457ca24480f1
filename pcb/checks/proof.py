"""What firmware can learn from the card, by the rules in pcb/interface.md and nothing else."""

from typing import NamedTuple

from sirencard.hardware import pins

MIDS = ("mid1", "mid2", "mid_pulse")
STARTING = {"start", "button1", "button2"}
BOTH_ARMS = (pins.ARM1, pins.ARM2)


class Step(NamedTuple):
    """The GPIOs that are high, the lines that are pulled low, and when the heartbeat stopped."""

    name: str
    high: tuple = ()
    low: frozenset = frozenset()
    stalled_s: float = 0


class Seen(NamedTuple):
    """The inputs that read active, and the converter's counts: none if it does not answer."""

    active: set
    counts: dict


REST = Step("rest")
PROOF = (
    REST,
    Step("arms", BOTH_ARMS),
    Step("relays", (pins.RELAY1, pins.RELAY2)),
    Step("input test", (pins.INPUT_TEST,)),
    Step("short stall", BOTH_ARMS, stalled_s=0.5),
    Step("long stall", BOTH_ARMS, stalled_s=2),
    Step("stalled pulse", (*BOTH_ARMS, pins.PULSE), stalled_s=2.015),
)


def level(count):
    """Where the point between two switches is."""
    for name, least, most in (("low", 0, 8), ("open", 11, 30), ("high", 40, 110)):
        if least <= count <= most:
            return name
    return None


def wire(counts, name):
    share = counts[name] / max(counts["supply"], 1)
    return "low" if share < 0.25 else "high" if share > 0.5 else None


def taps(count):
    """How many taps sit in their slots."""
    for number, least, most in ((0, 200, 255), (1, 105, 150), (2, 75, 100), (3, 55, 72)):
        if least <= count <= most:
            return number
    return None


def contacts_all_open(counts):
    return bool(counts) and 1.85 * counts["supply"] < counts["contacts"] < 2.5 * counts["supply"]


def believed(seen):
    """The active inputs, less any starting contact that the second look denies."""
    return seen.active - STARTING if contacts_all_open(seen.counts) else seen.active


def first_failure(seen):
    """The step at which the proof stops, or None, given what each step shows with one tap."""
    if not all(seen[step].counts for step in PROOF):
        return REST
    rest = seen[REST].counts
    off = [wire(rest, "out1"), wire(rest, "out2")]
    healthy = 64 <= rest["supply"] <= 110 and taps(rest["taps"]) == 1
    if not (healthy and contacts_all_open(rest) and all(off)):
        return REST
    on = ["high" if side == "low" else "low" for side in off]
    expected = {
        "arms": [*on, "low"],
        "relays": [*off, "open"],
        "input test": ["open", "open", "high"],
        "short stall": [*on, "low"],
    }
    for step in PROOF:
        active, counts = seen[step]
        if (
            [level(counts[mid]) for mid in MIDS] != expected.get(step.name, ["open"] * 3)
            or [wire(counts, "out1"), wire(counts, "out2")] != off
            or active != (set(pins.INPUTS) if step.name == "input test" else set())
        ):
            return step
    return None
