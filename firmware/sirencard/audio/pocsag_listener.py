"""What `listen` says of POCSAG messages. They are shown, and never logged."""

from sirencard.audio.meter import millivolts
from sirencard.paging.heard import HeardPage
from sirencard.settings.stored_rules import stored_pocsag
from sirencard.settings.values import LONGEST_VALUE, only

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from sirencard.audio.digital_listener import DigitalListener
    from sirencard.audio.pocsag import Message, PocsagDecoder

_PREAMBLE_BITS = 700  # with the sync word
_LONGEST_PREAMBLE_MS = 6000
_MOST_SPANS = 4
_DROOP_PERCENT = -60  # in the modem's `tail`


class Teller:
    def __init__(self, listener: "DigitalListener") -> None:
        self._listener = listener
        self._overhear = self._report  # each binding would allocate
        self._spans: list[list[int]] = []  # each transmission's preamble, first sync word and end

    def hear(self, decoder: "PocsagDecoder") -> None:
        decoder.overhear = self._overhear
        now, spans = self._listener.now, self._spans
        for message in decoder.messages:
            if message.place >= 0:
                if not spans or now - spans[-1][2] > 200:
                    spans.append([now - 1000 * _PREAMBLE_BITS // message.modem.baud, now, now])
                    del spans[:-_MOST_SPANS]
                spans[-1][2] = now

    def finish(self, decoder: "PocsagDecoder") -> None:
        for message in decoder.messages:
            if message.address >= 0:
                self._report(message, False)

    def explains(self, event: str, ms: int, fields: "dict[str, Any]") -> bool:
        """A preamble is a steady tone, and idle words have the lines of a CTCSS."""
        end = ms + round(1000 * sum(fields.get("seconds", ())))
        if event in ("unsupported", "ctcss"):  # which have no length
            end += _LONGEST_PREAMBLE_MS
        for preamble, sync, last in self._spans if event not in ("same", "pocsag") else ():
            if ms < last and (ms > preamble - 100 or end > sync - 200):
                return True
        return False

    def _report(self, message: "Message", whole: bool) -> None:
        modem = message.modem
        digits, text = message.digits().strip(), message.text()
        numeric = _is_numeric(digits, text, message.function)
        shown = "".join(c if " " <= c <= "~" else "?" for c in (digits if numeric else text))
        filtered = modem.tail() < _DROOP_PERCENT
        fields = {
            "address": message.address,
            "function": message.function,
            "baud": modem.baud,
            "message": shown,
            "numeric": numeric,
            "whole": whole,
            "filtered": filtered,
            "mv": millivolts(16 * min(modem.size(), 2047) ** 2),
        }
        words = f"address {message.address}, function {message.function}, {modem.baud} bit/s, "
        words += f"{fields['mv']} mV" + ("" if whole else ", damaged or cut short")
        if filtered:
            words += ", low notes lost (discriminator audio is surer)"
        words += f", {'numeric' if numeric else 'text'} '{shown}'" if shown else ", no message"
        ms = self._listener.now - 34_000 * (message.count + 2) // modem.baud
        page = _as_page(message.address, shown) if whole else None
        self._listener.report("pocsag", ms, fields, words, page)


def _is_numeric(digits: str, text: str, function: int) -> bool:
    """Networks differ in what a function means, so the plainer reading counts for more."""
    if digits[:1] + digits[-1:] == "[]" and only(digits[1:-1], "0123456789"):
        return True
    odd_digits = 100 * sum(c in "*U[]" for c in digits) // max(len(digits), 1)
    odd_letters = sum(not (c.isalpha() or c.isdigit() or c in " .,:-/") for c in text)
    odd_text = 100 * odd_letters // len(text) if text else 100
    return odd_digits + (15 if function else -10) < odd_text


def _as_page(address: int, message: str) -> HeardPage:
    """`?` takes the place of whatever could be read as more than text."""
    page = HeardPage()
    words = ["O?" if word == "OR" else word for word in message.upper().split()]
    plain = "".join("?" if c in "\"'`\\#=;$" else c for c in " ".join(words))
    page.written = f"pocsag {address} {plain}"[: LONGEST_VALUE + 1]
    if not plain:
        page.unfit = "an address alone is too easily heard by mistake to be a page"
    elif len(page.written) > LONGEST_VALUE or not stored_pocsag(page.written[7:]):
        page.unfit = "that message is too long, or too odd, to be a page"
    return page
