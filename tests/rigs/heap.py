"""Reads MicroPython's heap out of the emulated chip's RAM, without running any code on it."""

import re

import numpy as np

RAM_START = 0x2000_0000
BLOCK_BYTES = 16
BLOCKS_PER_TABLE_BYTE = 4
TAIL = 2  # in the table, for each block of an object but its first


class Heap:
    """The collector's table has two bits for each block, both 0 while it is free (py/gc.c)."""

    def __init__(self, chip):
        self._ram = chip.rp2040.sram
        words = np.frombuffer(self._ram, "<u4").astype(np.int64)
        # Its record is five words: the table, its length, a second table, the pool's two ends.
        table, length, start, end = words[:-4], words[1:-3], words[3:-1], words[4:]
        fits = (end - start == length * BLOCK_BYTES * BLOCKS_PER_TABLE_BYTE) & (length > 2000)
        (at,) = np.flatnonzero(fits & (table >= RAM_START) & (table < start))
        self._start, self._end = int(start[at]), int(end[at])
        self._table = slice(table[at] - RAM_START, table[at] - RAM_START + length[at])

    def _blocks(self):
        table = np.frombuffer(self._ram[self._table], np.uint8)
        return (table[:, None] >> np.arange(0, 8, 2) & 3).ravel()

    def _free_blocks(self):
        return self._blocks() == 0

    def free(self):
        return int(self._free_blocks().sum()) * BLOCK_BYTES

    def free_once_collected(self):
        """All but what some word of the other RAM leads to, as the collector would find it."""
        words, blocks = np.frombuffer(self._ram, "<u4").tolist(), [*self._blocks().tolist(), 0]
        first, last = (self._start - RAM_START) // 4, (self._end - RAM_START) // 4
        pointers, free = words[: self._table.start // 4] + words[last:], self._end - self._start
        while pointers:
            head, inside = divmod(pointers.pop() - self._start, BLOCK_BYTES)
            if not inside and 0 <= head < len(blocks) and blocks[head] & 1:
                blocks[head], end = 0, head + 1
                while blocks[end] == TAIL:
                    end += 1
                pointers += words[first + 4 * head : first + 4 * end]
                free -= (end - head) * BLOCK_BYTES
        return free

    def largest_free(self):
        return max(map(len, re.findall(b"\x01+", self._free_blocks().tobytes()))) * BLOCK_BYTES
