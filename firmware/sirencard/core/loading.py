"""Loads code a module at a time, and lets it go again.

A part can take over a second to load, and the chip's stack holds only a few imports within
imports. So `load` refuses any import within an import, makes that one first in a step of its
own, and tries again. The main loop runs between the steps.
"""

import builtins

from sirencard import pack
from sirencard.hardware import heap

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator
    from typing import Any

_PACKING_BYTES = 12_000
SESSION_CODE = "context dispatch editor memory session"  # which stays while someone types

# Of these rooms, only the session and these are needed for more than a moment. One that is let go
# while something still uses it stays in memory, but would be loaded a second time.
_LASTING = {
    "console": "part terminal",
    "paging": "decision heard matcher near_misses tracker",
    "settings": "formats lookup pages pocsag_rule same_rule values",
}
# In the other rooms, these alone are let go.
_PASSING = "audio.tone_pages audio.trust storage.journal storage.kept storage.store"


def passing(but: str = "") -> list[str]:
    """The modules now loaded that are needed only for a moment."""
    found = ["sirencard." + name for name in _PASSING.split()]
    for room, lasting in _LASTING.items():
        inside, names = f"sirencard.{room}.", f"{lasting} {SESSION_CODE} {but}".split()
        for module in heap.modules():
            if module.startswith(inside) and module[len(inside) :] not in names:
                found.append(module)
    return found


def unload_passing(but: str = "") -> None:
    heap.unload(*passing(but))
    pack.forget()


class _Wanted(Exception):
    """Its argument is a module that must be loaded first."""


def load(*modules: str) -> "Iterator[None]":
    """Takes names within the package, such as `audio.part`. Raises what their import raises."""
    for name in modules:
        waiting = ["sirencard." + name]
        while waiting:
            if waiting[-1] in heap.modules():
                waiting.pop()
            else:
                _try_to_import(waiting)
                yield


def _try_to_import(waiting: list[str]) -> None:
    stock = builtins.__import__

    def refusing(name: str, *more: "Any") -> "Any":
        if name.startswith("sirencard.") and name not in heap.modules() and name not in waiting:
            raise _Wanted(name)
        return stock(name, *more)

    heap.collect_early(_PACKING_BYTES)
    builtins.__import__ = refusing  # type: ignore[assignment]
    try:
        stock(waiting[-1])
    except _Wanted as wanted:
        waiting.append(wanted.args[0])
    finally:
        builtins.__import__ = stock
        heap.collect_early(-1)
