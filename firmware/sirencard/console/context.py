"""What a command is given, and what lasts from one command to the next.

A command is a generator. It yields a line to print, None to give way for a
moment, or False while it waits on the world. `ok` is printed when it returns,
and `error:` when it raises Refused.
"""

import gc

from sirencard.console.editor import Editor
from sirencard.core.loading import unload_passing
from sirencard.core.part import NAP_MS, Part
from sirencard.settings.values import Refused

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Generator
    from typing import Any

    from sirencard.console.terminal import Terminal
    from sirencard.core.card import Card
    from sirencard.paging.heard import HeardPage

    Job = Generator[str | bool | None, None, None]

_CONFIRM_MS = 30_000


class Context(Part):
    def __init__(self, service: "Card", terminal: "Terminal") -> None:
        self.service = service
        self.terminal = terminal
        self.editor = Editor(self.terminal)
        self.nap_ms = NAP_MS  # between the steps of a command that waits on the world
        self.step_ms = 0  # since the running command's last step
        self.draft: dict[str, Any] | None = None  # what `stage` has gathered
        self.draft_from_factory = False
        self.heard: list[HeardPage] = []  # what `listen` found
        self.question: Callable[[], Job] | None = None  # what `yes` would do
        self._question_ms = 0

    def ask(self, action: "Callable[[], Job]") -> None:
        """Lets a `yes` on the next line carry out `action`."""
        if self.terminal.typed or self.terminal.input_waiting():
            raise Refused("this needs a yes that is typed after the question, not pasted with it")
        self.question = action
        self._question_ms = _CONFIRM_MS

    def remembers(self) -> bool:
        """Whether anything would be lost with it, between commands."""
        return bool(self.editor.in_line or self.heard or self.draft is not None)

    def wait_for_parts(self) -> "Job":
        """Until any that were parked for the last command are back."""
        while any(
            guard.part.parked if guard.part else guard.needed and not guard.failure
            for guard in self.service.guards
        ):
            if self.service.crowded:  # they stay parked until this command is over
                raise Refused("there is not enough memory just now: try again in five seconds")
            yield None

    def then_free_heap(self, job: "Job") -> "Job":
        """Ends a command with the heap that is free once the commands' own code has gone."""
        yield from job
        del job
        unload_passing()
        yield None
        gc.collect()
        yield None
        yield f"free heap: {gc.mem_free()} bytes"

    def wait_to_stall(self) -> "Job":
        """For a command that is about to write to flash or load code."""
        waited_ms = 0
        yield None
        while not self.service.may_stall(waited_ms):
            yield None
            waited_ms += self.step_ms
