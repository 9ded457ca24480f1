"""Runs the decoders that are needed, each under a guard of its own, and what they share."""

from micropython import const

from sirencard.audio import HOP_MS
from sirencard.audio.meter import Meter
from sirencard.core.part import Guard
from sirencard.hardware import heap
from sirencard.hardware.lines import NEVER_MS
from sirencard.settings.pages import AUDIO, DTMF, LINES, OTP, POCSAG, SAME

TYPE_CHECKING = False
if TYPE_CHECKING:
    from array import array
    from collections.abc import Callable, Sequence
    from typing import Any

    from sirencard.audio.spectrum import Spectrum
    from sirencard.settings import Settings
    from sirencard.storage.events import Report

#: A decoder's name, which is also its module's; its class; what a fault calls it; the kind of page
#: that needs it; and the other modules that it needs, each after those that it imports.
#: A gate has no kind, and is needed when the setting of its name is set. Gates come first.
DECODERS = (
    ("ctcss", "CtcssDecoder", "the CTCSS decoder", "", "spectrum subtone"),
    ("dcs", "DcsDecoder", "the DCS decoder", "", "slicer dcs_modem"),
    (
        "tones",
        "ToneDecoder",
        "the tone decoder",
        AUDIO,
        "spectrum companion finder wanted tone_pages",
    ),
    ("dtmf", "DtmfDecoder", "the DTMF decoder", DTMF, "spectrum keys rhythm keypad"),
    ("same", "SameDecoder", "the SAME decoder", SAME, "same_modem same_header"),
    ("pocsag", "PocsagDecoder", "the POCSAG decoder", POCSAG, "slicer pocsag_modem"),
)

TONAL = ("ctcss", "tones", "dtmf")
DIGITAL = ("same", "pocsag", "dcs")

ACTS = const(0)  # what an entry of `heard` says of its text
LACKS_GATE = const(1)
MISSES = const(2)
CALLS = const(3)  # a one-time page, whose code is yet to be judged
CALLS_WITHOUT_GATE = const(4)

_PACKAGE = "sirencard.audio."
_TEND_HOPS = const(16)


def _modules(row: "tuple[str, str, str, str, str]") -> "list[str]":
    return (row[4] + " " + row[0]).split()


def _needs(settings: "Settings", listening: "Sequence[str]") -> "tuple[Any, list[str], bool]":
    """Whether each decoder is needed; the gates that are set; and whether any page is audio."""
    kinds = [page.kind for _, page in settings.pages() if page.kind != LINES]
    kinds += [DTMF] if OTP in kinds else []
    gates = [row[0] for row in DECODERS if kinds and not row[3] and settings[row[0]]]
    needs = [row[0] in listening or row[3] in kinds or row[0] in gates for row in DECODERS]
    return needs, gates, bool(kinds)


def code(settings: "Settings", listening: "Sequence[str]" = ()) -> "list[str]":
    """The modules of the decoders that are needed."""
    needed = [row for row, need in zip(DECODERS, _needs(settings, listening)[0]) if need]
    return ["audio." + module for row in needed for module in _modules(row)]


class DecoderBank:
    """`decoders` has those that run, by name. It is a new dictionary whenever they change.

    After each `hear`, `state` is the most active that any of them returned, and the caller
    empties `heard`, whose entries are (what, target, text, late_ms).

    A bank that is given no settings runs the decoders that are `add`ed, with no guards.
    """

    def __init__(self, report: "Report" = lambda *_: None) -> None:
        self.meter = Meter()
        self.card: Any = None  # while it serves one
        self.buffers: dict[str, array[int]] = {}  # as Card.buffers; any other is made when needed
        self.decoders: dict[str, Any] = {}
        self.heard: list[tuple[int, str, str, int]] = []
        self.state = 0
        self.fault = ""  # a decoder's
        self.wanted = False  # whether any page is in the audio
        self.gates: list[str] = []  # those that are set
        self.staged: list[Callable[[], None]] | None = None  # see Decoder.configure
        self._guards = [Guard("audio", row[2], self._maker(row), report) for row in DECODERS]
        self._running: list[Any] = []
        self._spectrum: Spectrum | None = None
        self._settings: Settings | None = None
        self._needs = [False] * len(DECODERS)
        self.listening: Sequence[str] = ()  # the decoders that run for `listen`
        self._hops = 0

    @property
    def health(self) -> str:
        return self.meter.health

    @property
    def level_mv(self) -> int:
        return self.meter.level_mv()

    def configure(self, settings: "Settings") -> None:
        """Raises MemoryError, with the old settings still in force, if these do not fit."""
        self._arrange(settings, self.listening)

    def listen(self, listening: bool, names: "Sequence[str]" = TONAL + DIGITAL) -> None:
        """Runs those decoders too, or again only those that are needed. May raise MemoryError."""
        names = names if listening else ()
        if self._settings:
            self._arrange(self._settings, names)
        else:
            self.listening = names
            for name in names:
                self.add(name)

    def add(self, name: str) -> "Any":
        for row, guard in zip(DECODERS, self._guards):
            if row[0] == name and not guard.part:
                guard.part = self._maker(row)()
        self._take_stock()
        return self.decoders[name]

    def hear(self, ring: "array[int]", start: int) -> None:
        """Takes the HOP samples at ring[start:]."""
        self.meter.hear(ring, start)
        if self._spectrum:
            self._spectrum.hear(ring, start)
        state = 0
        for decoder in self._running:
            try:
                state |= decoder.hear(ring, start)
            except Exception as error:
                self._fail(decoder, error)
        self.state = state
        self._hops = hops = self._hops + 1 & _TEND_HOPS - 1
        if not hops:
            self._tend()

    def due(self) -> int:
        """Milliseconds until a page could act."""
        soonest = NEVER_MS
        for decoder in self._running:
            if decoder.due_ms < soonest:
                soonest = decoder.due_ms
        return soonest

    def skip(self) -> None:
        """Samples were lost."""
        for decoder in self._running:
            try:
                decoder.skip()
            except Exception as error:
                self._fail(decoder, error)

    def close(self) -> None:
        for guard in self._guards:
            guard.needed = False
            guard.close()
        self._take_stock()

    # For the decoders.

    def spectrum(self) -> "Spectrum":
        """Made once a hop, before any decoder hears, while one has it as its `spectrum`."""
        if not self._spectrum:
            from sirencard.audio.spectrum import page_spectrum

            self._spectrum = page_spectrum(self.buffers.get("audio.spectrum"))
        return self._spectrum

    def gate_open(self) -> bool:
        """A gate whose decoder has failed is shut."""
        is_open = True
        for name in self.gates:  # `all` would allocate
            is_open = is_open and name in self.decoders and self.decoders[name].open
        return is_open

    def page(self, target: str, text: str, late_ms: int, gate_open: bool) -> None:
        self.heard.append((ACTS if gate_open else LACKS_GATE, target, text, late_ms))

    def call(self, target: str, text: str, late_ms: int, gate_open: bool) -> None:
        self.heard.append((CALLS if gate_open else CALLS_WITHOUT_GATE, target, text, late_ms))

    def miss(self, target: str, why: str) -> None:
        self.heard.append((MISSES, target, why, 0))

    def _maker(self, row: "tuple[str, str, str, str, str]") -> "Callable[[], Any]":
        def make() -> "Any":
            for name in _modules(row):
                module = __import__(_PACKAGE + name, None, None, [row[1]])
            return getattr(module, row[1])(self)

        return make

    def _arrange(self, settings: "Settings", listening: "Sequence[str]") -> None:
        needs, gates, wanted = _needs(settings, listening)
        staged: list[Callable[[], None]] = []
        self.staged = staged
        try:
            for i, guard in enumerate(self._guards):
                guard.configure(settings, needs[i])
            self._take_stock()
        except MemoryError:
            self.staged = None
            self._go_back()
            raise
        finally:
            self.staged = None
        for adopt in staged:
            adopt()
        self._settings, self._needs, self.listening = settings, needs, listening
        self.wanted, self.gates = wanted, gates
        try:
            self._tend(0)
        except MemoryError:
            pass  # the settings are in force; a later hop lets go of what they do not need

    def _go_back(self) -> None:
        """No decoder has adopted the new settings, but their guards have been told of them."""
        for i in range(len(DECODERS)):
            if not self._needs[i]:
                self._drop(i)
        for i in range(len(DECODERS)):
            if self._settings:
                try:
                    self._guards[i].configure(self._settings, self._needs[i])
                except MemoryError:  # it was not running before either
                    pass
        self._take_stock()

    def _drop(self, i: int) -> None:
        guard = self._guards[i]
        guard.needed = False
        guard.close()
        guard.tend(0)
        kept = [m for row, need in zip(DECODERS, self._needs) if need for m in _modules(row)]
        heap.unload(*(_PACKAGE + m for m in _modules(DECODERS[i]) if m not in kept))

    def _tend(self, ms: int = _TEND_HOPS * HOP_MS) -> None:
        changed = False
        fault = ""
        for i in range(len(DECODERS)):
            guard = self._guards[i]
            part = guard.part
            if not self._needs[i]:
                if self._settings and (part or guard.failure):
                    self._drop(i)
            elif guard.wait_ms or not part:
                guard.tend(ms)
            changed = changed or guard.part is not part
            fault = fault or guard.fault
        if changed:
            self._take_stock()
        self.fault = fault

    def _fail(self, decoder: "Any", error: Exception) -> None:
        if not self._settings:
            raise error
        for guard in self._guards:
            if guard.part is decoder:
                guard.fail(error)
                self.fault = guard.fault
        self._take_stock()

    def _take_stock(self) -> None:
        pairs = zip(DECODERS, self._guards)
        decoders = {row[0]: guard.part for row, guard in pairs if guard.part}
        self._running = [guard.part for guard in self._guards if guard.part]
        self.decoders = decoders
        if not any(decoder.spectrum for decoder in self._running):
            self._spectrum = None
