"""A page as an owner writes it. It is read as it was meant, or refused with the cause.

The worst slip is a pair that becomes one long tone, which other stations then send.
So whatever could be two tones is never taken for one.
"""

from sirencard.hardware.lines import FILTERS
from sirencard.settings.codes import tones_of
from sirencard.settings.pages import (
    DTMF_KEYS,
    HIGHEST_DHZ,
    LOWEST_DHZ,
    MOST_OTP_KEYS,
    MOST_PAGES,
    Page,
)
from sirencard.settings.quantities import DIGITS, parse_number
from sirencard.settings.spelling import NOTHING
from sirencard.settings.stored_pages import stored_page
from sirencard.settings.values import (
    DECIHERTZ,
    LONGEST_VALUE,
    Refused,
    decimal,
    only,
    quoted,
    unknown,
)

_FORMS = "write it as filter1/filter2, 1153.4/1285.8, one long tone, qc2 265, ge 123 or dtmf 911#"
_PAIR_OR_EITHER = "for one tone after the other write A/B, and for either long tone A or B"
_THEN = (" then ", "->", ">", "-", ";", "\\", ", ")
_QUICK_CALL = ("quickcall", "quikcall", "qc")
_GE = ("getype99", "type99", "get99", "ge")
_FIVE_TONE = ("5tone", "fivetone", "selcall", "zvei", "ccir", "eea", "eia")


def _after(text: str, names: tuple[str, ...]) -> str | None:
    """What follows one of these names, whatever spaces and hyphens are inside it."""
    for name in names:
        rest = text
        for letter in name:
            rest = rest.lstrip(" -")
            if rest[:1] != letter:
                break
            rest = rest[1:]
        else:
            return rest.lstrip(" -:=")
    return None


def _dtmf(text: str) -> str:
    keys = text.replace("-", " ").split()
    digits = "".join(keys if all(len(key) == 1 for key in keys) else text.split()).upper()
    if not only(digits, DTMF_KEYS):
        raise Refused(
            f"DTMF digits are 0 to 9, A to D, * and #, or ? for any; not {quoted(digits)}"
        )
    if not 3 <= len(digits) <= 12:
        raise Refused(f"a DTMF page has 3 to 12 digits, not {len(digits)}")
    if only(digits, "?"):
        raise Refused("a DTMF page of wildcards alone would answer every station's page")
    return "dtmf " + digits.lower()


def _one_time(text: str) -> str:
    keys = "".join(text.split())
    if not only(keys.upper(), DTMF_KEYS[:-1]) or len(keys) > MOST_OTP_KEYS:
        raise Refused(
            f"otp takes the 1 to {MOST_OTP_KEYS} DTMF keys that come before the code, as in otp 47,"
            + " with no wildcard. The code and the secret key are not written here"
        )
    return "otp " + keys


def _code(family: str, text: str) -> str:
    code = "".join(text.split())
    tones_of(family, code)  # for its refusals
    return family + " " + code


def _quick_call(rest: str, text: str) -> str:
    """`rest` follows the family's name. Its first 2 may be the family's or the code's."""
    packed = rest[:1] == "2" and len(rest) > 3 and " " not in rest
    if packed or rest[:2] in ("ii", "2 ", "2-", "2:"):
        return _code("qc2", rest[2 if rest[0] == "i" else 1 :].lstrip(" -:"))
    if rest[:1] == "i" or rest == "1" or rest[:2] in ("1 ", "1-", "1:"):
        raise Refused("Quick Call I sends two tones at once, which is not supported")
    if rest[:1] == "2" and len(rest) == 3 and text[-4] != " ":
        raise Refused(
            f"{quoted(text)} is unclear: write qc2 {rest}, or for the group call qc2 {rest[1:]}"
        )
    if rest[:1] == "2" and len(rest) < 3 and text[-len(rest) - 1] != " ":
        return _code("qc2", rest[1:])  # too short for a code
    return _code("qc2", rest)


def _split(text: str) -> list[str]:
    """The tones of a page, however they are parted."""
    if "/" in text:
        return [part.strip() for part in text.split("/")]
    for mark in _THEN:
        if mark in text[1:]:
            return [part.strip() for part in text.split(mark)]
    parts: list[str] = []
    for word in text.split():
        # `filter 1`, `600 hz` and the `1 153.4` of some spreadsheets are each one tone.
        if parts and (word in DECIHERTZ or parts[-1] == "filter" or len(parts[-1]) == 1):
            parts[-1] += " " + word
        else:
            parts.append(word)
    if len(parts) == 1 and "," in text:
        halves = text.split(",")
        if all(len(half) > 3 and not only(half, DIGITS) for half in halves):
            return halves
        if len(halves) > 2 or all(len(half) > 2 for half in halves):
            raise Refused(f"the comma in {quoted(text)} is unclear: {_PAIR_OR_EITHER}")
    return parts


def _line(text: str) -> str:
    name = "".join(text.replace("_", " ").split())
    if name not in FILTERS:
        raise unknown("filter line", name, FILTERS)
    return name


def _tone(text: str, alone: bool) -> str:
    keys = alone and only(text.upper(), DTMF_KEYS)
    if keys and (text[0] == "0" or not only(text, DIGITS)):
        raise Refused(f"{quoted(text)} is no tone in Hz. For DTMF, write dtmf {text[:12].upper()}")
    dhz = parse_number(text, DECIHERTZ, exact=False)
    if not LOWEST_DHZ <= dhz <= HIGHEST_DHZ:
        message = f"a tone is 282 to 3000 Hz, not {quoted(text)}"
        if keys and 3 <= len(text) <= 12:
            message += f". For DTMF, write dtmf {text}"
            message += {3: "; for a code, qc2 " + text, 5: "; five-tone is not supported"}.get(
                len(text), ""
            )
        raise Refused(message)
    whole, _, second = text.partition(".")
    if (
        alone
        and only(second, DIGITS)
        and len(second) in (3, 4)
        and second[1:].strip("0")
        and LOWEST_DHZ <= 10 * int(second) <= HIGHEST_DHZ
    ):
        raise Refused(
            f"{quoted(text)} is unclear: for two tones write {whole}/{second},"
            + f" and for one long tone {decimal(dhz, 10)}"
        )
    return decimal(dhz, 10)


def _tones(text: str) -> str:
    if "+" in text[1:] or "&" in text:
        raise Refused(
            f"{quoted(text)} is no page: two tones at once, as in Quick Call I, are not supported."
            + " For one tone after the other, write A/B"
        )
    if " and " in text or (text[:1] in "[(" and "/" not in text):
        raise Refused(f"{quoted(text)} is unclear: {_PAIR_OR_EITHER}")
    long_tone = _after(text, ("onelongtoneof", "onelongtone", "longtone", "long"))
    parts = _split(text) if long_tone is None else [long_tone]
    named = [part[:1].isalpha() for part in parts]
    if not all(parts) or not all(part[0] in DIGITS + ".+-*#?f" for part in parts):
        hint = "for DTMF, write dtmf " + text.upper() if only(text.upper(), DTMF_KEYS) else _FORMS
        raise Refused(f"{quoted(text)} is no page: {hint}")
    if len(parts) > 2:
        raise Refused(
            f"{quoted(text)} is no page: three or more tones in a row, as in five-tone,"
            + " are not supported. For several pages, join them with or"
        )
    if all(named):
        parts = [_line(part) for part in parts]
    elif any(named):
        raise Refused(f"{quoted(text)} mixes a filter line with a tone in the audio")
    else:
        parts = [_tone(part, len(parts) == 1) for part in parts]
    if parts[:1] == parts[1:]:
        raise Refused(f"{quoted(text)} has the same tone twice; for one long tone, write it once")
    return "/".join(parts)


def _as_stored(text: str) -> str:
    rest = _after(text, ("dtmf",))
    if rest is not None:
        return _dtmf(rest)
    rest = _after(text, ("otp", "hotp"))
    if rest is not None:
        return _one_time(rest)
    rest = _after(text, ("eas/same", "eassame", "same", "eas"))
    if rest is not None:
        from sirencard.settings import same_words

        return same_words.as_stored(rest)
    rest = _after(text, ("pocsag",))
    if rest is not None:
        from sirencard.settings import pocsag_words

        return pocsag_words.as_stored(rest)
    rest = _after(text, _QUICK_CALL)
    if rest is not None:
        return _quick_call(rest, text)
    rest = _after(text, _GE)
    if rest is not None:
        return _code("ge", rest[2:] if rest[:3] == "99 " and len(rest) > 5 else rest)
    if _after(text, _FIVE_TONE) is not None:
        raise Refused("five-tone calls are not supported: " + _FORMS)
    return _tones(text)


def parse_page(text: str) -> Page:
    text = " ".join(text.lower().split())
    page = stored_page(_as_stored(text)) if text else None
    if not page:
        raise Refused(f"{quoted(text)} is no page: {_FORMS}")
    return page


def parse_pages(text: str) -> tuple[Page, ...]:
    """`none`, or pages joined by `or`."""
    text = " ".join(text.lower().split())
    if text in NOTHING:
        return ()
    parts = text.split(" or ")
    if len(parts) > MOST_PAGES:
        raise Refused(f"at most {MOST_PAGES} pages fit, not {len(parts)}")
    pages = tuple(parse_page(part) for part in parts)
    if len(" or ".join(page.text for page in pages)) > LONGEST_VALUE:
        raise Refused(f"written out in full, that has more than {LONGEST_VALUE} characters")
    return pages
