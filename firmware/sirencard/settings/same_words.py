"""SAME pages in an owner's words: as typed, as said back, and what is doubtful in them."""

from sirencard.settings.same_rule import TESTS, takes
from sirencard.settings.stored_rules import EVENTS, LETTERS
from sirencard.settings.values import Refused, only, quoted

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator
    from typing import Any

    from sirencard.settings.same_rule import SameRule

    # Another key that has a part in each, and the words that follow the page.
    _Doubts = Iterator[tuple[str, str]]

_FORM = "write the events and then the places, with no or between, as in same TOR EWW 031019"
_PARTS = "north-west north north-east west centre east south-west south south-east"
# A code, then its name. One string takes far less heap than a dictionary.
_NAMES = (
    "|ADRadministrative message|AVAavalanche watch|AVWavalanche warning|BLUblue alert"
    "|BZWblizzard warning|CAEchild abduction emergency|CDWcivil danger warning"
    "|CEMcivil emergency|CFAcoastal flood watch|CFWcoastal flood warning|DMOpractice"
    "|DSWdust storm warning|EANnational emergency|EATend of a national emergency"
    "|EQWearthquake warning|EVIimmediate evacuation|EWWextreme wind warning"
    "|FFAflash flood watch|FFSflash flood statement|FFWflash flood warning|FLAflood watch"
    "|FLSflood statement|FLWflood warning|FRWfire warning|FSWflash freeze warning"
    "|FZWfreeze warning|HLShurricane statement|HMWhazardous materials warning"
    "|HUAhurricane watch|HUWhurricane warning|HWAhigh wind watch|HWWhigh wind warning"
    "|LAElocal area emergency|LEWlaw enforcement warning|MEPmissing person"
    "|NATnational audible test|NICnational information message|NMNnetwork message"
    "|NPTnational test|NSTnational silent test|NUWnuclear plant warning"
    "|RHWradiation warning|RMTmonthly test|RWTweekly test|SMWspecial marine warning"
    "|SPSspecial weather statement|SPWshelter in place warning|SQWsnow squall warning"
    "|SSAstorm surge watch|SSWstorm surge warning|SVAsevere thunderstorm watch"
    "|SVRsevere thunderstorm warning|SVSsevere weather statement|TOAtornado watch"
    "|TOE911 telephone outage|TORtornado warning|TRAtropical storm watch"
    "|TRWtropical storm warning|TSAtsunami watch|TSWtsunami warning|VOWvolcano warning"
    "|WSAwinter storm watch|WSWwinter storm warning|"
)
# By their number, from 00.
_STATES = (
    ",Alabama,Alaska,,Arizona,Arkansas,California,,Colorado,Connecticut,Delaware,Washington DC"
    ",Florida,Georgia,,Hawaii,Idaho,Illinois,Indiana,Iowa,Kansas,Kentucky,Louisiana,Maine,Maryland"
    ",Massachusetts,Michigan,Minnesota,Mississippi,Missouri,Montana,Nebraska,Nevada,New Hampshire"
    ",New Jersey,New Mexico,New York,North Carolina,North Dakota,Ohio,Oklahoma,Oregon,Pennsylvania"
    ",,Rhode Island,South Carolina,South Dakota,Tennessee,Texas,Utah,Vermont,Virginia,,Washington"
    ",West Virginia,Wisconsin,Wyoming,,,,American Samoa,,,,,,Guam,,,,,,Puerto Rico"
)


def event_name(event: str) -> str:
    """Nothing, if it is no known event."""
    at = _NAMES.find("|" + event) if len(event) == 3 and only(event, LETTERS) else -1
    return _NAMES[at + 4 : _NAMES.find("|", at + 1)] if at >= 0 else ""


def as_stored(text: str) -> str:
    """`text` is in lower case, and follows the word `same`."""
    for mark in ",;/+-":
        text = text.replace(mark, " ")
    events: list[str] = []
    places: list[str] = []
    for word in text.upper().replace("*", "?").split():
        if word in ("AND", "FOR", "IN"):
            continue
        if only(word, "0123456789"):
            if len(word) not in (5, 6):
                raise Refused(f"a SAME place has six digits, as in 031019, not {quoted(word)}")
            word, group = ("0" + word)[-6:], places
        elif len(word) != 3 or not only(word, LETTERS + "?"):
            raise Refused(f"{quoted(word)} is no SAME event or place: {_FORM}")
        elif "?" in word or event_name(word):
            group = events
        else:
            raise Refused(f"{word} is no known SAME event. A tornado warning is TOR")
        if word not in group:
            group.append(word)
    if not (events and places):
        raise Refused(f"a SAME page needs {'a place' if events else 'an event'}: {_FORM}")
    return " ".join(["same"] + events + places).lower()


def place_words(place: str) -> str:
    if "?" in place:
        return "unclear"
    if place[1:] == "00000":
        return "the whole nation"
    states, number = _STATES.split(","), int(place[1:3])
    state = (states[number] if number < len(states) else "") or "area " + place[1:3]
    if place[3:] == "000":
        return "all of " + state
    part = "" if place[0] == "0" else f"the {_PARTS.split()[int(place[0]) - 1]} of "
    return f"{part}county {place[3:]} in {state}"


def _taken_by(pattern: str) -> list[str]:
    return [event for event in EVENTS.split() if takes(pattern, event)]


def _event_words(pattern: str) -> str:
    if "?" not in pattern:
        return f"{pattern} ({event_name(pattern)})"
    known = ", ".join(f"{event} {event_name(event)}" for event in _taken_by(pattern))
    return f"{pattern} (which takes {known or 'no known event'}; and never a test)"


def in_words(rule: "SameRule") -> str:
    events = " or ".join(_event_words(pattern) for pattern in rule.events)
    places = " or ".join(f"{place} ({place_words(place)})" for place in rule.places)
    return f"a SAME header with {events}, for {places}, in the audio"


def _is_mild(event: str) -> bool:
    return event == "TOE" or event_name(event).split()[-1] in ("watch", "statement", "message")


def doubts(settings: "Any", key: str, rule: "SameRule", sounds: bool) -> "_Doubts":
    for pattern in rule.events:
        taken = _taken_by(pattern)
        mild = " ".join(event for event in taken if _is_mild(event))
        if not taken:
            yield key, f": {pattern} takes no known event, and a wildcard never takes a test"
        elif sounds and pattern in TESTS:
            words = f": {pattern} is a test, so every {event_name(pattern)} will sound the siren"
            yield key, words + ". For a silent check, use test.page"
        elif sounds and mild:
            yield key, f": the siren will sound for {mild}, of which none is a warning"
    if sounds and "??W" in rule.events and not rule.has_event("TOR"):
        yield key, ": the codes of tornado and thunderstorm warnings, TOR and SVR, do not end in W"
    for place in rule.places:
        # A national emergency is sent to the nation, and there is no narrower place to write.
        if sounds and place[3:] == "000" and rule.events != ["EAN"]:
            words = f": a warning for any one county in {place_words(place)} will sound the siren"
            yield key, words + ". Your own county's code already takes those sent to the whole"
    for gate in ("ctcss", "dcs"):
        if settings[gate]:
            yield gate, f", which counts only with the {gate} that is set. Weather radio sends none"
    for target, other in settings.pages():
        if target + ".page" < key and other.kind == "same" and rule.shares_event(other.rule):
            words = f", and {target}.page has one of its events. A header that names a place of"
            yield target + ".page", words + " each asks for both"
