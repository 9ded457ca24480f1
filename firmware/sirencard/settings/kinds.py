"""The kinds of value that a setting takes. Each parses, shows and describes its values.

Only what `show` writes is parsed here, since that is all that a boot meets. Other
spellings, and the causes of refusals, are in modules that are loaded when one is typed.
"""

from sirencard.hardware.lines import LINES, bit, names
from sirencard.settings.pages import MOST_PAGES
from sirencard.settings.stored_pages import stored_pages
from sirencard.settings.values import HIDDEN, Refused, decimal, quoted, undecimal

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any


SHORTEST_KEY_BYTES = 10
LONGEST_KEY_BYTES = 64


class Kind:
    def parse(self, text: str) -> "Any":
        """The value of some lower-case text, or Refused."""
        raise NotImplementedError

    def show(self, value: "Any") -> str:
        """Text that parses back to `value`."""
        return str(value)

    def accepts(self) -> str:
        raise NotImplementedError


class Number(Kind):
    """A multiple of `step` from `low` to `high`, or None for the word `absent`."""

    def __init__(
        self, units: dict[str, int], unit: str, low: int, high: int, step: int = 1, absent: str = ""
    ) -> None:
        self._units = units
        self._unit = unit
        self._low = low
        self._high = high
        self._step = step
        self._absent = absent

    def parse(self, text: str) -> int | None:
        if self._absent and text == self._absent:
            return None
        value = undecimal(text, self._units[""])
        if value is None:
            from sirencard.settings import spelling

            value = spelling.number(text, self._units, self._high, self._absent, self.accepts())
            if value is None:
                return None
        if not self._low <= value <= self._high or value % self._step:
            raise Refused(f"it takes {self.accepts()}, not {quoted(text)}")
        return value

    def show(self, value: int | None) -> str:
        if value is None:
            return self._absent
        return decimal(value, self._units[""], 3 if self._unit == "MHz" else 0)

    def accepts(self) -> str:
        scale = self._units[""]
        text = f"{decimal(self._low, scale)} to {decimal(self._high, scale)} {self._unit}".strip()
        if self._step > 1:
            text += " in steps of " + decimal(self._step, scale)
        return text + (", or " + self._absent if self._absent else "")


class SpanOrCall(Kind):
    """None, or whichever of the two in site_values.py."""

    def __init__(self, span: bool, accepts: str) -> None:
        self._span = span
        self._accepts = accepts + ", or none"

    def parse(self, text: str) -> "int | str | None":
        if text == "none":
            return None
        from sirencard.settings.site_values import parse_call_sign, parse_span

        return (parse_span if self._span else parse_call_sign)(text, self._accepts)

    def show(self, value: "int | str | None") -> str:
        if not isinstance(value, int):
            return value or "none"
        from sirencard.settings.site_values import show_span

        return show_span(value)

    def accepts(self) -> str:
        return self._accepts


class Choice(Kind):
    def __init__(self, *words: str) -> None:
        self._words = words

    def parse(self, text: str) -> str:
        if text in self._words:
            return text
        from sirencard.settings import spelling

        return spelling.choice(text, self._words, self.accepts())

    def accepts(self) -> str:
        return ", ".join(self._words[:-1]) + " or " + self._words[-1]


class Pages(Kind):
    def parse(self, text: str) -> "Any":
        pages = stored_pages(text)
        if pages is not None:
            return pages
        from sirencard.settings.page_forms import parse_pages

        return parse_pages(text)

    def show(self, value: "Any") -> str:
        return " or ".join(page.text for page in value) or "none"

    def accepts(self) -> str:
        return f"up to {MOST_PAGES} pages joined by 'or', or none"


class Secret(Kind):
    """Bytes that are never shown, or None."""

    def parse(self, text: str) -> bytes | str | None:
        if text == "none":
            return None
        if text == HIDDEN:
            return HIDDEN
        from sirencard.settings.secrets import parse_key

        return parse_key(text, SHORTEST_KEY_BYTES, LONGEST_KEY_BYTES)

    def show(self, value: bytes | None) -> str:
        return HIDDEN if value else "none"

    def accepts(self) -> str:
        return "a secret in base 32, or none"


class DcsCode(Kind):
    def parse(self, text: str) -> str | None:
        if text == "none":
            return None
        if len(text) > 4 or text[-1] > "9":  # not as it is stored
            from sirencard.settings.spelling import NOTHING

            if text in NOTHING:
                return None
        from sirencard.settings.dcs_codes import parse_code

        return parse_code(text)

    def show(self, value: str | None) -> str:
        return value or "none"

    def accepts(self) -> str:
        return "a code such as 023, I023, D023N or D023I, or none"


class Lines(Kind):
    def parse(self, text: str) -> int:
        mask = 0
        for name in () if text == "none" else text.split():
            if name not in LINES:
                from sirencard.settings import spelling

                return spelling.lines(text)
            mask |= bit(name)
        return mask

    def show(self, value: int) -> str:
        return " ".join(names(value)) or "none"

    def accepts(self) -> str:
        return "names of input lines, or none"


class Switches(Kind):
    """A DIP switch of the old timer card, as the milliseconds that it sets."""

    def __init__(self, weights: tuple[int, ...], counts_up: bool) -> None:
        self._weights = weights
        self._counts_up = counts_up

    def parse(self, text: str) -> int:
        from sirencard.settings import spelling

        ups = spelling.switches(text, len(self._weights), self.accepts())
        return 1000 * sum(weight for weight, up in zip(self._weights, ups) if up == self._counts_up)

    def show(self, value: int) -> str:
        if value % 1000 or value > 1000 * sum(self._weights):
            return "none"  # the old card cannot be set to this
        return "".join(
            "U" if bool(value // 1000 & weight) == self._counts_up else "D"
            for weight in self._weights
        )

    def accepts(self) -> str:
        return f"{len(self._weights)} positions from the left, each U (up, closed) or D (down)"
