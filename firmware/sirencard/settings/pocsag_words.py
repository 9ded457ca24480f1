"""POCSAG pages in an owner's words: as typed, as said back, and what is doubtful in them."""

from sirencard.settings.stored_rules import HIGHEST_ADDRESS, RESERVED, is_plain, is_quoted
from sirencard.settings.values import Refused, only, quoted

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator
    from typing import Any

    from sirencard.settings.pocsag_rule import PocsagRule

_FORM = "write the address and then the whole message, as in pocsag 1234567 [30001]"
_FEWEST_FIXED = 3
_FC_NO_SIGNAL = {"96": "poll", "97": "reset", "98": "quiet test", "99": "cancel"}


def as_stored(text: str) -> str:
    """`text` is in lower case, and follows the word `pocsag`."""
    if text.lstrip("0123456789")[:1] == "[":
        text = text.replace("[", " [", 1)
    number, _, message = text.partition(" ")
    number = number.rstrip(",:")
    if not only(number, "0123456789") or int(number) > HIGHEST_ADDRESS:
        raise Refused(f"a POCSAG address is 0 to {HIGHEST_ADDRESS}, not {quoted(number)}: {_FORM}")
    if int(number) & ~7 in RESERVED:
        raise Refused(f"no pager can have address {number}: POCSAG keeps it for its own use")
    while is_quoted(message):
        message = message[1:-1].strip()
    if not message.strip("? "):
        raise Refused("an address alone is too easily heard by mistake: " + _FORM)
    if not is_plain(message):
        raise Refused(
            "in a message, write ? for an accent, a double quote, a backslash or a lone ="
        )
    if "or" in message.split():
        raise Refused("the word or joins two pages: inside a message, write o? for it")
    return f"pocsag {int(number)} {message}"


def _fc_function(message: str) -> str:
    """The FF of a Federal Signal FC's [UUUFF]."""
    fits = len(message) == 7 and message[0] + message[6] == "[]"
    return message[4:6] if fits and only(message[1:6], "0123456789?") else ""


def in_words(rule: "PocsagRule") -> str:
    message = rule.message
    words = f"the whole POCSAG message {message}"
    if _fc_function(message):
        words += f" (on an FC, unit {message[1:4]} and function {message[4:6]})"
    words += f", sent to address {rule.address}, in the audio"
    return words + (", where ? is any character" if "?" in rule.message else "")


def doubts(
    settings: "Any", key: str, rule: "PocsagRule", sounds: bool
) -> "Iterator[tuple[str, str]]":
    """Each is another key that has a part in it, and the words that follow the page."""
    function = _fc_function(rule.message)
    silent = [
        name
        for code, name in sorted(_FC_NO_SIGNAL.items())
        if function and function[0] in ("?", code[0]) and function[1] in ("?", code[1])
    ]
    if rule.address in (512, 1200, 2400):
        yield key, ": that address looks like a bit rate, which the card finds by itself"
    if sounds and silent:
        yield key, f": an FC's {' or '.join(silent)} will sound the siren"
    if "?" in rule.message and len(rule.message.replace("?", "")) < _FEWEST_FIXED:
        yield key, ": with a wildcard and so few fixed characters, other messages can match it"
    for gate in ("ctcss", "dcs"):
        if settings[gate]:
            yield gate, f", which {gate} does not guard: POCSAG cannot be sent with it"
