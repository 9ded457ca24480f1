"""Runs one command at a time, a step in each pass of the main loop."""

from sirencard.console.context import Context
from sirencard.console.dispatch import dispatch
from sirencard.console.terminal import STOP, Terminal
from sirencard.core.part import NAP_MS
from sirencard.settings.values import Refused

TYPE_CHECKING = False
if TYPE_CHECKING:
    from sirencard.console.context import Job as Job
    from sirencard.core.card import Card


class Session(Context):
    """Whoever gives it a terminal also does that terminal's receiving and sending."""

    def __init__(self, service: "Card", terminal: Terminal | None = None) -> None:
        super().__init__(service, terminal or Terminal())
        self.waiting = False  # it needs steps even if nothing is typed
        self._own_terminal = terminal is None
        self._job: Job | None = None

    def step(self, ms: int) -> bool:
        """Returns whether there is more to do at once."""
        terminal = self.terminal
        self.step_ms += ms if self._job else 0
        if self.question:
            self._question_ms -= ms
            if self._question_ms < 0:
                self.question = None
        if self._own_terminal:
            terminal.receive(ms)
            terminal.send(ms)
        self.busy = terminal.sending
        if terminal.typed and (self._job or self.busy) and self.service.commander.timer.signal:
            # A `stop` that waits behind a command acts at once, and is answered in its turn.
            begun = b"?" if self.editor.in_line else b""
            if terminal.holds(STOP, begun):
                self.service.halt("")
        if not self.busy and (self._job or terminal.typed):
            self._work()
        self.waiting = bool(self._job or self.question)
        return self.busy

    def interrupt(self) -> bool:
        """Forgets the line and the question. Returns whether it ended a command."""
        running = self._job is not None
        self.editor.clear()
        self.question = None
        self.close()
        return running

    def close(self) -> None:
        job, self._job, self.step_ms, self.nap_ms = self._job, None, 0, NAP_MS
        if job:
            job.close()

    def _work(self) -> None:
        self.busy = True
        try:
            if not self._job:
                line = self.editor.line()
                if line:
                    self._job = dispatch(self, line)
            if self._job:  # a new one too, so that `stop` acts as its Enter is echoed
                result = next(self._job)
                self.step_ms = 0
                if result is False:
                    self.busy = False
                elif isinstance(result, str):
                    self.terminal.say(result + "\r\n")
        except StopIteration:
            self._finish("ok")
        except Refused as error:
            self.question = self.draft = None  # a refused line spoils a group of changes
            self._finish(f"error: {error}")

    def _finish(self, last_line: str) -> None:
        self.close()
        self.terminal.say(last_line + "\r\n")
