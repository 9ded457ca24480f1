"""The console as a part: the terminal, and a session that is loaded while someone types.

Ctrl-C and mpremote are answered here, so that they work even if the commands do not.
So are `stop` and `restart`, while no session will load.
"""

from sirencard.console.terminal import CR, STOP, Terminal
from sirencard.core.loading import SESSION_CODE, unload_passing
from sirencard.core.part import NAP_MS, Guard, Part
from sirencard.hardware import chip, heap

TYPE_CHECKING = False
if TYPE_CHECKING:
    from sirencard.core.card import Card
    from sirencard.settings import Settings

_KEEP_CODE_MS = 1000
_CRAMPED_LITTER_BYTES = 14_000  # more would spill into the large gaps, and break them up
_GAP_BYTES = 2400
_LONGEST_DROPPED = 16  # a longer line is taken for no command
_WORTH_WAITING_MS = 4000  # for a session that has failed to be started again


class Console(Part):
    def __init__(self, card: "Card") -> None:
        self._card = card
        self._terminal = Terminal()
        self._idle_ms = NAP_MS
        self._keep_ms = 0  # until the commands' code is let go
        self._astir = False  # there is something to do even if no byte comes
        self._dropped = b""  # the start of a line that came while there was no session
        self._stopped = False  # a `stop` has acted, and waits for a session to answer it
        self._gap: bytearray | None = None  # for the next session, or pages would break it up
        self._guard = Guard("console", "the console", self._make_session, card.report)

    def _make_session(self) -> Part:
        from sirencard.console.session import Session

        return Session(self._card, self._terminal)

    def configure(self, settings: "Settings") -> None:
        """Beside the audio, it looks for a first key in every other pass."""
        self._idle_ms = 3 * NAP_MS - 5 if self._card.guard("audio").wanted(settings) else NAP_MS

    def step(self, ms: int) -> int:
        terminal, guard = self._terminal, self._guard
        if not (terminal.receive(ms) or self._astir):
            if guard.wait_ms:  # which keeps no memory from the other parts
                self._tend(ms)
                if not guard.wait_ms:
                    self._keep_ms = _KEEP_CODE_MS
            return self._rest(ms) if self._keep_ms > 0 else self._idle_ms
        self._keep_ms = _KEEP_CODE_MS
        if self._card.cramped:
            self._gap = None
            heap.collect_early(_CRAMPED_LITTER_BYTES)
        if terminal.wanted_by_mpremote:
            self._card.ending = chip.SERVICED
            return 0
        if terminal.interrupted:
            self._interrupt()
        self.busy = terminal.sending
        if guard.wait_ms or (terminal.typed and not guard.part):
            self._tend(ms)
        session = guard.part
        if session and (session.waiting or terminal.typed):
            try:
                self.busy = session.step(ms)
            except Exception as error:
                guard.fail(error)
                unload_passing()  # or it may have no room to come back
                self.fault = guard.failure
                terminal.say(f"error: {self.fault}\r\n")
        if terminal.sending:
            terminal.send(ms)
        session = guard.part
        self._astir = bool(
            self.busy or terminal.typed or terminal.sending or (session and session.waiting)
        )
        nap: int = session.nap_ms if session else NAP_MS
        return 1 if self.busy else nap

    def close(self) -> None:
        heap.collect_early(-1)
        self._card.crowded = False
        self._guard.close()

    def _rest(self, ms: int) -> int:
        self._keep_ms -= ms
        if self._keep_ms > 0:
            return NAP_MS
        guard = self._guard
        if guard.part and not (guard.failure or guard.part.remembers()):
            guard.needed = False
            guard.close()
            for name in SESSION_CODE.split():
                heap.unload("sirencard.console." + name)
        unload_passing()
        heap.collect_early(-1)
        self._card.crowded = False
        if self._card.cramped:
            try:
                self._gap = bytearray(_GAP_BYTES)
            except MemoryError:
                pass
        return 1

    def _tend(self, ms: int) -> None:
        terminal, guard = self._terminal, self._guard
        if not guard.needed:
            try:
                guard.configure(self._card.settings, True)
            except MemoryError as error:
                guard.fail(error)
        else:
            guard.tend(ms)
        self.fault = guard.failure
        if guard.part:
            self._dropped, self._stopped = b"", False
        elif terminal.typed:
            stale = self._stopped and self._card.commander.timer.signal  # that began after it
            self._stopped = not stale and terminal.holds(STOP, self._dropped)
            if self._stopped:
                self._card.halt("")
            if terminal.holds((b"restart",), self._dropped):
                self._card.ending = chip.RESTARTED
            if stale or guard.wait_ms > _WORTH_WAITING_MS:
                if CR in terminal.typed:
                    terminal.say(f"\r\nerror: {guard.failure}\r\n")
                begun = (self._dropped + bytes(terminal.typed)).split(b"\r")[-1]
                self._dropped = b"?" if len(begun) > _LONGEST_DROPPED else begun
                self._stopped = False
                terminal.typed.clear()

    def _interrupt(self) -> None:
        terminal, session = self._terminal, self._guard.part
        terminal.interrupted = self._stopped = False
        terminal.typed.clear()
        terminal.say("^C\r\n")
        if session and session.interrupt():  # the way out of `watch` must not silence a warning
            terminal.say("error: interrupted\r\n")
        else:
            self._card.halt("Ctrl-C")
            terminal.say("error: interrupted; any signal is stopped and the card stays in service")
            terminal.say("\r\n")


def start(card: "Card") -> Console:
    return Console(card)
