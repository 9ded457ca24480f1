"""Gives memory back, and keeps function calls fast after a collection of garbage.

MicroPython borrows the frame of any function with more than a few variables from
the heap. It searches from the lowest free block, which after a collection is a
gap among the loaded code, so a call can take half a millisecond: enough to
double the load. Only allocating a single block moves that starting point on
(gc_alloc in py/gc.c).
"""

import gc
import sys
from array import array

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Collection, Iterable, Iterator

_OPEN_SPACE_WORDS = 256
_MOST_GAPS = 1000
# Left to itself MicroPython collects only a full heap, by which time the objects that
# last lie all over it and no large piece is left. Collecting early packs them at one end.
_COLLECT_AFTER_BYTES = 32_000
# The audio's large buffers, by the module that uses each.
_BUFFER_HALFWORDS = {"audio.sampler": 6144, "audio.spectrum": 1664, "audio.same_modem": 1736}
_TONE_LITTER_S = 20  # tones leave little garbage, and a collection takes 25 ms


def collect_early(after_bytes: int = _COLLECT_AFTER_BYTES) -> None:
    """With -1, it is left to Collector."""
    gc.threshold(after_bytes)


def modules() -> "Collection[str]":
    return sys.modules


def free() -> int:
    """In bytes. The simulator does not count them, and has no lack."""
    return gc.mem_free() or 1 << 20


def make_room_for_names() -> None:
    """Makes MicroPython take its next pool of names now, while 8 kB in one piece can be had.

    It takes that pool at the 1261st name (py/qstr.c), which a card with the audio will reach.
    A name's `id` is 8 times its number.
    """
    for number in range(400):
        hasattr(sys, f"_{number}")
        if id(f"_{number}") - id("sirencard") > 8 * 1260:
            break


def make_buffers(buffers: "dict[str, array[int]]", users: "Iterable[str]") -> "Iterator[None]":
    """Adds those that these modules use. Call it before loading them.

    Loading code breaks the heap into small pieces. A buffer that is made after that, or is let go
    while its module is loaded afresh, may find no gap however much is free.
    """
    for user in users:
        if user in _BUFFER_HALFWORDS and user not in buffers:
            yield from make_room()
            buffers[user] = array("H", range(_BUFFER_HALFWORDS[user]))  # a range takes no room


def make_room() -> "Iterator[None]":
    """Collects, in a step of its own, before a command makes objects that will stay.

    They then pack low in the heap. Strewn among garbage, they would break it into
    pieces too small for a buffer.
    """
    yield
    gc.collect()
    yield


def unload(*names: str) -> None:
    """Lets the next collection free these modules or packages, if they are loaded."""
    for name in names:
        if name in sys.modules:
            del sys.modules[name]
            if name.count(".") == 1:  # a whole room
                inside = name + "."
                for loaded in [m for m in sys.modules if m.startswith(inside)]:
                    del sys.modules[loaded]
            package, _, leaf = name.rpartition(".")
            if hasattr(sys.modules.get(package), leaf):
                delattr(sys.modules[package], leaf)


def fill_gaps() -> None:
    """Fills the gaps below the first open space with garbage, until the next collection.

    Call it from a function that never returns: a caller's frame would leave a new gap.
    """
    try:
        open_space = id((None,) * _OPEN_SPACE_WORDS)
        for n in range(_MOST_GAPS // 8):
            # Eight tuples of one block each: a call for each would be slow enough to delay STOP.
            if id(((((((((n,),),),),),),),)) > open_space:
                break
    except MemoryError:
        pass  # there is none


class Collector:
    """Collects garbage at easy moments, so that MicroPython need not do it as the relay is due."""

    def __init__(self) -> None:
        self._after_s = 1  # how soon after the last a collection is wanted; 0 for never
        self._collected_at_s = -1
        self._place = 0  # of the object last made
        self.gaps = False  # it has collected, and `fill_gaps` is due

    def note(self, much: bool) -> None:
        """Says that garbage is being made."""
        self._after_s = 1 if much else self._after_s or _TONE_LITTER_S

    def step(self, uptime_s: int, paging: bool) -> None:
        after_s = _TONE_LITTER_S if paging else self._after_s
        if self._after_s and uptime_s - self._collected_at_s >= after_s:
            self._after_s, self._collected_at_s = 0, uptime_s
            gc.collect()
            self.gaps = True

    def watch(self) -> None:
        """Notices a collection that MicroPython made by itself: new objects are low again."""
        if self._after_s:
            place, self._place = self._place, id(object())
            self.gaps = self.gaps or self._place < place
