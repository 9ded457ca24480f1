"""Runs the service. However that ends, the outputs go off and the card comes back."""

import io
import os
import sys

import machine
import micropython

from sirencard import standby
from sirencard.hardware import chip
from sirencard.hardware.outputs import Outputs

TYPE_CHECKING = False
if TYPE_CHECKING:
    from sirencard.service import Service

_CRASH_NOTE = "/log.crash"
_QUICK_RESTARTS = 3
_REPAIR_S = 30  # after those, the pause in which mpremote can reach a card that cannot start
_CAUSES = {
    chip.POWER: "power came on",
    chip.HUNG: "watchdog: the main loop had stopped",
    chip.CRASHED: "crash",
    chip.SERVICED: "back in service after mpremote",
    chip.RESTARTED: "restarted from the console",
}

service: "Service | None" = None


def run() -> None:
    global service
    reason = chip.unsupported()
    if reason:
        print("sirencard is NOT running: " + reason)
        return
    micropython.kbd_intr(-1)  # Ctrl-C becomes a byte, for the console to judge
    lines = None
    try:
        cause = _cause()
        chip.mark(chip.HUNG)  # true, unless something below says otherwise
        # Imported here so that a broken install is a crash like any other.
        from sirencard.hardware import heap
        from sirencard.hardware.sampler import LineSampler

        lines = LineSampler()
        heap.collect_early()
        from sirencard.service import Service

        # Standby feeds the watchdog until here, however long the stored files take to read.
        service = Service(standby.watchdog(), cause, lines)
        standby.leave()
        ending = service.run()
        chip.mark(ending)
        _shut_down()
        if ending == chip.RESTARTED:
            machine.reset()
        standby.enter()
    except (Exception, KeyboardInterrupt, SystemExit) as error:
        _crashed(error)
        if lines:  # a service that failed as it was made has not stopped their DMA
            lines.stop()
    micropython.kbd_intr(3)


def _shut_down() -> None:
    Outputs()
    if service:
        service.close()


def _cause() -> str:
    if chip.last_cause() == chip.HUNG:
        chip.count_crash()
    cause = _CAUSES[chip.last_cause()]
    try:
        with open(_CRASH_NOTE, "rb") as note:
            text = note.read(160)
        os.remove(_CRASH_NOTE)
        return "crash: " + "".join(chr(byte) for byte in text if 32 <= byte < 127)
    except OSError:
        return cause


def _crashed(error: BaseException) -> None:
    chip.mark(chip.CRASHED)
    try:
        _shut_down()
    except Exception:
        pass  # the first error is the one to record
    try:
        trace = io.StringIO()
        sys.print_exception(error, trace)
        lines = [line.strip() for line in trace.getvalue().strip().split("\n")]
        places = [line for line in lines if line.startswith("File ")]
        with open(_CRASH_NOTE, "wb") as note:
            note.write(" at ".join([lines[-1][:90]] + places[-1:]).encode())
    except Exception:
        pass  # the scratch register still says that it was a crash
    if chip.count_crash() <= _QUICK_RESTARTS:
        machine.reset()
    standby.enter(_REPAIR_S)
