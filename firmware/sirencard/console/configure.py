"""Commands that show or change settings."""

from sirencard.console.memory import adopt_in_steps
from sirencard.core.loading import load
from sirencard.hardware import heap
from sirencard.settings import Settings, known_key, parse_setting
from sirencard.settings.table import FUNCTIONS, KEYS, SECRETS
from sirencard.settings.values import HERTZ, Refused, unknown
from sirencard.storage import store

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Generator, Iterable
    from typing import Any

    from sirencard.console.context import Context, Job

_LOG_PATIENCE_MS = 2000
_FOR_SPELLINGS = ("secrets", "page_forms", "spelling", "quantities", "same_words", "pocsag_words")


def _records(old: Settings, new: Settings) -> "Generator[None, None, list[str]]":
    """One for each key that changes."""
    records = []
    for key in KEYS:
        if old[key] != new[key]:
            was = "another" if key in SECRETS and old[key] and new[key] else old.text(key)
            if was != new.text(key):
                records.append(f"{key} = {new.text(key)} (was {was})")
            yield
    return records


def _log(session: "Context", records: list[str]) -> "Job":
    """With pauses in which the log can write them out."""
    service = session.service
    log = service.log
    waited_ms = 0
    try:
        while records:
            while log.full and not log.fault and waited_ms < _LOG_PATIENCE_MS:
                yield None
                waited_ms += session.step_ms
            service.report("set", "", "console", records.pop(0))
            waited_ms = waited_ms if log.full else 0
            yield None
    finally:
        for record in records:  # Ctrl-C does not undo the change, so it must not hide it
            service.report("set", "", "console", record)


def _prepare_keys(session: "Context", old: Settings, new: Settings) -> "Job":
    """Their counts go first, so that a key without one is known to have lost it."""
    yield from session.wait_to_stall()
    from sirencard.storage import counts, keys

    yield from session.wait_to_stall()
    counts.the_counts().admit(old.secrets().values(), new.secrets().values())
    yield from session.wait_to_stall()
    store.prepare_keys(keys.encode(new.secrets()))
    heap.unload("sirencard.storage.keys")


def _store(session: "Context", settings: Settings, what: str = "") -> "Job":
    """Stores checked settings and puts them in force; or raises Refused with nothing changed.

    The table of settings makes way for the parts, so whatever needs it must be done before.
    """
    service = session.service
    old = service.settings
    yield from load("settings.table")
    records = ([what] if what else []) + (yield from _records(old, settings))
    data = store.encode(settings)
    yield None
    new_keys = settings.secrets() != old.secrets()
    if service.settings_fault or new_keys or data != store.encode(service.settings):
        try:
            yield from session.wait_to_stall()
            store.prepare(data, bool(service.settings_fault))
            if new_keys:
                yield from _prepare_keys(session, old, settings)
            yield None
            # Its last step both stores and adopts them, or Ctrl-C could part flash from RAM.
            yield from adopt_in_steps(service, settings, store.commit, session.wait_to_stall())
        except MemoryError:
            raise Refused("nothing was changed: there is not enough memory for these settings")
        except OSError as error:
            raise Refused(f"nothing was changed: flash error {error.args[0]}")
        service.settings_fault = ""
        service.log.invert = settings["invert"]
        yield from _log(session, records)
        radio = service.guard("radio")
        while radio.part and radio.part.busy:
            yield None


def _check(
    session: "Context", settings: Settings, changes: "dict[str, Any]", every_warning: bool
) -> "Generator[None, None, list[str]]":
    """Raises Refused at a conflict. Returns what to say back."""
    try:
        if session.service.guard("audio").part:  # the checks have more need of the memory
            heap.unload("sirencard.settings.table", "sirencard.settings.kinds")
            yield from heap.make_room()
        yield from load("settings.conflicts")
        from sirencard.settings.conflicts import checks

        yield from checks(settings)
        del checks  # so that its code can go
        heap.unload("sirencard.settings.conflicts")
        yield from load("settings.readback")
        from sirencard.settings import readback

        said = []
        for key in KEYS:
            if key in changes and key.endswith(".page"):
                said.append(readback.meaning(settings, key))
                yield
        for warning in readback.warnings(settings, None if every_warning else changes):
            said += [warning] if warning else []
            yield
        return said
    finally:
        heap.unload(*["sirencard.settings." + name for name in ("readback",) + _FOR_SPELLINGS])


def change(session: "Context", changes: "dict[str, Any]") -> "Job":
    """Stores parsed values, and says them back."""
    service = session.service
    settings = service.settings.merged(changes)
    lines = [f"{key} = {settings.text(key)}" for key in KEYS if key in changes]
    damaged = service.settings_fault
    lines += yield from _check(session, settings, changes, False)
    yield from _store(session, settings, "the unreadable settings were replaced" if damaged else "")
    yield from lines
    if damaged:
        yield "note: the other settings were lost; every page not set since is none"
    radio_fault = service.guard("radio").fault
    if radio_fault and lines[0].startswith("radio."):
        yield "note: " + radio_fault
    codes_fault = service.guard("codes").fault
    if codes_fault and any(key.endswith((".key", ".page")) for key in changes):
        yield "note: " + codes_fault
    for fault in (service.alone, service.guard("audio").failure):
        if fault:
            yield "note: " + fault


def _parse(key: str, text: str) -> "tuple[str, Any]":
    try:
        return parse_setting(key, text)
    finally:
        heap.unload(*["sirencard.settings." + name for name in _FOR_SPELLINGS])


def _key_and_value(text: str) -> "tuple[str, Any]":
    key = text.replace("=", " ").replace(":", " ").split(" ")[0]
    value = text[len(key) :].strip()
    return _parse(key, value[1:] if value[:1] in ("=", ":") else value)


def _show(session: "Context", keys: "Iterable[str]") -> "Job":
    for key in keys:
        yield f"{key} = {session.service.settings.text(key)}"


def get(session: "Context", key: str) -> "Job":
    prefix = key + "." if key else ""
    group = [known for known in KEYS if known.startswith(prefix)]
    yield from _show(session, group or [known_key(key)])


def set_one(session: "Context", text: str) -> "Job":
    yield from heap.make_room()
    yield from session.wait_to_stall()  # an unusual spelling loads more code
    key, value = _key_and_value(text)
    yield from change(session, {key: value})


def dip(session: "Context", text: str) -> "Job":
    words = text.replace(",", " ").split()
    function, words = (words[0], words[1:]) if words else ("", words)
    if function not in FUNCTIONS:
        raise unknown("function", function, FUNCTIONS)
    keys = [function + ".sw" + number for number in "123"]
    if not words:
        yield from _show(session, keys)
        return
    if len(words) in (8, 16):  # a word for each position
        words = [" ".join(part) for part in (words[:8], words[8:12], words[12:]) if part]
    if len(words) not in (1, 3):
        raise Refused(f"give SW1 alone, or all three: dip {function} UDUUDUDD UUUD UUDU")
    changes = {}
    for key, word in zip(keys, words):
        yield from session.wait_to_stall()
        home, value = _parse(key, word)
        changes[home] = value
    if len(words) == 1:
        changes[function + ".off"] = 0  # a card with no SW2 or SW3 is steady
    yield from change(session, changes)


def calibrate(session: "Context", text: str) -> "Job":
    service = session.service
    radio = service.guard("radio")
    if not service.settings["radio.frequency"]:
        raise Refused("set radio.frequency first")
    if radio.fault or not radio.part:
        raise Refused(radio.fault or service.alone)
    yield from session.wait_to_stall()
    tuning = radio.part.tuning
    from sirencard.settings.quantities import parse_number

    correction = tuning.correction_for(parse_number(text, HERTZ, exact=False))
    yield from change(session, {"radio.correction": correction})


def begin(session: "Context", base: str) -> "Job":
    if base not in ("", "factory"):
        raise Refused("type it as: begin [factory]")
    session.draft, session.draft_from_factory = {}, bool(base)
    yield "nothing changes until commit"


def stage(session: "Context", text: str) -> "Job":
    if session.draft is None:
        raise Refused("type begin first")
    yield from heap.make_room()
    yield from session.wait_to_stall()  # an unusual spelling loads more code
    key, value = _key_and_value(text)
    session.draft[key] = value


def commit(session: "Context", _: str) -> "Job":
    draft, session.draft = session.draft, None
    if draft is None:
        raise Refused("there is no group of changes, or one of them was refused: type begin")
    base = session.service.settings
    if session.draft_from_factory:
        base = Settings(base.secrets())  # no file that was pulled from a card can hold them
    settings = base.merged(draft)
    said = yield from _check(session, settings, draft, True)
    yield from _store(session, settings, f"a group of {len(draft)} settings")
    yield from said


def factory(session: "Context", _: str) -> "Job":
    session.ask(lambda: _store(session, Settings(), "factory settings"))
    yield "This erases every setting, and turns the factory pages on. The log is kept."
    if session.service.settings.secrets():
        yield "It erases the keys to the one-time codes too, which no backup holds."
    yield "Type yes to go on."


def __getattr__(name: str) -> object:
    return __import__("sirencard.moved").moved.find(__name__, name)
