"""sirenctl console: type at a connected card, a line at a time.

The terminal does the editing, so no control key reaches the card. A line is sent
once the card has echoed the last, which keeps a long paste from flooding it.

That would get a pasted `yes` past the card's own guard, so there is another here,
which uses no clock. The card's lines are counted as they are shown. A `yes` counts
only from a terminal, and only if the question had been shown when it was typed.
"""

import argparse
import re
import sys

from sirenctl.card_status import read_status
from sirenctl.errors import BadInput, note
from sirenctl.keyboard import hear_ctrl_c, start_reading
from sirenctl.link import Link, connect
from sirenctl.port import add_port_option

_LEAVING = ("exit", "quit", "\x1d", "\x18")  # and mpremote's Ctrl-] and Ctrl-X
_CONFIRMING = ("y", "yes", "sound")
_ECHOED_BYTES = 161  # one more than the card takes, so that it refuses a longer line
_LAST_LINE = b"q"  # its echo shows that every reply is in


class _Restarting(Exception):
    """The card's port is about to go."""


def configure(parser: argparse.ArgumentParser) -> None:
    add_port_option(parser)


def run(args: argparse.Namespace) -> None:
    at_terminal = sys.stdin.isatty()
    if at_terminal:
        hear_ctrl_c()
    with connect(args.port) as link:
        if at_terminal:
            print(f"sirencard on {link.name}. Type help for the commands, stop to stop the siren.")
            print("Type exit or press Ctrl-C to leave; neither stops the siren.", flush=True)
        try:
            refused = _converse(link, at_terminal)
        except _Restarting:
            note("the card is restarting, which ends this console; no later line was sent")
            return
        except KeyboardInterrupt:
            if not at_terminal:
                raise
        link.greet()  # leaves no question, view or self-test behind
        status = read_status(link)
    if status.state != "idle":
        note(f"{status.state} is STILL RUNNING, for {status.left_s} s more")
    if status.lockout_s:
        note(f"the card is still locked out, for {status.lockout_s} s more")
    if not at_terminal and refused:
        raise BadInput(f"the card refused {refused} of the lines")


def _converse(link: Link, at_terminal: bool) -> int:
    """Returns how many lines were refused."""
    refused = 0
    echo: str | None = None  # that the card owes
    shown = 0  # lines of reply, leaving out each `ok`
    shown_before = 0  # the last echo
    typed = start_reading(sys.stdin.fileno(), lambda: shown)
    leaving = False
    while echo is not None or not leaving:
        if echo is None and not typed.empty():
            text, typed_at = typed.get()
            leaving = text is None or text.strip(" \t").lower() in _LEAVING
            data = _LAST_LINE if leaving else _printable(text or "")
            answers = at_terminal and shown_before < shown == typed_at
            if data.decode("latin-1").lower() in _CONFIRMING and not answers:
                note(
                    f"`{data.decode()}` must be typed at a terminal after the question,"
                    " not pasted or piped: sent `no`"
                )
                data = b"no"
                refused += 1
            link.send(data + b"\r")
            echo = re.sub(rb"[^ -~]", b"?", data).decode()
        line = link.line()
        if line is None:
            if echo is not None:
                link.check_alive()
            continue
        is_echo = line == echo
        if is_echo:
            echo, shown_before = None, shown
        else:
            shown += line != "ok"
            refused += line.startswith("error:")
        if not (is_echo and (at_terminal or leaving)):
            print(line, flush=True)
        if is_echo and line.lower() == "restart":
            _see_restart(link)
    return refused


def _see_restart(link: Link) -> None:
    while (line := link.line()) is None:
        link.check_alive()
    print(line, flush=True)
    if line == "ok":  # a self-test takes the word for an answer
        raise _Restarting


def _printable(text: str) -> bytes:
    words = re.sub(r"\x1b[\[O][0-9;]*.|[\x00-\x08\x0a-\x1f\x7f]", "", text).split()
    return " ".join(words).encode()[:_ECHOED_BYTES]
