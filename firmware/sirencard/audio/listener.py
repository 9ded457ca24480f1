"""Reports whatever pages, tones, digits and CTCSS are in the audio, knowing none beforehand.

It hears with the card's own decoders, so a page that it reports is one that the card can
answer. A page is reported when the run of tones that it is in has ended.
"""

from sirencard.audio import HOP_MS
from sirencard.audio.bank import DIGITAL, TONAL, DecoderBank
from sirencard.audio.five_tone import FiveTone
from sirencard.audio.keypad import CUT
from sirencard.audio.meter import millivolts
from sirencard.audio.pairing import Heard
from sirencard.audio.runs import Runs, as_seconds
from sirencard.audio.stopwatch import Stopwatch
from sirencard.audio.subtone import is_near
from sirencard.paging.heard import HeardPage
from sirencard.settings.codes import CTCSS

TYPE_CHECKING = False
if TYPE_CHECKING:
    from array import array
    from collections.abc import Sequence
    from typing import Any

    Report = dict[str, Any]

_KEY_LAG_MS = 48
_CTCSS_LAG_MS = 450
_CTCSS_FRAMES = 3  # of 128 ms, each of which has looked back a second
_CTCSS_FOUND_MS = 800  # from the first report of it back to its start, less the lag
_ASIDES = (
    ("code", "code %s"),
    ("format", "format %s"),
    ("ctcss", "CTCSS %.1f Hz"),
    ("dcs", "DCS %s"),
    ("number", "page %d"),
)


class _PageReport(dict):  # type: ignore[type-arg]
    """A report of something that could be set as a page. `page` is what advice is drawn from."""

    page: HeardPage


class Listener:
    """The caller takes from `reports`. Their fields are in docs/audio.md.

    Given the `bank` of a card in service, it only reads those decoders: each hop must go to that
    bank first. `digital` are the digital formats to report too.
    """

    def __init__(
        self, bank: "DecoderBank | None" = None, digital: "Sequence[str]" = DIGITAL
    ) -> None:
        self.reports: list[Report] = []
        self._shared = bool(bank)
        self._bank = bank = bank or DecoderBank()
        self._meter = bank.meter
        self._decoders: dict[str, Any] = {}
        self._now = 0
        self._loudest_mv = 0
        self._health = "ok"
        self._runs = Runs(self._report, self._ctcss_during)
        self._stopwatch = Stopwatch(self._runs.add)
        self._ending = False
        self._keys = Heard(0, 0, 0, 0)  # the span and level of the DTMF string in hand
        self._candidate = 0  # a CTCSS, and the frames for which it has been heard
        self._frames = 0
        self._ctcss = Heard(0, 0, 0, 0)  # the last one that was proved
        self._digital: Any = None
        bank.listen(True, list(TONAL) + list(digital))
        if digital:
            from sirencard.audio.digital_listener import DigitalListener

            self._digital = DigitalListener(bank, digital)
            self._digital.reports, self._digital.ctcss_during = self.reports, self._ctcss_during
        self._find_decoders()

    def _find_decoders(self) -> None:
        """One that has failed is missing, and is a new one when it comes back."""
        self._decoders = decoders = self._bank.decoders
        self._spectrum = self._bank.spectrum()
        self._five_tone = FiveTone(self._spectrum)
        if "tones" in decoders:
            self._finder = decoders["tones"].finder
        if "dtmf" in decoders:
            self._keypad = decoders["dtmf"].keypad
        if "ctcss" in decoders:
            self._subtone = decoders["ctcss"].subtone

    def hear(self, ring: "array[int]", start: int) -> None:
        """Takes the HOP samples at ring[start:]."""
        self._now += HOP_MS
        if not self._shared:
            self._bank.hear(ring, start)
        decoders = self._bank.decoders
        if decoders is not self._decoders:
            self._find_decoders()
        if self._digital:
            self._digital.hear(ring, start)
        if "tones" in decoders:
            self._hear_tone()
        if "dtmf" in decoders:
            self._hear_keys()
        if "ctcss" in decoders and decoders["ctcss"].fresh:
            self._hear_ctcss()
        if self._now & 127 == 96:
            self._loudest_mv = max(self._loudest_mv, self._meter.level_mv())
            if self._meter.health != "ok":
                self._health = self._meter.health

    def finish(self) -> None:
        """Reports what is still in hand, and then the level."""
        self._ending = True
        if self._digital:
            self._digital.finish()
        self._stopwatch.finish(self._spectrum, self._now)
        self._runs.finish()
        if "dtmf" in self._decoders:
            self._report_keys(self._keypad.in_hand())
        self._report("level", self._now, {"mv": self._loudest_mv, "health": self._health})

    def _report(
        self, event: str, ms: int, fields: "Report", page: "HeardPage | None" = None
    ) -> None:
        if event != "level" and self._digital and self._digital.explains(event, ms, fields):
            return
        report: Report = {}
        if page:
            page.ctcss = round(10 * (fields["ctcss"] or 0))
            report = _PageReport()
            report.page = page
        report["event"], report["t"] = event, as_seconds(max(0, ms))
        report.update(fields)
        self.reports.append(report)

    def _hear_tone(self) -> None:
        finder = self._finder
        self._runs.wait(self._stopwatch.hear(finder, self._spectrum, self._now), self._now)
        hops = self._five_tone.hear(finder.dhz > 0 and finder.age > 16)
        if hops:
            fields = {"what": "a five-tone call, such as ZVEI or CCIR"}
            self._report("unsupported", self._now - (hops + 1) * HOP_MS, fields)

    def _hear_keys(self) -> None:
        keypad = self._keypad
        keys = self._keys
        if keypad.pressed and keypad.count == 1:
            keys.start = self._now - _KEY_LAG_MS
            keys.mv = 0
        if keypad.down:
            keys.end = self._now
            keys.mv = max(keys.mv, millivolts(self._spectrum.inside // 12))
        if keypad.digits:
            self._report_keys(keypad.digits)

    def _report_keys(self, digits: "str | None") -> None:
        keys = self._keys
        if digits:
            digits = self._decoders["dtmf"].shown(digits)
            ctcss = self._ctcss_during(keys.start, keys.end)
            page = HeardPage()
            page.digits, page.open = digits, self._ending
            fields = {"digits": digits, "mv": keys.mv, "ctcss": ctcss}
            self._report("dtmf", keys.start, fields, page if _is_page(digits) else None)

    def _hear_ctcss(self) -> None:
        dhz = _ctcss_among(self._subtone.tones())
        self._frames = self._frames + 1 if dhz == self._candidate else 1
        self._candidate = dhz
        if not dhz or self._frames < _CTCSS_FRAMES:
            return
        now = self._now - _CTCSS_LAG_MS
        if dhz != self._ctcss.dhz or now - self._ctcss.end > 5000:
            self._ctcss = Heard(now - _CTCSS_FOUND_MS, now, dhz, 0)
            self._report("ctcss", self._ctcss.start, {"hz": dhz / 10})
        self._ctcss.end = now

    def _ctcss_during(self, start: int, end: int) -> "float | None":
        ctcss = self._ctcss
        during = ctcss.dhz and ctcss.start < end and ctcss.end > start + 200
        return ctcss.dhz / 10 if during else None


def _is_page(digits: str) -> bool:
    return 3 <= len(digits) <= 12 and CUT not in digits and "x" not in digits


def _ctcss_among(tones: "list[int]") -> int:
    """The strongest that is in the table and is not one of a family of mains harmonics."""
    for dhz in tones:
        for nearest in CTCSS:
            if nearest >= dhz - dhz // 150 - 2:
                break
        if is_near(dhz, nearest) and not (_is_hum(dhz, tones, 500) or _is_hum(dhz, tones, 600)):
            return nearest
    return 0


def _is_hum(dhz: int, tones: "list[int]", mains_dhz: int) -> bool:
    family = [tone for tone in tones if (tone + 4) % mains_dhz <= 8]
    return dhz in family and len(family) > 1


def _in_hz(report: "Report") -> str:
    return "/".join("%.1f" % hz for hz in report["hz"])


def page_text(report: "Report") -> "str | None":
    """The page as an owner would write it in a setting, if the report is of one."""
    page = page_of(report)
    if page and page.written:
        return None if page.unfit else page.written
    if report["event"] == "dtmf":
        digits: str = report["digits"]
        return "dtmf " + digits if _is_page(digits) else None
    if report["event"] != "page":
        return None
    code: str = report["code"] or ""
    # A code brings its own timing, which must be the timing that was heard.
    timed = len(report["hz"]) == 1 or report["format"] == ("ge" if "ge" in code else "motorola")
    return code if code and timed else _in_hz(report)


def page_of(report: "Report") -> "HeardPage | None":
    """What to draw advice from, if the report is of something that might be set as a page."""
    return getattr(report, "page", None)


def describe(report: "Report") -> str:
    """One line of text."""
    if hasattr(report, "line"):
        return str(report.line())
    event = report["event"]
    if event == "level":
        advice = {
            "clipped": "; it clipped, so turn it down",
            "dead": "; the input has lost its bias",
        }
        if report["mv"] < 20:
            advice["ok"] = "; a page needs 20 mV"
        text = "at most %d mV%s" % (report["mv"], advice.get(report["health"], ""))
    elif event == "unsupported":
        event, text = "other", report["what"] + ": not supported"
    elif event == "ctcss":
        text = "%.1f Hz" % report["hz"]
    elif event == "dtmf":
        text = "%s, %d mV" % (report["digits"], report["mv"])
    else:
        text = "%s Hz for %s s, %s mV" % (
            _in_hz(report),
            "/".join("%.2f" % seconds for seconds in report["seconds"]),
            "/".join(str(mv) for mv in report["mv"]),
        )
    for name, form in _ASIDES:
        if report.get(name):
            text += ", " + form % report[name]
    return "%8.2f s  %-5s  %s" % (report["t"], event, text)
