"""Reads a page in the one spelling that the card stores. For all others see page_forms.py."""

from sirencard.hardware.lines import FILTERS
from sirencard.settings.pages import (
    AUDIO,
    DTMF,
    DTMF_KEYS,
    HIGHEST_DHZ,
    LINES,
    LOWEST_DHZ,
    MOST_OTP_KEYS,
    MOST_PAGES,
    OTP,
    POCSAG,
    SAME,
    Page,
)
from sirencard.settings.values import decimal, only, undecimal


def _digital_page(kind: str, text: str) -> Page | None:
    from sirencard.settings.stored_rules import stored_pocsag, stored_same

    rule = stored_same(text.upper()) if kind == SAME else stored_pocsag(text.upper())
    if not rule:
        return None
    page = Page(kind, kind + " " + text.upper())
    page.rule = rule
    return page


def stored_page(text: str) -> Page | None:
    """The page whose `text` this is, in lower case."""
    family, _, code = text.partition(" ")
    if family == "dtmf":
        digits = code.upper()
        if only(digits, DTMF_KEYS) and 3 <= len(digits) <= 12 and not only(digits, "?"):
            return Page(DTMF, "dtmf " + digits, digits=digits)
        return None
    if family == "otp":
        digits = code.upper()
        fits = only(digits, DTMF_KEYS[:-1]) and len(digits) <= MOST_OTP_KEYS
        return Page(OTP, "otp " + digits, digits=digits) if fits else None
    if family in (SAME, POCSAG):
        return _digital_page(family, code)
    if family in ("qc2", "ge") and only(code, "0123456789a"):
        from sirencard.settings.codes import tones_of

        format = "ge" if family == "ge" else "motorola"
        return Page(AUDIO, f"{family} {code.upper()}", tones_of(family, code), format)
    parts = text.split("/")
    if len(parts) > 2 or parts[:1] == parts[1:]:
        return None
    if all(part in FILTERS for part in parts):
        return Page(LINES, text, tuple(FILTERS.index(part) for part in parts))
    tones = tuple(undecimal(part, 10) or 0 for part in parts)
    for dhz, part in zip(tones, parts):
        if not LOWEST_DHZ <= dhz <= HIGHEST_DHZ or decimal(dhz, 10) != part:
            return None
    return Page(AUDIO, text, tones)


def stored_pages(text: str) -> tuple[Page, ...] | None:
    """`none`, or stored pages joined by `or`."""
    parts = [] if text == "none" else text.split(" or ")
    if len(parts) > MOST_PAGES:
        return None
    pages = tuple(page for page in map(stored_page, parts) if page)
    return pages if len(pages) == len(parts) else None
