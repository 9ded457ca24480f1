"""Every setting. Checking, `help` and docs/settings.md are all made from ROWS."""

from sirencard.hardware.lines import CONTACTS, FILTERS
from sirencard.settings.formats import FORMAT_NAMES, UNBOUNDED_MS
from sirencard.settings.kinds import (
    Choice,
    DcsCode,
    Kind,
    Lines,
    Number,
    Pages,
    Secret,
    SpanOrCall,
    Switches,
)
from sirencard.settings.pages import FUNCTIONS as FUNCTIONS
from sirencard.settings.pages import TARGETS as TARGETS
from sirencard.settings.values import DECIHERTZ, HERTZ, MILLISECONDS


class Row:
    """One setting, or a family of them: `*` in `pattern` stands for each of `members`.

    `defaults` is one text, or one for each member with `|` between. A row with
    `alias` stores nothing: it is another way to write that setting.
    """

    def __init__(
        self,
        pattern: str,
        defaults: str,
        kind: Kind,
        meaning: str = "",
        members: tuple[str, ...] = ("",),
        alias: str = "",
    ) -> None:
        self.pattern = pattern
        self.defaults = defaults
        self.kind = kind
        self._meaning = meaning
        self.members = members
        self.alias = alias
        for member in members:  # makes MicroPython keep one copy of each key, for all who use it
            hasattr(members, pattern.replace("*", member))
        self.keys = tuple(pattern.replace("*", member) for member in members)

    @property
    def meaning(self) -> str:
        from sirencard.settings.meanings import MEANINGS

        return self._meaning or MEANINGS[self.pattern]

    def default(self, key: str) -> str:
        texts = self.defaults.split("|")
        return texts[self.keys.index(key)] if len(texts) > 1 else texts[0]

    def home(self, key: str) -> str:
        """The key under which the value is kept."""
        return key.split(".")[0] + self.alias if self.alias else key


def _time(low: int, high: int, step: int, absent: str = "") -> Number:
    return Number(MILLISECONDS, "s", low, high, step, absent)


def _radio(low: int, high: int, absent: str = "") -> Number:
    return Number(HERTZ, "MHz", low, high, 1, absent)


_PHASE = _time(0, 900_000, 100)
_WINDOW = _time(100, UNBOUNDED_MS, 10, "auto")
_RUN_ON = _time(0, UNBOUNDED_MS, 10, "auto")
_CYCLE_SWITCH = Switches((1, 2, 4, 8), False)

# fmt: off
_SECRETS = Row("*.key", "none", Secret(), members=TARGETS)
ROWS = (
    Row("slot", "timer", Choice("timer", "decoder")),
    Row("*", "1153.4|1285.8|none|none|none|none", Number(DECIHERTZ, "Hz", 2000, 35_000, 1, "none"),
        members=FILTERS),
    Row("format", "motorola", Choice(*FORMAT_NAMES)),
    Row("*.page", "filter1/filter2|none|none|none|none|none|filter2/filter1|none|none|none|none",
        Pages(), members=TARGETS),
    Row("*.total", "180|180|90|2|10|10", _time(100, 900_000, 100), members=FUNCTIONS),
    Row("*.on", "8|8|15|8|8|8", _PHASE, members=FUNCTIONS),
    Row("*.off", "0|4|10|0|0|0", _PHASE, members=FUNCTIONS),
    Row("*.relay", "1", Choice("1", "2", "both"), members=FUNCTIONS),
    Row("*.priority", "3|3|2|1|1|1", Number({"": 1}, "", 0, 9), members=FUNCTIONS),
    Row("*.sw1", "", Switches((128, 64, 32, 16, 8, 4, 2, 1), True), members=FUNCTIONS,
        alias=".total"),
    Row("*.sw2", "", _CYCLE_SWITCH, members=FUNCTIONS, alias=".on"),
    Row("*.sw3", "", _CYCLE_SWITCH, members=FUNCTIONS, alias=".off"),
    _SECRETS,
    Row("contact.*", "alert|cancel|cancel|cancel|cancel|attack|fire",
        Choice(*(FUNCTIONS + ("cancel", "none"))), members=CONTACTS[:1] + CONTACTS[2:]),
    Row("invert", "none", Lines()),
    Row("arm.time", "255", _time(1000, 3_600_000, 1000)),
    Row("test.within", "none", SpanOrCall(True, "1 h to 60 days")),
    Row("lockout.time", "3600", _time(1000, 28_800_000, 1000)),
    Row("decoder.pulse_on", "start", Choice("start", "cancel")),
    Row("decoder.pulse", "0.5", _time(100, 5000, 100)),
    Row("timing.first_min", "auto", _WINDOW),
    Row("timing.first_max", "auto", _WINDOW),
    Row("timing.run_on_min", "auto", _RUN_ON),
    Row("timing.run_on_max", "auto", _RUN_ON),
    Row("timing.hold", "auto", _time(100, 10_000, 10, "auto")),
    Row("timing.long", "6", _time(1000, 30_000, 10)),
    Row("timing.gap", "0.4", _time(0, 1500, 10)),
    Row("timing.overlap", "0.2", _time(0, 1000, 10)),
    Row("timing.dropout", "0.15", _time(0, 500, 10)),
    Row("audio.tolerance", "auto", Number({"": 10, "%": 10}, "%", 3, 20, 1, "auto")),
    Row("dtmf.gap", "2", _time(200, 10_000, 100)),
    Row("otp.digits", "8", Number({"": 1}, "", 6, 8)),
    Row("otp.window", "20", Number({"": 1}, "", 0, 100)),
    Row("ctcss", "none", Number(DECIHERTZ, "Hz", 670, 2541, 1, "none")),
    Row("dcs", "none", DcsCode()),
    Row("monitor", "no", Choice("no", "yes")),
    Row("site.motor", "1", Choice("1", "2", "either", "none")),
    Row("site.battery", "auto", Number({"": 10, "v": 10, "volts": 10}, "V", 0, 600, 1, "auto")),
    Row("report.call", "none", SpanOrCall(False, "a call sign, such as N0CALL-7")),
    Row("report.slot", "auto", Number({"": 1}, "", 0, 63, 1, "auto")),
    Row("report.busy", "low", Choice("low", "high")),
    Row("radio.frequency", "none", _radio(1, 1_000_000_000, "none")),
    Row("radio.band", "high", Choice("low", "high", "uhf")),
    Row("radio.if", "10.700", _radio(100_000, 100_000_000)),
    Row("radio.multiplier", "3", Number({"": 1}, "", 1, 18)),
    Row("radio.injection", "below", Choice("below", "above")),
    Row("radio.reference", "25.000", _radio(10_000_000, 40_000_000)),
    Row("radio.load", "10", Number({"": 1, "pf": 1}, "pF", 6, 10, 2)),
    Row("radio.drive", "2", Number({"": 1, "ma": 1}, "mA", 2, 8, 2)),
    Row("radio.correction", "0",
        Number({"": 1000, "ppm": 1000, "ppb": 1}, "ppm", -200_000, 200_000)),
)
# fmt: on

SECRETS = _SECRETS.keys
ROW_OF = {key: row for row in ROWS for key in row.keys}
KEYS = tuple(key for row in ROWS if not row.alias for key in row.keys)
