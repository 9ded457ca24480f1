"""Finds the memory for a command that loads code: new settings, or a part that was not running."""

import gc
import sys

from sirencard.core.card import DEAF
from sirencard.core.loading import load, passing, unload_passing
from sirencard.hardware import heap
from sirencard.settings.values import Refused

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Generator, Iterator
    from typing import Any

    from sirencard.core.card import Card
    from sirencard.settings import Settings

_SPARE_KB = 12  # for a page, a write of the log, and the checks on the next change of settings
_FREED_KB = 14  # for parked parts to come back to, once the console has let go of its code
_CHANGE_BYTES = 39_000  # with less, a `set` on the emulated chip mostly ran out
_CRAMPED_BYTES = 35_000
_GAP_BYTES = (8192, 5460, 2730)
DEAFENED = "note: the card's memory is full, so it hears no audio for a few seconds"


def make_way(card: "Card", settings: "Settings", listening: bool = False) -> "Iterator[None]":
    """If the audio is in use, parks the parts that can be: see parking.py."""
    parkable = card.core.second_look or settings["monitor"] == "yes"
    if parkable and (listening or card.guard("audio").wanted(settings)):
        yield from load("core.parking")
        card.crowded = True
        sys.modules["sirencard.core.parking"].park(card, card.settings)
        yield


def deafen(card: "Card") -> bool:
    """Turns the audio off until the card is no longer `crowded`, if that is safe just now."""
    if not (card.guard("audio").part and card.quiet()) or card.asked_for:
        return False
    card.crowded = card.deafened = True
    card.close_audio()
    card.report("fault", "", "audio", DEAF)
    return True


def deafen_if_full(card: "Card") -> "Iterator[str | None]":
    """Before a change. Running out half way takes longer, and breaks up what heap there is."""
    if card.guard("audio").part:
        yield from heap.make_room()
        if heap.free() < _CHANGE_BYTES and deafen(card):
            yield from heap.make_room()
            yield DEAFENED


def _hold_a_gap() -> list[bytearray]:
    """Keeps a piece of the heap whole while a change of settings loads the audio.

    Opening a file takes over 1 kB in one piece. With none left, neither the log nor a command
    could work, however much was free.
    """
    for size in _GAP_BYTES:
        try:
            return [bytearray(size)]
        except MemoryError:
            pass
    return []


def _keep_buffers(card: "Card", users: list[str]) -> None:
    for user in list(card.buffers):
        if user not in users:
            del card.buffers[user]


def free_buffers(card: "Card") -> None:
    """Lets go of those that the settings in force do not need."""
    try:
        audio = sys.modules.get("sirencard.audio.part")
        if not card.guard("audio").wanted(card.settings):
            card.buffers.clear()
        elif audio:
            _keep_buffers(card, ["audio.sampler"] + audio.code(card.settings))
    except MemoryError:
        pass  # they can wait for the next change, and this one must not seem to have failed


def adopt_in_steps(
    card: "Card", settings: "Settings", keep: "Callable[[], None]", pause: "Iterator[Any]"
) -> "Iterator[Any]":
    """Loads what they need, and after `pause` does as `adopt` does."""
    yield from make_way(card, settings)
    before, had = list(sys.modules), list(card.buffers)
    unload_passing()
    audio, gap = card.guard("audio"), None
    try:
        if audio.wanted(settings) and not audio.part:
            yield from heap.make_room()
            gap = _hold_a_gap()
        if card.deafened:
            audio.barred = False
        for guard in card.guards:
            if card.needs(guard, settings) and not (card.crowded and guard.kb):
                try:
                    yield from card.load_part(guard, settings)
                except MemoryError:
                    raise
                except Exception:
                    pass  # its guard will meet that too, and make it a fault
        yield from heap.make_room()
        yield from pause
        known = before + passing()
        grown = any(module not in known for module in sys.modules)
        owed_kb = 0
        if card.crowded:
            __import__("sirencard.core.parking")
            sys.modules["sirencard.core.parking"].park(card, settings)
            owed_kb = max(0, sum(g.kb for g in card.guards if card.needs(g, settings)) - _FREED_KB)
            grown = grown or any(card.needs(g, settings) and not g.needed for g in card.guards)

        def check_and_keep() -> None:
            if gap:
                gap.clear()
            if grown:  # a card that is full can still be told to do less
                gc.collect()
                spare = heap.free() - 1024 * owed_kb
                if spare < 1024 * _SPARE_KB:
                    raise MemoryError
                card.cramped = spare < _CRAMPED_BYTES
            keep()

        card.adopt(settings, check_and_keep)
    finally:
        if gap:
            gap.clear()
        if card.settings is settings:
            free_buffers(card)
            if card.deafened:  # it hears now, and a later change that fails must not end that
                card.hear_again()
        else:
            _keep_buffers(card, had)
            if card.deafened:
                card.close_audio()
            heap.unload(*[module for module in sys.modules if module not in before])


def ask_for(card: "Card", source: str) -> "Generator[None, None, Any]":
    """Starts that part for a command, and returns it. Raises Refused if it cannot run."""
    if card.deafened:
        card.hear_again()
    guard = card.guard(source)
    card.asked_for.append(source)
    guard.needed = card.needs(guard, card.settings)
    try:
        while guard.needed and not (guard.part or guard.wait_ms):
            yield  # the main loop is starting it
        if not guard.part:
            raise Refused(guard.failure or card.alone)
    except BaseException:
        release(card, source)
        raise
    return guard.part


def release(card: "Card", source: str) -> None:
    """The command is done with it."""
    card.asked_for.remove(source)
    guard = card.guard(source)
    guard.needed = card.needs(guard, card.settings)
