"""Whether this is a chip that the firmware knows, and what it remembers through a reset."""

import sys

import machine

BOARD = "Raspberry Pi Pico with RP2040"
_SLOWEST_HZ = 120_000_000  # for the audio to keep up
_FASTEST_HZ = 131_000_000  # for PIO to divide down to the input sampler's rate

# Scratch registers survive every reset but a power cut. They tell the causes
# apart, since machine.reset() also reports itself as the watchdog.
_SCRATCH_STATE = 0x4005800C
_SCRATCH_CRASHES = 0x40058010
_MAGIC = 0x51C0_00
POWER, HUNG, CRASHED, SERVICED, RESTARTED = range(5)


def unsupported() -> str:
    """Why no pin or register may be touched, or nothing. Other chips have other things there."""
    board = getattr(sys.implementation, "_machine", "unknown")
    if board != BOARD:
        return f"this board is a {board}, and it needs the plain {BOARD}"
    hz = machine.freq()
    if not _SLOWEST_HZ <= hz <= _FASTEST_HZ:
        return f"the clock is {hz // 1_000_000} MHz, and it needs the usual 125 MHz"
    return ""


def mark(cause: int) -> None:
    """Says what the next start should be put down to."""
    machine.mem32[_SCRATCH_STATE] = _MAGIC + cause


def last_cause() -> int:
    cause: int = machine.mem32[_SCRATCH_STATE] - _MAGIC
    return cause if POWER <= cause <= RESTARTED else POWER


def crashes() -> int:
    """How many crashes and hangs there have been since the card last ran for a minute."""
    count: int = machine.mem32[_SCRATCH_CRASHES] & 0xFF
    return min(count, 100)


def count_crash() -> int:
    count = crashes() + 1
    machine.mem32[_SCRATCH_CRASHES] = count
    return count


def forget_crashes(but: int = 0) -> None:
    machine.mem32[_SCRATCH_CRASHES] = but
