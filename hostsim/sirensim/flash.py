"""The Pico's flash, holding a real littlefs with MicroPython's parameters.

It counts wear and the time that writes take, and can lose power at any write.
"""

from collections import Counter

from littlefs import LFSConfig, LittleFS
from littlefs.context import UserContext

BLOCK_BYTES = 4096
BLOCKS = 352
PAGE_BYTES = 256
_PROGRAM_US = 400  # the W25Q16's typical figure for a page
_IO_ERROR = -5


class Flash(UserContext):
    def __init__(self, image: bytes | None = None) -> None:
        super().__init__(buffer=bytearray(image or b"\xff" * (BLOCK_BYTES * BLOCKS)))
        self.erase_us = 45_000  # typical; 400 ms at worst
        self.erases: Counter[int] = Counter()
        self.writes = 0
        self.busy_us = 0
        self.cut_at: int | None = None  # the power fails halfway through this one of `writes`
        self.dead = False
        self.broken = False  # every write fails

    def mount(self) -> LittleFS:
        """As MicroPython does at every reset, it formats what it cannot mount."""
        self.dead = False
        return LittleFS(
            self,
            block_size=BLOCK_BYTES,
            block_count=BLOCKS,
            read_size=32,
            prog_size=PAGE_BYTES,
            cache_size=4 * PAGE_BYTES,
            lookahead_size=32,
            block_cycles=100,
            disk_version=0x20000,
        )

    def read_file(self, path: str) -> bytes:
        fs = self.mount()  # an open file does not keep its filesystem alive
        with fs.open(path, "rb") as file:
            data: bytes = file.read()
        return data

    def write_file(self, path: str, data: bytes) -> None:
        """For a card that is off."""
        fs = self.mount()
        with fs.open(path, "wb") as file:
            file.write(data)
        self.busy_us = 0

    def read(self, cfg: LFSConfig, block: int, off: int, size: int) -> bytearray:
        start = block * BLOCK_BYTES + off
        return self.buffer[start : start + size]

    def prog(self, cfg: LFSConfig, block: int, off: int, data: bytes) -> int:
        self.busy_us += _PROGRAM_US * len(data) // PAGE_BYTES
        old = self.read(cfg, block, off, len(data))
        cleared = int.from_bytes(old) & int.from_bytes(data)  # programming only clears bits
        return self._write(block * BLOCK_BYTES + off, cleared.to_bytes(len(data)))

    def erase(self, cfg: LFSConfig, block: int) -> int:
        self.busy_us += self.erase_us
        self.erases[block] += 1
        return self._write(block * BLOCK_BYTES, b"\xff" * BLOCK_BYTES)

    def _write(self, start: int, data: bytes) -> int:
        if self.dead or self.broken:
            return _IO_ERROR
        if self.writes == self.cut_at:
            self.dead = True
            data = data[: len(data.rstrip(b"\xff") or data) // 2]
        self.writes += 1
        self.buffer[start : start + len(data)] = data
        return _IO_ERROR if self.dead else 0
