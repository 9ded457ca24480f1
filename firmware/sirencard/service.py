"""The main loop. Each pass gives the core a turn, and then each part a short step.

A step waits while the relay is about to move.
"""

from time import sleep_ms, ticks_diff, ticks_ms

from sirencard import parts
from sirencard.core.card import Card
from sirencard.core.loading import unload_passing
from sirencard.core.part import NAP_MS
from sirencard.hardware import chip, heap, leds
from sirencard.hardware.heap import Collector, collect_early, fill_gaps

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

    from machine import WDT

    from sirencard.core.part import Guard
    from sirencard.hardware.sampler import LineSampler, Ring

_ALONE = (
    "the card crashed three times in a row, and runs its core alone:"
    " contacts and filter lines work, but the audio, the oscillator and any monitor are off"
)
_MOST_CRASHES = 3
_ALONE_S = 600  # then the parts get another chance
_HEALTHY_S = 60
_SLOW_STEP_MS = 10
_LOADING_MS = 60  # the room that a module needs


class Service(Card):
    def __init__(
        self, watchdog: "WDT", cause: str, lines: "LineSampler", audio: "Ring | None" = None
    ) -> None:
        super().__init__(watchdog, cause, lines)
        self.audio_ring = audio
        self.running = False
        self._lines = lines
        self._timer = self.commander.timer
        self._collector = Collector()
        self._starting: Iterator[None] | None = self._start_parts()
        self._paging = False  # a part was, since the house was last kept
        self._phase_ms = self._unkept_ms = self._unlogged_ms = 0
        self._healthy_at_s = _HEALTHY_S
        crashes = chip.crashes()
        self.guards = parts.guards(self, crashes)
        for guard in self.guards:
            guard.needed = self.needs(guard, self.settings)
        if crashes >= _MOST_CRASHES:
            self.alone = _ALONE
            self.report("fault", "", "core", _ALONE)

    def run(self) -> int:
        """Returns why it has ended, as a cause in hardware/chip.py."""
        collect_early(-1)
        while self.ending < 0:
            if self._collector.gaps:
                self._collector.gaps = False
                fill_gaps()
            self._pass()
        self.halt("the card left service")
        self.report("standby", "", "console", "")
        return self.ending

    def close(self) -> None:
        """The caller has turned the outputs off."""
        self._lines.stop()
        writing = not self.guard("log").barred
        for guard in self.guards:
            guard.close()
        if writing and self.log.unsaved:
            self.log.flush()

    def _pass(self) -> None:
        if self.broken:
            raise self.broken
        core = self.core
        ms = core.turn()
        if core.due_ms < _SLOW_STEP_MS:  # that edge goes before even an overdue step, once a pass
            sleep_ms(max(0, core.due_ms - ticks_diff(ticks_ms(), core.now)))
            ms += core.turn()
        began = core.now
        self.slack_ms = core.due_ms
        self._unlogged_ms += ms
        if self.log.pending:
            self._advance_log()
        nap = core.due_ms if core.due_ms < NAP_MS else NAP_MS
        for guard in self.guards:
            if guard.part:
                guard.waited_ms += ms
                if guard.waited_ms + NAP_MS >= guard.nap_ms:
                    wanted = self._step(guard, ticks_diff(ticks_ms(), began), ms)
                    if wanted < nap:
                        nap = wanted
        if self._starting and (self.slack_ms >= _LOADING_MS or self._unkept_ms < NAP_MS):
            nap = self._go_on_starting(self._starting)
        self._unkept_ms += ms
        if self._unkept_ms >= leds.STEP_MS:
            try:
                self._keep_house(nap > 1)
            except MemoryError:
                pass  # none of it is urgent, and it comes round again
        spent = ticks_diff(ticks_ms(), began)
        if spent > self.longest_pass_ms:
            self.longest_pass_ms = spent
        sleep_ms(nap - spent if nap > spent else 0)

    def _step(self, guard: "Guard", spent_ms: int, pass_ms: int) -> int:
        """Returns how long the loop may sleep, as far as that part goes."""
        part, waited = guard.part, guard.waited_ms
        if waited < part.patience_ms:
            if self.slack_ms - spent_ms < part.work_ms:
                return NAP_MS
            if spent_ms > _SLOW_STEP_MS and waited <= pass_ms:  # one slow job in a pass
                return 1
        guard.waited_ms = 0
        signal = self._timer.signal
        try:
            nap: int = part.step(waited)
        except Exception as error:
            guard.fail(error)
            nap = 0
        guard.nap_ms = nap
        if self._timer.signal is not signal:
            self.core.drive()
        if nap <= 1 or part.paging:
            self._collector.note(nap == 1)
            self._paging = self._paging or part.paging
            if part.due_ms < self.slack_ms:
                self.slack_ms = part.due_ms
        return nap

    def _go_on_starting(self, steps: "Iterator[None]") -> int:
        try:
            for _ in steps:
                return 0
        except MemoryError:
            pass  # a part that is still needed is tried again
        self._starting, self.running = None, True
        self._collector.note(True)
        return 0

    def _start_parts(self) -> "Iterator[None]":
        """Each that is needed, and neither runs nor has just failed."""
        if not self.running:
            unload_passing()
        for guard in self.guards:
            if guard.needed and not (guard.part or guard.wait_ms):
                try:
                    yield from self.load_part(guard, self.settings)
                    if self.running:  # a fresh heap is whole
                        yield from heap.make_room()
                    guard.configure(self.settings, self.needs(guard, self.settings))
                except Exception as error:
                    guard.fail(error)
                yield
        if not self.running:
            unload_passing()

    def _advance_log(self) -> None:
        ms, self._unlogged_ms = self._unlogged_ms, 0
        try:
            self.log.advance(ms)
        except Exception as error:
            self.log_failed(error)

    def _keep_house(self, resting: bool) -> None:
        """Parts that come and go, the LEDs, the garbage and the count of crashes."""
        ms = self._unkept_ms - self._unkept_ms % leds.STEP_MS
        self._unkept_ms -= ms
        self._advance_log()
        if self.deafened and not self.crowded:
            self.hear_again()
        for guard in self.guards:
            if guard.wait_ms or guard.needed != (guard.part is not None):
                guard.tend(ms, may_start=False)
                if guard.needed and not (guard.part or guard.wait_ms or self._starting):
                    self._starting = self._start_parts()
        self._phase_ms = (self._phase_ms + ms) % leds.CYCLE_MS
        outputs, lit = self.core.outputs, self.lights(self._phase_ms)
        outputs.light(self.led_test if self.led_test >= 0 else lit)
        uptime_s = self.log.uptime_s
        if self.controller.heard:
            self.last["page"] = (uptime_s,) + self.controller.heard
            self.controller.heard = None
        if not self.controller.at_rest:
            self._collector.note(False)
        if self.asked_for or lit & leds.YELLOW:
            self._collector.watch()
        if resting and self.slack_ms >= 450 and not outputs.lent_ms:
            self._collector.step(uptime_s, self._paging and not self.asked_for)
        self._paging = False
        if self.alone and uptime_s >= _ALONE_S and self.quiet():
            self._end_alone()
        elif 0 < self._healthy_at_s <= uptime_s:
            self._healthy_at_s = 0
            chip.forget_crashes()

    def _end_alone(self) -> None:
        """One more crash within a minute brings the card back here."""
        chip.forget_crashes(_MOST_CRASHES - 1)
        self._healthy_at_s = self.log.uptime_s + _HEALTHY_S
        self.alone = ""
        self.report("recovered", "", "core", "the parts are started again")
        for guard in self.guards:
            guard.barred = False
            guard.needed = self.needs(guard, self.settings)
