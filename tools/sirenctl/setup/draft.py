"""The owner's edits laid over a card's settings: what they would change, and storing them."""

import hashlib
from pathlib import Path
from typing import Any

from sirencard import VERSION
from sirencard.settings import Settings, parse_setting
from sirencard.settings.readback import meaning, warnings
from sirencard.settings.table import FUNCTIONS, KEYS, ROW_OF, SECRETS
from sirencard.settings.values import HIDDEN, Refused
from sirencard.siren.timer import Signal, SignalTimer
from sirenctl.card_settings import CORRECTION, as_file, back_up, read_settings, store_settings
from sirenctl.card_status import read_status
from sirenctl.errors import BadInput, Failure
from sirenctl.explain import explain
from sirenctl.link import Lost
from sirenctl.settings_file import combine, home_of, read_entries
from sirenctl.setup.connection import Connection
from sirenctl.setup.controllers import Controller
from sirenctl.textfile import plain


def settings_of(texts: dict[str, str]) -> Settings:
    """A key that the card holds gets a stand-in, so that it is known to be there."""
    try:
        values = dict(parse_setting(key, text) for key, text in texts.items())
    except Refused as error:
        raise Failure(
            f"sirenctl {VERSION} cannot read this card's settings ({error}): update sirenctl"
        ) from None
    stand_ins = {key: hashlib.sha1(key.encode()).digest() for key in values}
    return Settings({k: stand_ins[k] if value is HIDDEN else value for k, value in values.items()})


def on_times(settings: Settings, function: str) -> list[tuple[float, float]]:
    """When the relay closes and opens, in seconds, by the card's own timer."""
    timer = SignalTimer()
    total, on, off = (settings[f"{function}.{name}"] for name in ("total", "on", "off"))
    timer.start(Signal(function, 1, total, on, off))
    spans = []
    while total and timer.signal and (due := timer.due()):
        if timer.outputs():
            spans.append((timer.elapsed / 1000, (timer.elapsed + due) / 1000))
        timer.advance(due)
    return spans


class Draft:
    """`errors` has the edits that are wrong alone, which are left out of `settings`."""

    def __init__(self, card_texts: dict[str, str], edits: dict[str, str]) -> None:
        self.before = settings_of(card_texts)
        self.errors: dict[str, str] = {}
        self.conflict = ""
        values = {}
        for key, text in edits.items():
            if key not in ROW_OF or key in SECRETS:
                raise BadInput("the page has no such setting: load it again")
            try:
                home, values[home] = parse_setting(key, plain(text))
            except Refused as error:
                self.errors[key] = str(error)
        self.settings = self.before.merged(values)
        try:
            self.settings.changed([])
        except Refused as error:
            self.conflict = str(error)
        pairs = ((key, self.before.text(key), self.settings.text(key)) for key in KEYS)
        self.changes = [(key, old, new) for key, old, new in pairs if old != new]

    def checked(self) -> Settings:
        if problem := next(iter(self.errors.values()), self.conflict):
            raise BadInput(problem)
        return self.settings

    def fingerprint(self) -> str:
        """Of all that the owner is shown, so that nothing else can be stored."""
        return hashlib.sha256(repr((self.before.differences(), self.changes)).encode()).hexdigest()

    def review(self, controller: Controller | None) -> dict[str, Any]:
        settings = self.settings
        words = [] if self.conflict else "\n".join(explain(settings, self._named())).split("\n")
        doubts = [line.removeprefix("warning: ") for line in warnings(settings) if line]
        doubts += [line.removeprefix("Note: ") for line in words if line.startswith("Note: ")]
        return {
            "values": {key: settings.text(key) for key in ROW_OF},
            "meanings": {key: meaning(settings, key) for key in KEYS if key.endswith(".page")},
            "errors": self.errors,
            "conflict": self.conflict,
            "changes": self.changes,
            "warnings": doubts + (controller.doubts(settings) if controller else []),
            "words": [line for line in words if not line.startswith(("Note: ", "warning: "))],
            "signals": {name: on_times(settings, name) for name in FUNCTIONS},
            "taps": controller.taps_for(settings) if controller else [],
            "set_up": any(key != CORRECTION for key, _ in self.before.differences()),
            "fingerprint": self.fingerprint(),
        }

    def _named(self) -> set[str]:
        pages = {f"{target}.page" for target, _ in self.settings.pages()}
        return pages | {key for key, _ in self.settings.differences()}


def store(
    connection: Connection, edits: dict[str, str], fingerprint: str, with_backup: bool
) -> Path | None:
    """All or nothing, as `settings push` does. Returns where the old settings were saved."""
    with connection.card() as link:
        status = read_status(link)
        connection.settings = read_settings(link)
        draft = Draft(connection.settings, edits)
        settings = draft.checked()
        if draft.fingerprint() != fingerprint:
            raise Failure("nothing was stored: the list of changes was out of date. Read it again")
        backup = None
        if with_backup and not status.settings_fault():
            backup = back_up(as_file(connection.settings, status.firmware, True)).resolve()
        store_settings(link, settings, {})
        try:
            after = connection.settings = read_settings(link)
        except Lost as error:
            raise Lost(f"{error}. The new settings were stored, but not read back") from error
    if wrong := [key for key in KEYS if key in after and after[key] != settings.text(key)]:
        raise Failure(
            f"the card stored the settings, but differs in {', '.join(wrong)}."
            " Its firmware may not match this sirenctl: run `sirenctl install`"
        )
    return backup


def backup_text(connection: Connection) -> str:
    with connection.card() as link:
        status = read_status(link)
        texts = read_settings(link)
    if fault := status.settings_fault():
        raise Failure(f"there is nothing to back up: {fault}")
    return as_file(texts, status.firmware, texts.get(CORRECTION, "0") != "0")


def edits_from_file(path: Path) -> tuple[dict[str, str], list[str]]:
    """The factory's settings plus the file's; and the secret keys in it, which are left out."""
    entries = read_entries(path)
    if not entries:
        raise BadInput(f"{path} holds no settings")
    settings, named = combine(entries), {home_of(entry) for entry in entries}
    keys = [key for key in KEYS if key not in SECRETS and (key != CORRECTION or key in named)]
    return {key: settings.text(key) for key in keys}, sorted(named & set(SECRETS))
