"""A card's settings: reading them, saving them as a file, and storing new ones whole."""

import tempfile
from datetime import datetime
from pathlib import Path

from sirencard.settings import Settings
from sirencard.settings.table import SECRETS
from sirencard.settings.values import HIDDEN
from sirenctl.errors import Failure
from sirenctl.link import Link, Lost, Refusal
from sirenctl.saving import save_dated
from sirenctl.settings_file import to_toml

_BACKUP = "sirencard-backup.toml"  # with the date and time put in
CORRECTION = "radio.correction"  # of one card's crystal, where the rest describe a siren


def as_file(texts: dict[str, str], firmware: str, with_correction: bool) -> str:
    text = f"# Settings of a sirencard with firmware {firmware}\n"
    text += to_toml([pair for pair in texts.items() if pair[0] not in (CORRECTION, *SECRETS)])
    if held := [key for key in SECRETS if texts.get(key) == HIDDEN]:
        text += f"\n# Secret, so not in this file: {', '.join(held)}. A push keeps them.\n"
    if with_correction:
        text += "\n# This card's own calibration. Delete it before pushing to another card.\n"
        text += to_toml([(CORRECTION, texts.get(CORRECTION, "0"))])
    return text


def back_up(text: str) -> Path:
    """In the first of these folders that can be written, so that a script runs from anywhere."""
    for folder in (Path, Path.home, lambda: Path(tempfile.gettempdir())):
        try:
            return save_dated(folder() / _BACKUP, text.encode(), datetime.now())
        except (OSError, RuntimeError) as error:
            cause = error
    raise Failure(f"the card's settings cannot be saved first ({cause}), so nothing was changed")


def read_settings(link: Link) -> dict[str, str]:
    texts = dict(line.partition(" = ")[::2] for line in link.ask("get"))
    if not (texts and all(texts.values())):
        raise link.garbled("get")
    return texts


def store_settings(link: Link, settings: Settings, secrets: dict[str, str]) -> None:
    in_doubt = "The card holds all of its old settings or all of the new: push again"
    outcome = "Nothing was changed"
    try:
        link.ask("begin factory")
        for key, text in [*settings.differences(), *secrets.items()]:
            link.ask(f"stage {key} {text}")
        outcome = in_doubt
        link.ask("commit")
    except Refusal as error:
        raise Refusal(f"{error}. The card keeps its old settings") from error
    except Lost as error:
        raise Lost(f"{error}. {outcome}") from error
