"""The sound of a SAME or POCSAG test page."""

from datetime import UTC, datetime

import numpy as np

from sirencard.settings.pages import SAME, Page
from sirencard.settings.pocsag_rule import PocsagRule
from sirencard.settings.same_rule import SameRule
from sirenctl.errors import BadInput, note
from sirensim import digital, synth

BAUDS = (512, 1200, 2400)
_UNLAWFUL = (
    "warning: it is unlawful to send a SAME header outside an emergency or an authorised"
    " test (47 CFR 11.45). Play this file only by wire: never on the air, nor aloud near a radio."
)


def sound_of(page: Page, volts: float, baud: int | None) -> tuple[synth.Audio, str]:
    """The page, and what it is in words."""
    return _same(page.rule, volts) if page.kind == SAME else _pocsag(page.rule, volts, baud or 512)


def _same(rule: SameRule, volts: float) -> tuple[synth.Audio, str]:
    event = next((event for event in rule.events if "?" not in event), None)
    if not event:
        raise BadInput("a header needs a whole event, such as TOR, and no wildcard")
    header = f"ZCZC-CIV-{event}-{'-'.join(rule.places)}+0100-{datetime.now(UTC):%j%H%M}-TESTONLY-"
    note(_UNLAWFUL)
    parts = [digital.same(header, volts), synth.silence(1), digital.same("NNNN", volts)]
    return np.concatenate(parts), f"SAME {header} three times, then its end"


def _pocsag(rule: PocsagRule, volts: float, baud: int) -> tuple[synth.Audio, str]:
    message = rule.message.replace("?", "0")
    kind = "numeric" if digital.is_numeric(message) else "text"
    words = f"POCSAG at {baud} bit/s to address {rule.address}, {kind} {message}"
    return digital.pocsag(rule.address, message, baud, volts), words
