"""What a card would do with some settings, in a technician's words."""

from collections.abc import Iterator

from sirencard.hardware.lines import CONTACTS, FILTERS
from sirencard.settings import Settings
from sirencard.settings.dcs_codes import names_of, word_of
from sirencard.settings.dividers import Tuning
from sirencard.settings.formats import UNBOUNDED_MS, Timing
from sirencard.settings.pages import AUDIO, DTMF, LINES, OTP, Page
from sirencard.settings.readback import digital_words, warnings
from sirencard.settings.table import FUNCTIONS, TARGETS
from sirencard.settings.values import decimal, megahertz, seconds
from sirencard.siren.routing import wiring

_SLOTS = {
    "timer": "The card is in a timer slot, and drives the siren relay itself.",
    "decoder": "The card is in a decoder slot, and pulses P2-4 for the stock timer.",
}


def explain(settings: Settings, named: set[str]) -> Iterator[str]:
    """`named` holds the keys that the owner wrote. The rest are the factory's."""
    yield _SLOTS[settings["slot"]]
    for target in TARGETS:
        key = target + ".page"
        origin = "" if key in named else " [factory page]"
        causes = [_page(settings, page) + origin for page in settings[key]]
        if contacts := _contacts(settings, target):
            causes.append("contact: " + ", ".join(contacts))
        if causes or any(name.startswith(target + ".") for name in named):
            yield f"\n{target}: {_effect(settings, target)}"
            yield from ("  " + cause for cause in causes or ["no page or contact asks for it"])
    notes = [f"Note: {note}" for note in _notes(settings)]
    for paragraph in (list(_reception(settings)), notes, list(filter(None, warnings(settings)))):
        if paragraph:
            yield "\n" + "\n".join(paragraph)


def _contacts(settings: Settings, target: str) -> list[str]:
    return [
        name
        for name in CONTACTS
        if name in wiring(settings["slot"])
        and target == ("cancel" if name == "stop" else settings["contact." + name])
    ]


def _effect(settings: Settings, target: str) -> str:
    if target == "arm":
        if not settings["arm.page"]:
            return "not needed, since there is no arm.page"
        return f"lets a page start the siren for {seconds(settings['arm.time'])}; none can without"
    if target == "disarm":
        return "ends the arming"
    if target == "test":
        return "a silent test, which is logged and moves no relay"
    if target == "report":
        return "asks for the card's status by radio"
    if settings["slot"] == "decoder":
        stands_for = settings["decoder.pulse_on"]
        if (target == "cancel") == (stands_for == "cancel"):
            return f"a page pulses P2-4 for {seconds(settings['decoder.pulse'])}"
        return f"makes no pulse, since this card stands for the {stands_for} decoder"
    if target == "cancel":
        return "stops any signal"
    relay, total, on, off, priority = (
        settings[f"{target}.{name}"] for name in ("relay", "total", "on", "off", "priority")
    )
    relays = "relays 1 and 2" if relay == "both" else f"relay {relay}"
    pattern = f"{seconds(on)} on and {seconds(off)} off" if off and on < total else "steady"
    return f"{relays}, {pattern}, for {seconds(total)}; priority {priority}"


def _page(settings: Settings, page: Page) -> str:
    if page.kind == OTP:
        return f"page: DTMF {page.digits}, then a one-time code of {settings['otp.digits']} digits"
    if page.rule:
        return f"page: {digital_words(page).in_words(page.rule)}"
    if page.kind == DTMF:
        wildcard = ", where ? is any digit" if "?" in page.digits else ""
        return f"page: DTMF {page.digits} in the audio{wildcard}"
    if page.kind == LINES:
        labels = [(FILTERS[line], settings[FILTERS[line]]) for line in page.tones]
        tones = [f"{name} ({decimal(dhz, 10)} Hz)" if dhz else name for name, dhz in labels]
    else:
        tones = [f"{decimal(dhz, 10)} Hz" for dhz in page.tones]
    return (
        "page: "
        + " then ".join(tones)
        + (f" held for {seconds(settings['timing.long'])}" if len(tones) == 1 else "")
        + (" in the audio" if page.kind == AUDIO else "")
        + (f" ({page.text})" if page.format else "")
    )


def _formats(settings: Settings) -> list[str]:
    return sorted({settings.format_of(p) for _, p in settings.pages() if len(p.tones) == 2})


def _reception(settings: Settings) -> Iterator[str]:
    for name in _formats(settings):
        timing = Timing(name, settings)
        first = f"{seconds(timing.first_min)} " + (
            "or more" if timing.first_max >= UNBOUNDED_MS else f"to {seconds(timing.first_max)}"
        )
        yield (
            f"Timing, {name}: the first tone lasts {first};"
            f" the card acts {seconds(timing.hold)} into the second."
        )
    if settings["ctcss"]:
        yield f"A page in the audio counts only with CTCSS {settings.text('ctcss')} Hz."
    if settings["dcs"]:
        names = names_of(word_of(settings["dcs"]))
        same = ", ".join(name for name in names if name != settings["dcs"])
        yield f"A page in the audio counts only with DCS {settings['dcs']} (alike: {same})."
    if settings["test.within"]:
        yield f"It is a fault if none of these pages is heard for {settings.text('test.within')}."
    if settings["monitor"] == "yes":
        call = settings["report.call"]
        sends = f", and reports by radio as {call}" if call else ""
        yield f"The monitor board is fitted{sends}."
    if settings["invert"]:
        yield f"Active when high: {settings.text('invert')}."
    if settings["radio.frequency"]:
        tuning = Tuning(settings)
        yield (
            f"The receiver is tuned to {megahertz(tuning.channel_hz)},"
            f" with CLK0 at {megahertz(tuning.lo_hz)}."
        )


def _notes(settings: Settings) -> Iterator[str]:
    pages = settings.pages()
    starts = any(target in FUNCTIONS for target, _ in pages)
    if settings["slot"] == "timer" and not starts:
        yield "no page starts the siren. Only contacts, or stock decoders on START, can."
    if settings["slot"] == "timer" and starts and not settings["cancel.page"]:
        yield "there is no cancel.page, so the card hears no cancel by radio."
    for target in dict.fromkeys(target for target, page in pages if page.kind == OTP):
        if not settings[target + ".key"]:
            yield f"{target} needs a key, unless the card has one: sirenctl codes {target}."
    lines = sorted({FILTERS[n] for _, page in pages if page.kind == LINES for n in page.tones})
    for gate in ("ctcss", "dcs"):
        if settings[gate] and lines:
            yield f"{gate} does not guard the pages that come by filter lines."
    for name in lines:
        if not settings[name]:
            yield f"{name} has no tone set. The card needs none, but `sirenctl sim` does."
