"""A healthy revision B card and monitor board, in a form that allocates nothing."""

import world

_RELAY1, _HEARTBEAT, _PULSE, _ARM1, _ARM2 = 14, 16, 17, 27, 28
_STARTING = 1 << 6 | 1 << 12 | 1 << 13
_HOLD_MS = 1350
_HIGH, _OPEN, _LOW = 80, 18, 2

watched = {}  # the state of each relay whose edges the test is told of, by its GPIO
_pins = [False] * 30
_beat_ms = 0
_well_ms = -4000


def levels():
    return 0 if _pins[_PULSE] and not _pins[_ARM1] else world.levels


def read(gpio):
    return levels() >> gpio & 1 if gpio < _RELAY1 else int(_pins[gpio] or gpio in (20, 21))


def write(gpio, high):
    global _beat_ms
    if gpio == _HEARTBEAT and high != _pins[gpio]:
        _beat_ms = world.now_ms
    _pins[gpio] = high
    for relay in watched:
        on = _pins[relay] and _pins[_ARM1 if relay == _RELAY1 else _ARM2]
        if on != watched[relay]:
            watched[relay] = on
            world.tell("pin", relay, on)


def _closed(gpio):
    return _pins[gpio] and world.now_ms - _beat_ms < _HOLD_MS


def _count(channel):
    """In the order of pins.SENSE."""
    if channel < 4:
        arm, own = _closed(_ARM1 + channel // 2), _closed(_RELAY1 + channel // 2)
        if channel & 1:
            return _HIGH if arm and own else _LOW
        return _HIGH if arm else _LOW if own else _OPEN
    if channel == 4:
        return _LOW if _closed(_ARM1) else _HIGH if _closed(_PULSE) else _OPEN
    if channel == 6:
        return 180 if world.levels & _STARTING == _STARTING else 120
    return 85 if channel == 5 else 128


class I2C:
    """Any chip but these few is an Si5351 that is always locked: it reads back as written."""

    registers = bytearray(256)
    written = bytearray(5)  # the expander's four registers, and the monitor converter's one

    def __init__(self, bus, **settings):
        pass

    def readfrom_mem_into(self, address, register, into):
        for index in range(len(into)):
            if address == 0x48:
                into[index] = _count((register >> 4 & 3) << 1 | register >> 6 & 1)
            elif address == 0x20:
                into[index] = self.written[register] if register else 0xC0
            elif address == 0x68:
                second = world.now_ms // 1000 % 10
                into[index] = 0 if register else 1 if index else second
            else:
                into[index] = self.registers[register + index]

    def writeto_mem(self, address, register, data):
        self.registers[register : register + len(data)] = data

    def writeto(self, address, data):
        global _well_ms
        if address == 0x20 and data[0] == 1 and (data[1] ^ self.written[1]) & 12:
            _well_ms = world.now_ms
        self.written[data[0] if address == 0x20 else 4] = data[-1]

    def readfrom_into(self, address, into):
        channel = self.written[4] >> 5 & 3
        well = channel == 3 and world.now_ms - _well_ms < 4000
        count = 290 if channel == 1 else 1250 if well else 0
        into[0], into[1], into[2] = count >> 8, count & 255, channel << 5
