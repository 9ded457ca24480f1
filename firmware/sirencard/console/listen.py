"""The live view of the audio."""

from sirencard.console.memory import ask_for, free_buffers, release
from sirencard.console.terminal import CR
from sirencard.core.loading import load, unload_passing
from sirencard.hardware import heap
from sirencard.settings.values import Refused, unknown

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from sirencard.audio.part import Audio
    from sirencard.console.context import Context, Job
    from sirencard.paging.heard import HeardPage

_LONGEST_MS = 600_000
_LOOK_MS = 80
_MOST_HEARD = 20
_OWN_CODE = (
    "audio.listener audio.stopwatch audio.runs audio.pairing audio.five_tone audio.digital_listener"
    " audio.same_listener audio.pocsag_listener audio.dcs_listener settings.same_words"
)
_FORMATS = ("tones", "same", "pocsag", "dcs")
_FORMAT_KB = (75, 30, 22, 12)  # of heap, to listen for each
_SHARED_KB = 40  # and for any at all
_RUNNING_KB = 25  # in place of both, if its decoder runs already


def _unload(modules: str) -> None:
    heap.unload(*["sirencard." + name for name in modules.split()])


def _formats_that_fit(session: "Context") -> list[str]:
    """First the kind of page that the card has, which is tried in any case."""
    kinds = [page.kind for _, page in session.service.settings.pages()]
    first = "tones"
    if not ("audio" in kinds or "dtmf" in kinds or "otp" in kinds):
        first = next((name for name in _FORMATS if name in kinds), first)
    kb = heap.free() >> 10
    kb -= _RUNNING_KB if first in kinds else _SHARED_KB + _FORMAT_KB[_FORMATS.index(first)]
    formats = [first]
    for name, needs in zip(_FORMATS, _FORMAT_KB):
        if name != first and kb >= needs:
            formats.append(name)
            kb -= needs
    return formats


def listen(session: "Context", _: str) -> "Job":
    """What was typed after it, if anything, names the formats to listen for."""
    service = session.service
    named = _.replace("digital", "same pocsag dcs").replace("eas", "same").split()
    for name in named:
        if name not in _FORMATS:
            raise Refused(f"{unknown('format', name, _FORMATS)}. It takes {', '.join(_FORMATS)}")
    unload_passing()  # with every decoder running the heap is at its fullest
    yield from heap.make_room()
    while not service.may_stall(0):
        if session.terminal.typed:
            return
        yield False
    formats = [name for name in _FORMATS if name in named] or _formats_that_fit(session)
    others = [name for name in _FORMATS if name not in formats]
    if others and not named:
        yield f"The card's memory has room for {' and '.join(formats)} only."
        yield "For the rest, type " + " or ".join("listen " + name for name in others) + "."
    heard: list[HeardPage] = []
    yield from _listen(session, formats, heard)
    if heard:
        yield from session.wait_to_stall()
        yield from _advise(session, heard)


def _listen(session: "Context", formats: list[str], heard: "list[HeardPage]") -> "Job":
    service = session.service
    audio = None
    try:
        audio = yield from ask_for(service, "audio")
        from sirencard.audio.bank import code

        bank, tones = audio.pager.bank, "tones" in formats
        digital = [name for name in formats if name != "tones"]
        decoders = (["ctcss", "tones", "dtmf"] if tones else []) + digital
        modules = code(service.settings, decoders)
        yield from heap.make_buffers(service.buffers, modules)
        yield from load(*modules)
        yield from heap.make_room()
        bank.listen(True, decoders)
        yield from heap.make_room()
        # Loaded only now: it takes heap and start-up time that a card on a pole never needs.
        name = "audio.listener" if tones else "audio.digital_listener"
        yield from load(name, *["audio." + format + "_listener" for format in digital])
        module = __import__("sirencard." + name, None, None, ["__name__"])
        yield from heap.make_room()
        listener = (module.Listener if tones else module.DigitalListener)(bank, digital)
        yield "Listening to the audio. Press Enter to stop; then type adopt FUNCTION NUMBER."
        yield from _relay(session, audio, listener, module, heard)
    except MemoryError:
        raise Refused("there is not enough memory to listen: type restart, then try again")
    finally:
        if audio:
            audio.listener = None
            release(service, "audio")
            audio.pager.bank.listen(False)
        _unload(_OWN_CODE)
        if service.guard("audio").needed or not session.heard:  # or else `adopt` will need them
            free_buffers(service)


def _relay(
    session: "Context", audio: "Audio", listener: "Any", module: "Any", heard: "list[HeardPage]"
) -> "Job":
    from sirencard.paging.heard import remember

    audio.listener, session.nap_ms = listener, _LOOK_MS
    elapsed_ms = 0
    while audio.listener or listener.reports:
        if listener.reports:
            report = listener.reports.pop(0)
            page = getattr(report, "page", None)
            if page:
                remember(heard, page, not (page.cut or page.ran_on or page.unfit), _MOST_HEARD)
                session.heard, report["number"] = heard, page.number
            yield report.line() if hasattr(report, "line") else module.describe(report)
        elif session.service.guard("audio").part is not audio:
            raise Refused(session.service.guard("audio").failure)
        elif session.terminal.typed or elapsed_ms > _LONGEST_MS:
            audio.listener = None
            listener.finish()
            continue
        else:
            yield False
        elapsed_ms += session.step_ms


def _advise(session: "Context", heard: "list[HeardPage]") -> "Job":
    """Only once listening is over is there room for this."""
    yield from heap.make_room()
    yield from session.wait_to_stall()
    try:
        yield from load("paging.advice")
        from sirencard.paging.advice import advise

        for page in heard:
            steps = advise(page, session.service.settings, page.target)
            try:
                while not any(byte != CR for byte in session.terminal.typed):
                    yield next(steps)
                return  # a command is waiting, and it may be `stop`
            except StopIteration as done:
                advice = done.value
            yield f"Page {page.number}:"
            yield from advice.lines()
    except MemoryError:
        raise Refused("there is not enough memory for advice; sirenctl listen can read a recording")
    finally:
        _unload("paging.advice paging.rehearsal")
