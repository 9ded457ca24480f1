"""A conversation with a card's console, which leaves the card in service.

Ctrl-C would stop a running siren, so it is sent only on the way to a `stop`.
The greeting is made of keys that are harmless whatever the last user left behind:

    key      at the console                        at MicroPython's prompts
    Ctrl-U   wipes a half-typed line, ends a view  wipes a half-typed line
    Ctrl-B   nothing                               leaves the raw REPL, prints the banner
    q        ends a self-test, drops a question    a NameError
    #token   an error, after its echo              a comment

The token is new each time, so nothing that was said before its echo is taken for a reply.
"""

import contextlib
import re
import secrets
import time
from collections.abc import Iterator

import serial

from sirencard.settings.discretion import conceal
from sirenctl.errors import Failure
from sirenctl.errors import note as note
from sirenctl.port import find_port, open_port

GREETING_S = 8.0
REPLY_S = 10.0  # of silence; the card's longest wait, for a moment to write flash, is under 2 s
BUSY = "this port is busy"  # what a virtual card's socket tells a second client
_GREET_AGAIN_S = 2.0  # a card that is starting may miss the first
_URGENT_S = 1.0  # longer than this, and the card is busy with a long reply
_LARGEST_REPLY_BYTES = 200_000  # several times the whole log
_PROMPT = ">>> "


class Refusal(Failure):
    """The card answered `error:`."""


class Lost(Failure):
    """The card has gone, or has fallen silent."""


def ends_reply(line: str) -> bool:
    return line == "ok" or line.startswith("error:")


def labelled(lines: list[str]) -> list[tuple[str, str]]:
    """A reply's `name: text` lines as pairs. A name may come more than once."""
    return [line.partition(": ")[::2] for line in lines]


def _unkeyed(command: str) -> str:
    return conceal(command) if ".key" in command.lower() else command


class Link:
    def __init__(self, port: serial.Serial, name: str) -> None:
        self.name = name
        self._port = port
        self._received = b""
        self._heard_at = time.monotonic()

    def ask(self, command: str) -> list[str]:
        """The reply, without its echo and its `ok`."""
        self.send(command.encode() + b"\r")
        lines: list[str] = []
        size = 0
        while not (lines and ends_reply(lines[-1])) and size < _LARGEST_REPLY_BYTES:
            if (line := self.line()) is None:
                self.check_alive()
            else:
                lines.append(line)
                size += len(line) + 2
        if lines[0] != command or not ends_reply(lines[-1]):
            raise self.garbled(command)
        if lines[-1] != "ok":
            raise Refusal(
                f"the card refused `{_unkeyed(command)}`:{lines[-1].removeprefix('error:')}"
            )
        return lines[1:-1]

    def send(self, data: bytes) -> None:
        with self._cable():
            self._port.write(data)
        self._heard_at = time.monotonic()

    def line(self) -> str | None:
        """The next line, or None after a moment without one. Control codes are dropped."""
        give_up = time.monotonic() + 0.1
        while b"\n" not in self._received:
            if time.monotonic() > give_up:
                return None
            with self._cable():
                data = self._port.read(self._port.in_waiting or 1)
            if data:
                self._received = (self._received + data)[-_LARGEST_REPLY_BYTES:]
                self._heard_at = time.monotonic()
        line, _, self._received = self._received.partition(b"\n")
        return re.sub(rb"[^\t -~]", b"", line).decode()

    def check_alive(self) -> None:
        """For a caller that is owed a line."""
        if self._silent_s() > REPLY_S or len(self._received) >= _LARGEST_REPLY_BYTES:
            raise Lost(f"the card on {self.name} has stopped answering")

    def garbled(self, command: str) -> Lost:
        return Lost(f"the reply to `{_unkeyed(command)}` on {self.name} makes no sense: try again")

    def greet(self, urgent: bool = False) -> None:
        """Brings the card to where it awaits a command. If `urgent`, that may end a signal."""
        if self._in_service(urgent):
            return
        if not self._holds_firmware():
            raise Failure(
                f"the board on {self.name} runs MicroPython but has no sirencard on it:"
                " run `sirenctl install`"
            )
        self.send(b"\x04")  # a soft reset, which runs main.py
        if not self._in_service():
            raise Failure(
                f"sirencard does not start on {self.name}, so the card is OUT OF SERVICE:"
                " run `sirenctl install`"
            )
        note("the card was out of service at MicroPython's prompt; it is back in service")

    def _in_service(self, urgent: bool = False) -> bool:
        """False means that MicroPython's prompt answered."""
        give_up = time.monotonic() + GREETING_S
        token, echoed = self._send_greeting(), False
        interrupt_at = time.monotonic() + _URGENT_S
        while time.monotonic() < give_up:
            if urgent and not echoed and time.monotonic() > interrupt_at:
                self._interrupt()
                token, urgent = self._send_greeting(), False
            line = self.line()
            if line is None:
                if self._silent_s() > _GREET_AGAIN_S:
                    token, echoed = self._send_greeting(), False
            elif line == _PROMPT + token:
                return False
            elif echoed and ends_reply(line):
                return True
            elif line == BUSY:
                raise Failure(f"{self.name} is busy: close the other program that has it open")
            else:
                echoed = line == token
                if "self-test was ended" in line:
                    note("ended a self-test that had been left running")
        raise Failure(
            f"no sirencard answers on {self.name}. If that is the right port, unplug the board"
            " and plug it in again; if it is still silent, run `sirenctl install`"
        )

    def _interrupt(self) -> None:
        """The card heeds a Ctrl-C only if no key follows at once."""
        self.send(b"\x03")
        give_up = time.monotonic() + _URGENT_S
        while time.monotonic() < give_up and "interrupted" not in (self.line() or ""):
            pass

    def _send_greeting(self) -> str:
        token = "#" + secrets.token_hex(4)
        self.send(b"\x15\x02q\r" + token.encode() + b"\r")
        return token

    def _holds_firmware(self) -> bool:
        """Asked at the prompt, since a reset would start whatever else the board holds."""
        self.send(b"import os; print('sirencard' in os.listdir('/'))\r")
        give_up = time.monotonic() + GREETING_S
        while (line := self.line()) not in ("True", "False") and time.monotonic() < give_up:
            pass
        return line == "True"

    def _silent_s(self) -> float:
        return time.monotonic() - self._heard_at

    @contextlib.contextmanager
    def _cable(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            raise Lost(
                f"lost the card on {self.name}: its cable is out, or it has restarted"
            ) from error


@contextlib.contextmanager
def connect(asked: str | None, urgent: bool = False) -> Iterator[Link]:
    """`asked` is the value of --port."""
    name = find_port(asked)
    with open_port(name) as port:
        link = Link(port, name)
        link.greet(urgent)
        yield link
