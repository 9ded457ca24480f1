"""Reads a SAME or POCSAG page in the one spelling that the card stores."""

from sirencard.settings.values import only

TYPE_CHECKING = False
if TYPE_CHECKING:
    from sirencard.settings.pocsag_rule import PocsagRule
    from sirencard.settings.same_rule import SameRule

EVENTS = (
    "ADR AVA AVW BLU BZW CAE CDW CEM CFA CFW DMO DSW EAN EAT EQW EVI EWW FFA FFS FFW FLA FLS FLW"
    " FRW FSW FZW HLS HMW HUA HUW HWA HWW LAE LEW MEP NAT NIC NMN NPT NST NUW RHW RMT RWT SMW SPS"
    " SPW SQW SSA SSW SVA SVR SVS TOA TOE TOR TRA TRW TSA TSW VOW WSA WSW"
)
LETTERS = "ABCDEFGHIJKLMNOPQRSTUVWXYZ"
HIGHEST_ADDRESS = (1 << 21) - 1
RESERVED = (2_007_664, 2_045_056)  # each, and the next seven, is sent as the idle or the sync word


def stored_same(text: str) -> "SameRule | None":
    """`text` is in capitals, and follows the word `same`."""
    from sirencard.settings.same_rule import SameRule

    words = text.split(" ")
    events = [w for w in words if _is_event(w)]
    places = [w for w in words if len(w) == 6 and only(w, "0123456789")]
    if events and places and events + places == words and len(set(words)) == len(words):
        return SameRule(events, places)
    return None


def _is_event(word: str) -> bool:
    return len(word) == 3 and only(word, LETTERS + "?") and ("?" in word or word in EVENTS)


def is_quoted(text: str) -> bool:
    return len(text) > 1 and text[0] == text[-1] and text[0] in "\"'"


def is_plain(text: str) -> bool:
    """Whether it stays text in a settings file, and in the card's replies."""
    return " = " not in f" {text} " and all(" " <= c <= "~" and c not in '"\\' for c in text)


def stored_pocsag(text: str) -> "PocsagRule | None":
    """`text` is in capitals, and follows the word `pocsag`."""
    from sirencard.settings.pocsag_rule import PocsagRule

    number, _, message = text.partition(" ")
    if not only(number, "0123456789") or len(number) > 7 or str(int(number)) != number:
        return None
    if int(number) > HIGHEST_ADDRESS or int(number) & ~7 in RESERVED:
        return None
    tidy = message == " ".join(message.split()) and not is_quoted(message)
    if not (tidy and message.strip("? ") and is_plain(message)):
        return None
    if message == "OR" or message[:3] == "OR " or message[-3:] == " OR":
        return None  # beside another page it would be read as what joins them
    return PocsagRule(int(number), message)
