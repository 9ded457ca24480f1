"""What only the emulated RP2040 can show: its PIO, DMA, flash, USB stack and I2C controller."""

import subprocess
import sys

import pytest

from sirenctl.compiler import compile_firmware, compile_module
from sirenctl.image import make_uf2
from sirenctl.stock import read_stock
from sirensim import synth
from sirensim.sources import firmware_sources
from tests.audio.air import joined
from tests.delivery.package_list import PACKAGE_JSON
from tests.promises.released import ITS_OUTPUT, OLD_PROGRAM
from tests.rigs.chip import Chip
from tests.rigs.wire import run_install, run_mpremote
from tests.stories import chatter


def test_the_card_starts_with_60_kb_free_and_says_nothing_unasked(chip):
    assert chip.take() == b""
    status = chip.status()
    assert (status["boot cause"], status["fault"]) == ("power came on", "none")
    assert chip.free_heap() >= 60 * 1024


def test_a_stop_that_comes_and_goes_inside_a_400_ms_erase_is_obeyed(chip):
    chip.press("start")
    chip.run(0.5)
    assert chip.relay()

    def press_stop_meanwhile():
        chip.on_erase = None
        chip.hold("stop", chip.now + 0.1, 0.05)

    chip.erase_s, chip.on_erase = 0.4, press_stop_meanwhile
    for total in range(60, 70):
        if chip.on_erase:
            assert chip.ask(f"set fire.total {total}")[-1] == "ok"
    assert not chip.on_erase
    chip.run(0.1)
    assert not chip.relay()
    assert not chip.resets


def test_a_terminal_that_stops_reading_does_not_delay_a_page(chip):
    chip.usb.set_reading(False)
    chip.send(b"help settings\r")
    due = chip.page()
    chip.run(2.6)
    assert chip.edges == [(pytest.approx(due, abs=0.010), 1, True)]
    assert len(chip.take()) <= 64  # the packet that was never acknowledged
    chip.run(1)  # for the rest of the reply to be dropped, which begins 2 s after it stuck
    chip.usb.set_reading(True)
    chip.run(1)
    assert chip.ask("stop") == ["ok"]


PRINTING = [
    "watch", "listen", "help", "help settings", "get", "status", "log all", "counters", "dip fire",
    "set alert.page 1000", "start attack", "factory", "lockout 1:30", "x" * 150,
]  # fmt: skip


@pytest.mark.parametrize("line", [*PRINTING, "selftest"], ids=lambda line: line[:20])
def test_a_suspend_of_usb_in_any_command_holds_up_no_stop(chip, line):
    chip.ask("counters")
    if line != "selftest":
        chip.press("start")
    live = line in ("watch", "listen")
    chip.usb.set_reading(False)  # so that even a short reply finds the buffer full
    chip.send(b"x" * 150 + b"\x15" if not live else b"")
    chip.send(line.encode() + b"\r")
    chip.run(1.5 if live else 0.1)
    chip.usb.suspend()
    for beep in range(8 if live else 0):
        chip.hold("filter3", chip.now + 0.4 * beep, 0.1)
    if line == "listen":
        chip.play(synth.dtmf("1234567890" * 3, 0.05, 0.05))
    chip.run(5.5 if live else 3.5)
    assert chip.relay() == (line != "selftest")
    chip.press("stop")
    assert not chip.relay()
    chip.await_service(within=1.5)  # a `set` that waited for USB may be loading the audio now
    assert not chip.resets


def test_that_suspend_would_hang_a_write_that_trusted_the_poll(stock_uf2, tmp_path):
    source = b"class Room:\n    def for_a_byte(self):\n        return True\n"
    files = compile_firmware() | {"sirencard/hardware/usb.mpy": compile_module("usb.py", source)}
    pico = chip_with(stock_uf2, files, tmp_path)
    pico.send(b"help settings\r")
    pico.run_until(lambda: b"slot" in pico.received, within=2)
    pico.usb.suspend()
    pico.run(4)
    assert [cause for _, cause in pico.resets] == ["watchdog"]


def chip_with(stock_uf2, files, folder):
    (folder / "card.uf2").write_bytes(make_uf2(read_stock(stock_uf2), files))
    pico = Chip(folder / "card.uf2")
    pico.await_service(within=15)
    return pico


@pytest.mark.parametrize("release", ["1.26.1", "1.27.0"])
def test_audio_code_from_a_bad_compiler_is_refused_by_name(stock_uf2, tmp_path, release):
    install = ["pip", "install", "-q", "--no-deps", "--target", tmp_path, f"mpy-cross=={release}.*"]
    subprocess.run([sys.executable, "-m", *install], check=True)
    files = compile_firmware()
    for name, source in firmware_sources().items():
        if b"@micropython.viper" in source.read_bytes():
            output = tmp_path / "out.mpy"
            command = [sys.executable, "-m", "mpy_cross", "-march=armv6m", "-o", output, source]
            subprocess.run(command, cwd=tmp_path, check=True)
            files[name.replace(".py", ".mpy")] = output.read_bytes()
    pico = chip_with(stock_uf2, files, tmp_path)
    assert "1.26 and 1.27 cannot be used" in " ".join(pico.ask("set fire.page 600/900"))
    assert "1.26 and 1.27 cannot be used" in pico.ask("listen")[-1]
    pico.power_off()
    pico.power_on()
    pico.await_service()
    pico.press("start")
    pico.run(2)
    assert pico.relay()
    assert "1.26 and 1.27 cannot be used" in pico.status()["fault"]
    assert not pico.resets


def test_a_clock_that_is_too_fast_leaves_a_prompt_that_says_why(stock_uf2, tmp_path):
    files = compile_firmware()
    files["boot.py"] = b"import machine; machine.freq(200_000_000)\n" + files["boot.py"]
    (tmp_path / "card.uf2").write_bytes(make_uf2(read_stock(stock_uf2), files))
    pico = Chip(tmp_path / "card.uf2")
    pico.run(10)
    pico.send(b"6 * 7\r")
    pico.run(0.2)
    assert b"NOT running: the clock is 200 MHz" in pico.received
    assert b"42" in pico.received
    assert not (pico.feeds or pico.beats or pico.resets)


def test_the_heartbeat_stops_with_the_main_loop(chip):
    chip.hang()
    beats = len(chip.beats)
    chip.run(2)
    assert beats > 0
    assert len(chip.beats) == beats


def test_audio_that_is_turned_off_and_on_again_is_heard_on_time(chip):
    for page in ("600.9/928.1", "none", "600.9/928.1"):
        assert chip.ask(f"set alert.page {page}")[-1] == "ok"
        chip.run(0.2)
    due = chip.now + 0.8 + 1.5
    chip.play(synth.tones([(600.9, 0.8), (928.1, 1.8)]))
    chip.run(2.6)
    assert chip.edges == [(pytest.approx(due, abs=0.150), 1, True)]


@pytest.mark.parametrize(
    ("count", "on", "off", "within"),
    [
        (2, 0.004, 0.004, 0.15),
        (2, 0.028, 0.003, 0.15),
        (2, 0.033, 0.033, 0.15),
        (4, 0.028, 0.003, 0.3),  # with four, an edge is always nearly due
        (4, 0.033, 0.033, 0.3),
    ],
)
def test_chattering_contacts_do_not_starve_the_audio(chip, count, on, off, within):
    lines = ("button1", "button2", "cancel_a", "cancel_b")[:count]
    chip.configure({"alert.page": "600.9/928.1"} | {f"contact.{line}": "none" for line in lines})
    chip.run(2)
    for number, line in enumerate(lines):
        chatter(chip, line, chip.now + number * (on + off) / 4, 3.6, on, off)
    due = chip.now + 3
    chip.play(joined(0.5, synth.tones([(600.9, 1), (928.1, 2)])))
    chip.run(3.7)
    assert [0 < at - due < within for at, _, _ in chip.edges] == [True]
    assert chip.status()["audio"].endswith(" 0 overruns")


def test_the_si5351_is_tuned_over_i2c_and_missed_when_it_goes(chip):
    assert chip.ask("set radio.frequency 147.350")[-1] == "ok"
    assert chip.oscillator.clk0_hz() == pytest.approx(45_550_000, abs=1 / 3)
    chip.oscillator.present = False
    chip.run(0.6)
    assert chip.status()["fault"] == "the Si5351 does not answer"
    chip.oscillator.power_up()
    chip.oscillator.present = True
    chip.run_until(chip.oscillator.clk0_hz, within=4, step=0.1)
    assert chip.oscillator.clk0_hz() == pytest.approx(45_550_000, abs=1 / 3)


def test_install_takes_a_pico_from_stock_micropython_to_service(stock_uf2):
    pico = Chip(stock_uf2)
    pico.run(0.3)
    assert run_install(pico) == 0
    pico.run_until(lambda: pico.resets, within=1)
    pico.await_service()
    pico.press("start")
    assert pico.relay()


def test_what_mip_installs_runs_on_the_chip_and_keeps_the_old_names(stock_uf2, capfd):
    pico = Chip(stock_uf2)
    pico.run(0.3)
    assert run_mpremote(pico, "mip", "install", PACKAGE_JSON, "+", "reset") == 0
    pico.run_until(lambda: pico.resets, within=1)
    pico.await_service(within=15)
    pico.press("start")
    assert pico.relay()
    assert pico.free_heap() >= 60 * 1024
    assert pico.ask("set fire.page qc2 265 or dtmf 911#", within=30)[-1] == "ok"
    assert pico.relay()
    assert pico.status()["fault"] == "none"
    assert "stalled" not in " ".join(pico.ask("log"))
    assert len(pico.resets) == 1
    assert run_mpremote(pico, "exec", OLD_PROGRAM) == 0
    assert ITS_OUTPUT in capfd.readouterr().out
    ear = "from sirencard.audio.ear import Ear; Ear([(6000, 10)], 2000, 1000)"
    for command in (["exec", ear], ["ls"], ["df"]):
        assert run_mpremote(pico, *command) == 0
