"""The audio code's viper functions, as they are built for the card, on a bare emulated Cortex-M0+.

There is no MicroPython under them, and they call nothing.
"""

import functools
import io
from array import array
from collections import Counter
from collections.abc import Callable
from pathlib import Path
from typing import Any

from rp2040py.rp2040 import RP2040

from sirenctl.compiler import compile_firmware
from sirenctl.mpy import Mpy, read_number
from sirensim.loader import bare_interpreter, micropython_module
from sirensim.sources import firmware_sources

_RAM = 0x20000000
_CODE, _BUFFERS, _STACK = _RAM + 0x2000, _RAM + 0x8000, _RAM + 0x40000
_BYTECODE, _ASSEMBLY = 0, 3
_KEPT = {register: 0x1111111 * register for register in range(4, 12)}  # for the caller

Viper = Callable[..., int]


def _functions(file: io.BytesIO) -> list[bytes]:
    header = read_number(file)
    kind, code = header & 3, file.read(header >> 3)
    if kind not in (_BYTECODE, _ASSEMBLY):
        raise ValueError("only the inline assembler's functions can run here")
    found = [code] if kind == _ASSEMBLY else []
    for _ in range(3 * len(found)):  # its flags, its count of arguments, and its types
        read_number(file)
    for _ in range(read_number(file) if header & 4 else 0):
        found += _functions(file)
    return found


def viper_code(mpy: bytes) -> list[bytes]:
    """Each viper function's machine code, in the order of the source."""
    return _functions(io.BytesIO(Mpy.read(mpy).code))


@functools.cache
def _machine_code() -> dict[Path, list[bytes]]:
    files = compile_firmware()
    return {
        path: viper_code(files[name.removesuffix(".py") + ".mpy"])
        for name, path in firmware_sources().items()
        if name.startswith("sirencard/audio/")
    }


def _signed(word: int) -> int:
    return (word + (1 << 31) & 0xFFFFFFFF) - (1 << 31)


class Core:
    """`cycles` adds up each function's, by name."""

    def __init__(self) -> None:
        self.cycles: Counter[str] = Counter()
        self._chip: Any = RP2040()
        self._ram = memoryview(self._chip.sram)

    def load(self, module: str, wrap: Callable[[Viper, Viper], Viper] = lambda _, on: on) -> Any:
        """A firmware module whose viper functions run here, and the rest on CPython.

        `wrap` is given each function as plain Python and as it runs here.
        """
        taken: Counter[Path] = Counter()

        def viper(function: Viper) -> Viper:
            path = Path(function.__code__.co_filename)
            code = _machine_code()[path][taken[path]]
            taken[path] += 1
            return wrap(function, functools.partial(self.call, function.__name__, code))

        micropython = micropython_module()
        micropython.viper = viper
        return bare_interpreter(micropython).module(module)

    def _write(self, address: int, data: "bytes | array[int]") -> None:
        raw = bytes(data)
        self._ram[address - _RAM : address - _RAM + len(raw)] = raw

    def call(self, name: str, code: bytes, *arguments: "int | array[int]") -> int:
        words, buffers, free = [], [], _BUFFERS
        for argument in arguments:
            if isinstance(argument, int):
                words.append(argument)
                continue
            view = memoryview(argument).cast("B")
            self._write(free, argument)
            words.append(free)
            buffers.append((view, free - _RAM))
            free += len(view) + 3 & ~3
        self._write(_CODE, code)
        result = self._run(name, words)
        for view, at in buffers:
            view[:] = self._ram[at : at + len(view)]
        return result

    def _run(self, name: str, arguments: list[int]) -> int:
        core = self._chip.core
        registers, step = core.registers, core.execute_instruction
        for i, value in (dict(enumerate(arguments)) | _KEPT).items():
            registers[i] = value & 0xFFFFFFFF
        core.sp, core.lr, core.pc = _STACK, _RAM + 1, _CODE
        cycles = 0
        while core.pc >= _CODE:
            cycles += step()
        self.cycles[name] += cycles
        if core.sp != _STACK or any(registers[i] != value for i, value in _KEPT.items()):
            raise ValueError(f"{name} has spoilt its caller's registers")
        return _signed(registers[0])
