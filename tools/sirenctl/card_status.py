"""A card's reply to `status`, as data; and a stop that is checked by it."""

from dataclasses import dataclass, field

from sirencard.hardware.lines import UNTIL_RELEASED_MS
from sirenctl.errors import Failure
from sirenctl.link import Link, labelled

_STOP_TRIES = 3  # a page may start it again between the stop and the look


@dataclass(frozen=True)
class Status:
    """The names are those of `status --json`."""

    state: str  # idle, or the running function
    left_s: int
    relay1: bool
    relay2: bool
    faults: list[str]
    lockout_s: int
    armed_s: int | None  # None if the card needs no arming
    active_lines: list[str]
    audio: str
    radio: str
    slot: str
    firmware: str
    boot: int
    boot_cause: str
    uptime_s: int
    longest_pass_ms: int
    free_heap_bytes: int
    blocked: list[str] = field(default_factory=list)  # whatever would refuse a start
    lockout_held: bool = False  # it lasts until it is released, and lockout_s is huge
    board: str | None = None  # revision A, revision B or bare Pico; older firmware does not say
    last_page: str | None = None
    last_signal: str | None = None
    last_tone: str | None = None
    last_audio: str | None = None
    proof: str | None = None  # on revision B
    monitor: str | None = None
    reports: str | None = None
    clock: str | None = None

    def settings_fault(self) -> str | None:
        return next((fault for fault in self.faults if fault.startswith("stored settings")), None)


def _count(text: str) -> int:
    return 0 if text in ("", "off", "no") else int(text.split()[0])


def read_status(link: Link) -> Status:
    pairs = labelled(link.ask("status"))
    said = dict(pairs)
    try:
        state, _, left = said["state"].partition(", ")
        held = said["lockout"] == "until released"
        return Status(
            state=state,
            left_s=_count(left),
            relay1=said["relay 1"] == "closed",
            relay2=said["relay 2"] == "closed",
            faults=[text for name, text in pairs if name == "fault" and text != "none"],
            lockout_s=UNTIL_RELEASED_MS // 1000 if held else _count(said["lockout"]),
            armed_s=_count(said["armed"]) if "armed" in said else None,
            active_lines=[name for name in said["active lines"].split() if name != "none"],
            audio=said["audio"],
            radio=said["radio"],
            slot=said["slot"],
            firmware=said["firmware"],
            boot=int(said["boot"]),
            boot_cause=said["boot cause"],
            uptime_s=_count(said["uptime"]),
            longest_pass_ms=_count(said["longest pass"]),
            free_heap_bytes=_count(said["free heap"]),
            blocked=[text for name, text in pairs if name == "blocked" and text != "no"],
            lockout_held=held,
            board=said.get("board"),
            last_page=said.get("last page"),
            last_signal=said.get("last signal"),
            last_tone=said.get("last tone"),
            last_audio=said.get("last audio"),
            proof=said.get("proof"),
            monitor=said.get("monitor"),
            reports=said.get("reports"),
            clock=said.get("clock"),
        )
    except (KeyError, ValueError):
        raise link.garbled("status") from None


def stop_signal(link: Link) -> None:
    """Returns only once the card has shown both relays open."""
    for _ in range(_STOP_TRIES):
        link.ask("stop")
        status = read_status(link)
        if status.slot == "decoder":
            raise Failure("the card is in a decoder slot, and has no hold on the stock timer")
        if status.state == "idle" and not (status.relay1 or status.relay2):
            return
    raise Failure(f"the card took the stop, but then showed {status.state}")
