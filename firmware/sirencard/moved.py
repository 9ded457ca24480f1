"""Where the names of earlier releases are now, so that a program which imports them still runs.

Nothing in the firmware imports this. On the card each old module is a copy of _old_name.py,
which the build puts there. On a computer, `Finder` does the same.
"""

import sys

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

# Each module that is gone, and those that now have its names.
MODULES = {
    "audio.ear": "audio.detector",
    "board": "hardware.outputs hardware.bus",
    "channels": "settings.channels",
    "codes": "settings.codes",
    "commander": "siren.commander",
    "conflicts": "settings.conflicts",
    "console.commands": "console.dispatch",
    "contacts": "siren.contacts",
    "controller": "siren.routing",
    "eventlog": "storage.eventlog",
    "events": "storage.events",
    "heap": "hardware.heap",
    "hearing": "audio.pager",
    "kinds": "settings.kinds",
    "leds": "hardware.leds",
    "lines": "hardware.lines siren.stuck",
    "matcher": "paging.matcher paging.decision",
    "pages": "settings.pages settings.page_forms",
    "pins": "hardware.pins",
    "radio": "oscillator.part",
    "sampler": "hardware.sampler audio.sampler",
    "sealed": "storage.sealed",
    "si5351": "oscillator.si5351",
    "store": "storage.store",
    "table": "settings.table",
    "timer": "siren.timer hardware.lines",
    "timing": "settings.formats",
    "tones": "paging.tracker",
    "tuning": "settings.dividers",
    "values": "settings.values settings.quantities settings.hints",
}

# Each name that has changed, or has left a module that is still there.
NAMES = {
    "audio.ear.Ear": "audio.detector.Detector",
    "console.commands.COMMANDS": "console.help.COMMANDS",
    "console.configure.adopt": "console.adopt.adopt",
    "console.report.clock": "console.clock.clock",
    "console.report.status": "console.status.status",
    "console.watch.listen": "console.listen.listen",
    "heap.fill_crumbs": "hardware.heap.fill_gaps",
    "hearing.Hearing": "audio.pager.Pager",
}

_PACKAGE = "sirencard."


def _load(module: str) -> "Any":
    return __import__(_PACKAGE + module, None, None, ["__name__"])


def find(module: str, name: str) -> "Any":
    """For the `__getattr__` of a module that has lost a name."""
    place = NAMES.get(module[len(_PACKAGE) :] + "." + name)
    if not place:
        raise AttributeError(name)
    home, _, new_name = place.rpartition(".")
    return getattr(_load(home), new_name)


def fill(namespace: "dict[str, Any]") -> None:
    """Gives an old module its names."""
    module = namespace["__name__"]
    old = module[len(_PACKAGE) :]
    for home in MODULES[old].split():
        for name, value in _load(home).__dict__.items():
            if name[0] != "_" and name not in namespace:
                namespace[name] = value
    for place in NAMES:
        within, _, name = place.rpartition(".")
        if within == old:
            namespace[name] = find(module, name)


class Finder:
    """For CPython's `sys.meta_path`."""

    @staticmethod
    def find_spec(name: str, *_: object) -> "Any":
        if not (name.startswith(_PACKAGE) and name[len(_PACKAGE) :] in MODULES):
            return None
        util = __import__("importlib.util").util
        return util.spec_from_file_location(name, __file__[: -len("moved.py")] + "_old_name.py")


def install() -> None:
    sys.meta_path.append(Finder)  # type: ignore[attr-defined]
