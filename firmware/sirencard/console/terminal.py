"""Bytes to and from USB, never waiting for either.

print() stalls for 500 ms on a port that is open but unread, and for ever on one that
is asleep. So output is queued, and sent a byte at a time while there is sure to be room.
"""

import select
import sys

from sirencard.hardware.usb import Room

CTRL_C = 3
LF = 10
CR = 13
STOP = (b"stop", b"cancel")

_BYTES_A_STEP = 48
_TYPE_AHEAD = 128  # past this, input waits in the USB stack
_UNREAD_MS = 2000
_KEY_GAP_MS = 50  # a pause that no pasted file has
_HANDSHAKE_MS = 250


class Terminal:
    """`typed` holds input that the session has yet to take.

    `interrupted` is set by a Ctrl-C that stands alone; one amid junk does not count.
    `wanted_by_mpremote` is set by mpremote's greeting: CR, Ctrl-C, CR and one more
    byte. That byte is Ctrl-A, and is left unread for MicroPython's own REPL.
    """

    def __init__(self) -> None:
        self.typed: list[int] = []
        self.interrupted = False
        self.wanted_by_mpremote = False
        self._stdin = sys.stdin.buffer
        self._stdout = sys.stdout.buffer
        self._readable = select.poll()
        self._readable.register(sys.stdin, select.POLLIN)
        self._room = Room()
        self._byte = bytearray(1)
        self._output = b""
        self._unread_ms = 0
        self._quiet_ms = _UNREAD_MS
        self._last = 0
        self._ending = 0  # the other half of a line ending, if it should come next
        self._ctrl_c = False
        self._greeting = False

    @property
    def sending(self) -> bool:
        return bool(self._output)

    def say(self, text: str) -> None:
        self._output += text.encode()

    def holds(self, words: "tuple[bytes, ...]", begun: bytes) -> bool:
        """Whether a whole line in `typed` is one of these. The first line goes on from `begun`."""
        for line in (begun + bytes(self.typed)).split(b"\r")[:-1]:
            if line.strip().lower() in words:
                return True
        return False

    def input_waiting(self) -> bool:
        for _ in self._readable.ipoll(0):
            return True
        return False

    def receive(self, ms: int) -> bool:
        """Returns False if there is surely nothing new."""
        if self._quiet_ms < _UNREAD_MS:
            self._quiet_ms += ms
        if not (self._ctrl_c or self.input_waiting()):
            return False
        self._read()
        return True

    def _read(self) -> None:
        for _ in range(_BYTES_A_STEP):
            if not self.input_waiting():
                self.interrupted |= self._ctrl_c
                self._ctrl_c = False
                return
            if len(self.typed) >= _TYPE_AHEAD or self.wanted_by_mpremote:
                return
            self._stdin.readinto(self._byte)  # type: ignore[union-attr]
            self._take(self._byte[0])

    def _take(self, byte: int) -> None:
        last, prompt = self._last, self._quiet_ms <= _HANDSHAKE_MS
        if byte == CTRL_C:
            self._ctrl_c |= self._quiet_ms >= _KEY_GAP_MS or last in (CR, LF)
            self._greeting = prompt and (last == CR or (last == CTRL_C and self._greeting))
        else:
            self.wanted_by_mpremote = (
                byte == CR and self._greeting and prompt and self.input_waiting()
            )
            self._greeting = False
            self._ctrl_c &= byte in (CR, LF)
        self._last, self._quiet_ms = byte, 0
        if byte == self._ending and byte:
            self._ending = 0
        else:
            self._ending = CR + LF - byte if byte in (CR, LF) else 0
            self.typed.append(CR if byte == LF else byte)

    def send(self, ms: int) -> None:
        """Output that nobody reads for two seconds is dropped, so that input is still heard."""
        output = self._output
        if not output:
            return
        sent = 0
        while sent < min(len(output), _BYTES_A_STEP) and self._room.for_a_byte():
            self._byte[0] = output[sent]
            self._stdout.write(self._byte)
            sent += 1
        self._unread_ms = 0 if sent else min(self._unread_ms + ms, _UNREAD_MS)
        self._output = b"" if self._unread_ms >= _UNREAD_MS else output[sent:]
