"""`status`: what the card is doing, and any fault."""

from sirencard import VERSION
from sirencard.hardware.lines import RELAY1, RELAY2, UNTIL_RELEASED_MS, names

TYPE_CHECKING = False
if TYPE_CHECKING:
    from sirencard.console.context import Context, Job
    from sirencard.core.card import Card
    from sirencard.core.part import Guard
    from sirencard.settings import Settings

_BOARDS = {"A": "revision A", "B": "revision B", "pico": "bare Pico"}


def _left(ms: int) -> str:
    return f"{(ms + 999) // 1000} s left"


def _summary(guard: "Guard", settings: "Settings", unused: str) -> str:
    if not guard.wanted(settings):
        return unused
    return str(guard.part.summary()) if guard.part else "not running"


def _ago(card: "Card", uptime_s: int) -> str:
    s = card.log.uptime_s - uptime_s
    if s < 7200:
        return f"{s} s ago" if s < 120 else f"{s // 60} min ago"
    return f"{s // 3600} h ago" if s < 2 * 86_400 else f"{s // 86_400} days ago"


def _proof(card: "Card") -> str:
    sensing = card.guard("sensing").part
    if not sensing:
        return "not running"
    if sensing.due or sensing.barred:
        return "stopped by a fault" if sensing.fault else "due"
    return ("failed " if sensing.unproved() else "passed ") + _ago(card, sensing.proved_s)


def _history(card: "Card") -> "Job":
    never = "none since boot"
    for name, event in (("page", "page"), ("signal", "start")):
        last = card.last.get(event)
        yield f"last {name}: " + (
            f"{last[1]} ({last[2]}), {_ago(card, last[0])}" if last else never
        )
    yield "last tone: " + (_ago(card, card.tone_at_s) if card.tone_at_s >= 0 else never)
    unheard = never if card.guard("audio").part else "not listened to"
    yield "last audio: " + (_ago(card, card.sound_at_s) if card.sound_at_s >= 0 else unheard)


def _time(card: "Card") -> str:
    site = card.guard("monitor").part
    if site and "clock" in site.faults:
        return "stopped"
    if not card.log.epoch_s():
        return "not set"
    from sirencard.monitor.calendar import written

    return written(card.log.epoch_s())


def status(session: "Context", _: str) -> "Job":
    return session.then_free_heap(_lines(session))


def _lines(session: "Context") -> "Job":
    yield from session.wait_for_parts()
    service = session.service
    commander = service.commander
    signal = commander.timer.signal
    state = f"{signal.name}, {_left(signal.total - commander.timer.elapsed)}" if signal else "idle"
    outputs = commander.timer.outputs()
    yield "state: " + state
    for number, relay in ((1, RELAY1), (2, RELAY2)):
        yield f"relay {number}: " + ("closed" if outputs & relay else "open")
    for fault in service.faults() or ["none"]:
        yield "fault: " + fault
    for obstacle in commander.obstacles() or ["no"]:
        yield "blocked: " + obstacle
    if commander.lockout_ms == UNTIL_RELEASED_MS:
        yield "lockout: until released"
    else:
        yield "lockout: " + (_left(commander.lockout_ms) if commander.lockout_ms else "off")
    if service.settings["arm.page"]:
        yield "armed: " + (_left(commander.armed_ms) if commander.armed_ms else "no")
    yield "active lines: " + (" ".join(names(service.controller.active)) or "none")
    yield "audio: " + _summary(service.guard("audio"), service.settings, "not used by any page")
    yield "radio: " + _summary(service.guard("radio"), service.settings, "no frequency set")
    yield from _history(service)
    yield "slot: " + service.settings["slot"]
    yield "board: " + _BOARDS[service.core.board]
    if service.core.second_look:
        yield "proof: " + _proof(service)
    for source in ("monitor", "reports"):
        if service.guard(source).needed:
            yield f"{source}: " + _summary(service.guard(source), service.settings, "")
    yield "clock: " + _time(service)
    yield "firmware: " + VERSION
    yield f"boot: {service.log.boots}"
    yield "boot cause: " + service.cause
    yield f"uptime: {service.log.uptime_s} s"
    yield f"longest pass: {service.longest_pass_ms} ms"
