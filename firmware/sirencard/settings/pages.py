"""The kinds of page, and what a page can ask for."""

from sirencard.settings.values import digits_match as digits_match

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

LINES = "lines"
AUDIO = "audio"
DTMF = "dtmf"
OTP = "otp"  # `digits` are the keys before a one-time code
SAME = "same"
POCSAG = "pocsag"

# What a page can ask for.
FUNCTIONS = ("alert", "attack", "fire", "growl", "aux1", "aux2")
TARGETS = FUNCTIONS + ("cancel", "arm", "disarm", "test", "report")

LOWEST_DHZ = 2820
HIGHEST_DHZ = 30_000
MOST_PAGES = 4
MOST_OTP_KEYS = 8
MAX_TONES = 24  # in the audio; their bits, and two more, must fit a small integer
DTMF_KEYS = "0123456789ABCD*#?"


class Page:
    """`tones` holds line numbers from 0 for LINES, tenths of a hertz for AUDIO.

    `format` is set where a paging code brings its own timing. A digital page has a `rule`.
    """

    rule: "Any" = None

    def __init__(
        self, kind: str, text: str, tones: tuple[int, ...] = (), format: str = "", digits: str = ""
    ) -> None:
        self.kind = kind
        self.text = text
        self.tones = tones
        self.format = format
        self.digits = digits
