"""An emulated RP2040 (rp2040py) that boots a UF2, with what the emulator lacks put right.

- PIO is stepped from its own alarm, so that it keeps time while the CPU sleeps.
- The USB host sends only when it has data, so that the CPU can sleep at all.
- A PWM wrap paces one DMA transfer.
- A reset stops DMA and the watchdog.
- Flash takes time to erase and to program, while DMA goes on; so does each I2C byte.

The emulator counts no flash-cache misses: CPU times are lower bounds.
"""

from collections import deque

from rp2040py.device.bootrom import BOOTROM_B1
from rp2040py.device.load_flash import load_uf2
from rp2040py.execute_batch import execute_batch
from rp2040py.gpio_pin import GPIOPinState
from rp2040py.peripherals import ssi, watchdog
from rp2040py.peripherals.vreg_and_chip_reset import HAD_POR
from rp2040py.rp2040 import RP2040
from rp2040py.utils.logging import ConsoleLogger, LogLevel

from sirencard.hardware import pins
from sirenctl.stock import DRIVE_BYTES, DRIVE_START
from sirenctl.uf2 import FLASH_START
from sirensim.boards import BOARDS, Ads7830
from sirensim.failures import Failures
from sirensim.i2c import I2cBus
from sirensim.inputs import ADC_MIDDLE, Wires, adc_codes
from sirensim.monitor import Monitor
from sirensim.oscillator import Si5351
from sirensim.pwm import DREQ_WRAP0
from tests.rigs.i2c import attach
from tests.rigs.rig import RELAYS, Rig, read_files
from tests.rigs.usb import UsbHost

STOCK_VARIABLE = "SIRENCARD_MICROPYTHON_UF2"
CYCLE_NS = 8  # 125 MHz
INSTRUCTIONS_PER_TICK = 64
ERASE_S = 0.045  # typical figures of the Pico's W25Q16JV
PROGRAM_S = 0.0004
PIO_POLL_NS = 1_000_000
SPARE_ROM_WORD = 0x3FFC
WAIT_FOR_EVER = 0xE7FD_BF30  # wfi, and a branch back to it


class Microseconds:
    """The emulator's clock, as the simulator's parts read theirs."""

    def __init__(self, clock):
        self._clock = clock

    @property
    def now(self):
        return int(self._clock.micros)

    def at(self, when, action):
        self._clock.create_alarm(action).schedule(max(0, when * 1000 - self._clock.nanos + 1))


class Chip(Rig):
    """On the simulator's model of revision `B` or `A`. `pico` is no board at all."""

    def __init__(self, uf2, board="B"):
        super().__init__()
        self.rp2040 = mcu = RP2040()
        self.clock = mcu.clock
        self.stopped = False  # with rp2040 and clock, all that execute_batch asks of a simulator
        mcu.simulator = self
        mcu.logger = ConsoleLogger(LogLevel.ERROR)
        mcu.load_bootrom(BOOTROM_B1)
        load_uf2(uf2, mcu)

        self.beats = []  # when the heartbeat pin rose
        self.feeds = []  # (time, seconds of work so far) at each feed of the watchdog
        self.flash_writes = []  # (time, seconds that it took)
        self.erase_s = ERASE_S
        self.on_erase = None  # called as an erase begins
        self.usb = UsbHost(mcu, self.received)
        self._uncounted_s = 0.0  # work that the core's cycle counter does not hold
        self._reset_due = False
        self._powered = True
        self._stop_alarm = self.clock.create_alarm(self._stop)

        mcu.gpio[pins.HEARTBEAT].add_listener(self._note_heartbeat)
        self._codes = deque()
        self._bias = 0 if board == "pico" else ADC_MIDDLE
        self._feed_adc()
        self._fit(board)
        self._pace_pio()
        self._pace_by_pwm()
        self._time_flash()
        self._count_divisions_once()
        self._watch_watchdog()
        mcu.leave_reset()

    @property
    def now(self):
        return self.clock.nanos / 1e9

    @property
    def worked_s(self):
        """Time spent other than asleep."""
        return self.rp2040.core.cycles * CYCLE_NS / 1e9 + self._uncounted_s

    @property
    def passes(self):
        return len(self.feeds)

    def files(self):
        return read_files(self.rp2040.flash[DRIVE_START - FLASH_START :][:DRIVE_BYTES])

    def send(self, data):
        self.usb.send(data)

    def run(self, seconds):
        self.stopped = False
        end = self.now + seconds
        self._stop_alarm.schedule(seconds * 1e9)
        while self.now < end - 1e-9:
            self.stopped = False
            if self._powered:
                execute_batch(self, INSTRUCTIONS_PER_TICK)
            else:
                self.clock.tick(self.clock.nanos_to_next_alarm)
            if self._reset_due:
                self._reset(from_watchdog=True)

    def at(self, time, action):
        alarm = self.clock.create_alarm(action)
        alarm.schedule(max(0.0, time - self.now) * 1e9)

    def set_line(self, line, active):
        self._wires.drive(pins.INPUTS[line], active)

    def fail(self, word, start, seconds):
        self.at(start, lambda: self.failures.set(word, True))
        self.at(start + seconds, lambda: self.failures.set(word, False))

    def play(self, sound):
        self._codes.extend(adc_codes(sound))

    def hang(self):
        core = self.rp2040.core
        self.run_until(lambda: core.waiting, within=1, step=0.001)
        self.rp2040.write_uint32(SPARE_ROM_WORD, WAIT_FOR_EVER)
        core.pc = SPARE_ROM_WORD

    def power_off(self):
        self._reset(from_watchdog=False)
        self.rp2040.watchdog.reset()
        self.rp2040.vreg_and_chip_reset.record_reset_cause(HAD_POR)
        self._powered = False
        if self.bus.branch:
            self.monitor.lose_power()
        self._stop()

    def power_on(self):
        self._powered = True
        self.oscillator.power_up()

    def _stop(self):
        self.stopped = True

    def _reset(self, from_watchdog):
        mcu = self.rp2040
        self._reset_due = False
        self._uncounted_s = self.worked_s
        mcu.enter_reset(from_watchdog=from_watchdog)
        mcu.watchdog.write_uint32(watchdog.CTRL, 0)
        for channel in mcu.dma.channels:
            channel.abort()
        mcu.dma.dreq.clear()
        mcu.core.waiting = False
        mcu.leave_reset()
        self.board.release()  # a reset lets go of the pins without telling their listeners
        self._set_inputs()

    def _fit(self, board):
        mcu, clock = self.rp2040, Microseconds(self.clock)
        self.failures = Failures()
        self._wires = Wires(clock, 0)
        self._wires.on_change = self._set_inputs
        self.board = BOARDS[board](clock, self._note_output, self._wires, self.failures)
        self._set_inputs()
        for gpio in (*pins.ARMS, pins.ARM1, pins.ARM2, pins.HEARTBEAT, pins.MONITOR_BUS):
            mcu.gpio[gpio].add_listener(lambda state, _, gpio=gpio: self._note_pin(gpio, state))
        self.oscillator = Si5351(clock)
        self.bus = I2cBus(self.oscillator, self.board, self.failures)
        if board == "B":
            self.bus.devices[pins.SENSE_ADDRESS] = Ads7830(self.board)
            self.monitor = Monitor(
                clock, self.failures, lambda *_, **__: None, self.relay, lambda: 0
            )
            self.bus.branch = self.monitor.chips
        attach(mcu.i2c[pins.I2C_BUS], self.clock, self.bus)

    def _set_inputs(self):
        for gpio in pins.INPUTS.values():
            self.rp2040.gpio[gpio].set_input_value(bool(self._wires.levels >> gpio & 1))
        for gpio in (pins.ARM1, pins.ARM2):
            self.rp2040.gpio[gpio].set_input_value(gpio not in self.board.pulled_down)

    def _note_pin(self, gpio, state):
        self.board.write(gpio, state == GPIOPinState.HIGH)
        if gpio == pins.MONITOR_BUS:  # the emulator does not let an output be read back
            self.rp2040.gpio[gpio].set_input_value(state == GPIOPinState.HIGH)

    def _note_output(self, gpio, on):
        for number in RELAYS:
            if RELAYS[number] == gpio:
                self.note_relay(self.now, number, on)

    def _note_heartbeat(self, state, _before):
        if state == GPIOPinState.HIGH:
            self.beats.append(self.now)

    def _feed_adc(self):
        adc = self.rp2040.adc
        convert = adc.on_adc_read

        def sample(channel):
            adc.channel_values[channel] = self._codes.popleft() if self._codes else self._bias
            convert(channel)

        adc.on_adc_read = sample

    def _pace_pio(self):
        pio = self.rp2040.pio[0]
        cycles = 0

        def step():
            nonlocal cycles
            pio.stopped = True  # keeps the emulator's own loop from advancing it as well
            pio.advance(cycles)
            due = (pio.next_due_fp - pio.cycle_fp + 255) >> 8
            cycles = max(1, min(due, PIO_POLL_NS // CYCLE_NS))
            alarm.schedule(cycles * CYCLE_NS)

        alarm = self.clock.create_alarm(step)
        step()

    def _pace_by_pwm(self):
        """The emulator takes a wrap as a standing request. On the chip it is one transfer."""
        mcu = self.rp2040

        def wrapped(number):
            for channel in mcu.dma.channels:
                if channel.active and channel.treq == DREQ_WRAP0 + number:
                    channel.transfer()

        mcu.pwm.channel_interrupt = wrapped

    def record_pin(self, gpio):
        """Returns a list that gathers the time and level of each edge."""
        edges = []
        self.rp2040.gpio[gpio].add_listener(
            lambda state, _: edges.append((self.now, state == GPIOPinState.HIGH))
        )
        return edges

    def _time_flash(self):
        flash = self.rp2040.ssi
        apply_command = flash._apply_command

        def apply_slowly():
            command = flash._tx_buffer[0] if flash._tx_buffer else None
            apply_command()
            if command in (ssi.CMD_SECTOR_ERASE, ssi.CMD_PAGE_PROGRAM):
                seconds = self.erase_s if command == ssi.CMD_SECTOR_ERASE else PROGRAM_S
                if command == ssi.CMD_SECTOR_ERASE and self.on_erase:
                    self.on_erase()
                self.flash_writes.append((self.now, seconds))
                self._uncounted_s += seconds
                self.clock.tick(seconds * 1e9)

        flash._apply_command = apply_slowly

    def _count_divisions_once(self):
        """The emulator adds the divider's cycles to its count, though the code waits them out."""
        sio, core = self.rp2040.sio, self.rp2040.core
        divide = sio.update_hardware_divider

        def divide_at_once(*args):
            cycles = core.cycles
            divide(*args)
            core.cycles = cycles

        sio.update_hardware_divider = divide_at_once

    def _watch_watchdog(self):
        dog = self.rp2040.watchdog
        write = dog.write_uint32

        def note_feed(offset, value):
            if offset == watchdog.LOAD:
                self.feeds.append((self.now, self.worked_s))
            write(offset, value)

        def bite():
            timed_out = dog.read_uint32(watchdog.REASON) == watchdog.TIMER
            self.resets.append((self.now, "watchdog" if timed_out else "software"))
            self._reset_due = True  # not in the middle of an instruction
            self._stop()

        dog.write_uint32 = note_feed
        dog.on_watchdog_trigger = bite
