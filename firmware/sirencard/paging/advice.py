"""The settings that make the card answer a page that `listen` heard.

They are tried in order, from the card's present ones through the named formats to windows
drawn closely around what was heard. The first that passes a rehearsal is advised.
"""

from sirencard.paging.rehearsal import would_act
from sirencard.settings.channels import tolerance
from sirencard.settings.formats import FORMAT_NAMES, FORMATS, UNBOUNDED_MS, Timing
from sirencard.settings.pages import AUDIO, HIGHEST_DHZ, LOWEST_DHZ
from sirencard.settings.stored_pages import stored_page
from sirencard.settings.values import decimal

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Generator, Iterator
    from typing import Any

    from sirencard.paging.heard import HeardPage
    from sirencard.settings import Settings
    from sirencard.settings.pages import Page

    Changes = dict[str, Any]

_FIRST = ("timing.first_min", "timing.first_max")
_RUN_ON = ("timing.run_on_min", "timing.run_on_max")
_HOLD, _LONG, _GAP, _TOLERANCE = "timing.hold", "timing.long", "timing.gap", "audio.tolerance"
_MARGIN_MS = 50
_WIDEST_GAP_MS = 1500
_SHORTEST_LONG_MS = 1000

CUT_SHORT = "its end was not heard, so nothing is advised"
_OUT_OF_RANGE = "it is out of range: the card takes tones of 282 to 3000 Hz"
_TOO_CLOSE = "the card cannot tell tones apart that follow each other within 1.5%"
_NO_WAY = "no setting is sure to take it as it was sent: ask dispatch for a pause between pages"
_DIGITAL = "a digital link seems to have moved these tones: use them as heard, not from a list"


class Advice:
    """`changes` are parsed settings, none if nothing would work. `notes` are for the owner."""

    def __init__(self, settings: "Settings", changes: "Changes", notes: list[str]) -> None:
        self.changes = changes
        self.notes = notes
        self.texts: list[tuple[str, str]] = []  # in an order in which each can be set alone
        keys = sorted(changes)
        keys.sort(key=lambda key: (not key.endswith(".page"), key))
        while keys:
            for key in keys:
                changed = settings.merged({key: changes[key]})
                if _is_possible(Timing(changed["format"], changed)):
                    break
            keys.remove(key)
            settings = changed
            text = changed.text(key)
            if key.endswith(".page") and text[0].isdigit():  # with the decimal that listen shows
                text = "/".join(decimal(dhz, 10, 1) for dhz in changes[key][0].tones)
            self.texts.append((key, text))

    def lines(self) -> list[str]:
        lines = [f"  set {key} {text}" for key, text in self.texts]
        return lines + ["  note: " + note for note in self.notes]


def limits(settings: "Settings", page: "Page") -> tuple[int, ...]:
    """What the card allows that page, as figures of which a greater always allows more."""
    timing = Timing(settings.format_of(page), settings)
    reach = tolerance(settings, page) if page.kind == AUDIO else 0
    if len(page.tones) < 2:
        return (-timing.long, reach) if page.tones else ()
    run_on = (-timing.run_on_min, timing.run_on_max) if timing.run_on_max else (-UNBOUNDED_MS, 0)
    return (-timing.first_min, timing.first_max, -timing.hold, timing.gap, reach) + run_on


def _page(text: str) -> "Page":
    page = stored_page(text.lower())
    assert page
    return page


def _is_possible(timing: Timing) -> bool:
    if timing.run_on_max and not 0 < timing.run_on_min <= timing.run_on_max:
        return False
    return timing.first_min <= timing.first_max


def _around(keys: tuple[str, str], ms: int) -> "Changes":
    reach = max(ms // 10, 100)
    return {keys[0]: max((ms - reach + 25) // 50 * 50, 100), keys[1]: (ms + reach + 25) // 50 * 50}


def _most_of(ms: int) -> int:
    step = 100 if ms > 1000 else 50
    return min(ms * 17 // 20, ms - _MARGIN_MS) // step * step


def _timings(page: "HeardPage", settings: "Settings") -> "Iterator[Changes]":
    """Ways to time the page, the least changed first."""
    first = page.run[3 * page.at + 1]
    if len(page.dhz) == 1:
        yield {}
        if _most_of(first) >= _SHORTEST_LONG_MS and not page.cut:
            yield {_LONG: _most_of(first)}
        return
    gap, second = page.run[3 * page.at + 3], page.run[3 * page.at + 4]
    base: Changes = {}
    if gap + _MARGIN_MS > settings[_GAP]:
        base[_GAP] = min((gap + 145) // 50 * 50, _WIDEST_GAP_MS)
    if page.code.startswith("ge") and page.format == "ge":
        yield dict(base, format="ge")
    elif page.code.startswith("qc2") and page.format == "motorola":
        yield dict(base, format="motorola")
    elif settings["format"] != "loose":
        yield dict(base)
    for key in _FIRST + _RUN_ON + (_HOLD,):
        base[key] = None
    if page.format:
        yield dict(base, format=page.format)
        if page.ran_on or first > FORMATS[FORMAT_NAMES.index(page.format)][2] + _MARGIN_MS:
            yield dict(base, format=page.format, **_around(_RUN_ON, first))
    if page.cut:
        return
    base["format"], shortest, longest, _, _, hold = FORMATS[0]
    if second - _MARGIN_MS < hold:
        base[_HOLD] = max(_most_of(second), 100)
    if shortest + _MARGIN_MS <= first <= longest - _MARGIN_MS:
        yield dict(base)
    base.update(_around(_FIRST, first))
    if base[_FIRST[1]] >= FORMATS[0][3]:
        base[_RUN_ON[1]] = 0
    yield dict(base)
    base[_HOLD] = min(_most_of(second), 10_000)  # so that fewer of the tones before end a page
    yield base


def _closest_neighbour(page: "HeardPage") -> int:
    """How far a tone of the page is from a different one next to it, in hundredths of a percent."""
    tones = [page.run[i] for i in range(2, len(page.run), 3)]
    closest = 10_000
    for i in range(max(page.at, 1), min(page.at + len(page.dhz) + 1, len(tones))):
        apart = 10_000 * abs(tones[i] - tones[i - 1]) // min(tones[i], tones[i - 1])
        if apart > 80 and page.run[3 * i] < _WIDEST_GAP_MS:
            closest = min(closest, apart)
    return closest


def _is_from_a_vocoder(page: "HeardPage") -> bool:
    """It moves each tone to a multiple of 31.25 Hz. Round numbers are there anyway."""
    return (
        len(page.dhz) == 2
        and all((2 * dhz + 6) % 625 <= 12 for dhz in page.dhz)
        and any((dhz + 10) % 1250 > 20 for dhz in page.dhz)
    )


def advise(page: "HeardPage", settings: "Settings", target: str) -> "Generator[None, None, Advice]":
    """What to change in `settings` for the page to ask for `target`. It yields often."""
    key = target + ".page"
    if page.unfit:
        return Advice(settings, {}, [page.unfit])
    if page.digits or page.written:
        return Advice(settings, {key: (_page(page.text()),)}, list(page.notes))
    if not all(LOWEST_DHZ <= dhz <= HIGHEST_DHZ for dhz in page.dhz):
        return Advice(settings, {}, [_OUT_OF_RANGE])
    if page.cut and len(page.dhz) == 2 and not page.format:
        return Advice(settings, {}, [CUT_SHORT])
    apart = _closest_neighbour(page)
    if apart < 150:
        return Advice(settings, {}, [_TOO_CLOSE])
    for changes in _timings(page, settings):
        format = changes.get("format", settings["format"])
        written = _page(page.code or page.text())
        if len(page.dhz) == 2 and written.format != format:
            written = _page(page.text())
        if written.format:  # a code brings its own
            changes.pop("format", None)
        changes[key] = (written,)
        if apart < 170 and tolerance(settings.merged(changes), written) > 5:
            changes[_TOLERANCE] = 5
        new = settings.merged(changes)
        timing = Timing(new.format_of(written), new)
        permille = tolerance(new, written)
        if (yield from would_act(page, target, timing, permille, new["timing.dropout"])):
            notes = [_DIGITAL] if not page.code and _is_from_a_vocoder(page) else []
            if _LONG in changes:
                notes.append("a dispatcher's alert tone is like this: be sure that it is your page")
            changed = {k: value for k, value in changes.items() if k == key or value != settings[k]}
            return Advice(settings, changed, notes)
    return Advice(settings, {}, [CUT_SHORT if page.cut else _NO_WAY])
