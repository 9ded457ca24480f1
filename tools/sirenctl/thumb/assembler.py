"""Thumb instructions, as the ARMv6-M Architecture Reference Manual encodes them (A5.2)."""

from dataclasses import dataclass

# Shifts by a fixed count, and sums of two registers or of one and 0 to 7.
LSL_BY, ASR_BY = 0x0000, 0x1000
ADD, SUB, ADD_SMALL, SUB_SMALL = 0x1800, 0x1A00, 0x1C00, 0x1E00
# One register and a byte. For the stack, the byte counts words.
MOV_BYTE, CMP_BYTE, ADD_BYTE, SUB_BYTE = 0x2000, 0x2800, 0x3000, 0x3800
STR_STACK, LDR_STACK = 0x9000, 0x9800
# Two registers, of which the first takes the result.
AND, EOR, LSL, ASR, ADC, NEG = 0x4000, 0x4040, 0x4080, 0x4100, 0x4140, 0x4240
CMP, ORR, MUL, MVN, MOV = 0x4280, 0x4300, 0x4340, 0x43C0, 0x4600
# For items of 1, 2 and 4 bytes: with an offset in a register, and with a fixed one.
LOAD, LOAD_FIXED = (0x5C00, 0x5A00, 0x5800), (0x7800, 0x8800, 0x6800)
STORE, STORE_FIXED = (0x5400, 0x5200, 0x5000), (0x7000, 0x8000, 0x6000)
# To be joined with a count of words, or with a mask of registers.
ADD_SP, SUB_SP, PUSH, POP = 0xB000, 0xB080, 0xB400, 0xBC00
RETURN = 0x4770
# When a jump is taken. The opposite of each test differs from it in the lowest bit.
EQ, NE, LOWER, GE, LT, GT, LE, ALWAYS, CALL = 0, 1, 3, 10, 11, 12, 13, 14, 15


class Label:
    at = 0  # in half words


@dataclass
class _Jump:
    when: int
    target: Label
    size: int
    at: int = 0

    def encode(self) -> list[int]:
        offset = self.target.at - self.at - 2
        if self.when == CALL:
            return [0xF000 | offset >> 11 & 0x7FF, 0xF800 | offset & 0x7FF]
        if not -1023 <= offset < 1024:
            raise OverflowError("a jump of over 2 kB")
        if self.when == ALWAYS:
            return [0xE000 | offset & 0x7FF]
        if self.size == 1:
            return [0xD000 | self.when << 8 | offset & 0xFF]
        return [0xD000 | (self.when ^ 1) << 8, 0xE000 | offset - 1 & 0x7FF]

    def falls_short(self) -> bool:
        reaches = -128 <= self.target.at - self.at - 2 < 128
        return self.when < ALWAYS and self.size == 1 and not reaches


class Assembler:
    def __init__(self) -> None:
        self._items: list[int | Label | _Jump] = []

    def put(self, item: int | Label) -> None:
        self._items.append(item)

    def two(self, operation: int, first: int, second: int) -> None:
        if operation != MOV or first != second:
            self.put(operation | second << 3 | first)

    def three(self, operation: int, first: int, second: int, third: int) -> None:
        self.put(operation | third << 6 | second << 3 | first)

    def byte(self, operation: int, register: int, byte: int) -> None:
        self.put(operation | register << 8 | byte)

    def jump(self, when: int, target: Label) -> None:
        self._items.append(_Jump(when, target, 2 if when == CALL else 1))

    def number(self, register: int, value: int) -> None:
        """Loads any 32-bit value, with no other register."""
        value = (value + (1 << 31) & 0xFFFFFFFF) - (1 << 31)
        zeros = (value & -value).bit_length() - 1
        if 0 <= value < 256:
            self.byte(MOV_BYTE, register, value)
        elif zeros and -256 < value >> zeros < 256 and not -256 <= value < 0:
            self.number(register, value >> zeros)
            self.three(LSL_BY, register, register, zeros)
        elif value < 0:
            self.number(register, ~value)
            self.two(MVN, register, register)
        elif value & 255:
            self.number(register, value & ~255)
            self.byte(ADD_BYTE, register, value & 255)
        else:
            self.number(register, value >> zeros)
            self.three(LSL_BY, register, register, zeros)

    def finish(self) -> list[int]:
        """The half words. A test that cannot reach its label skips over a longer jump."""
        jumps = [item for item in self._items if isinstance(item, _Jump)]
        while True:
            at = 0
            for item in self._items:
                if not isinstance(item, int):
                    item.at = at
                at += item.size if isinstance(item, _Jump) else isinstance(item, int)
            if not (short := [jump for jump in jumps if jump.falls_short()]):
                break
            for jump in short:
                jump.size = 2
        code = [item for item in self._items if not isinstance(item, Label)]
        return [w for item in code for w in ([item] if isinstance(item, int) else item.encode())]


def floor_division(code: Assembler) -> None:
    """A routine that takes a and then b from the stack, and leaves a // b there. All registers
    are kept. Like viper's, it returns nonsense when b is 0.
    """
    positive, each_bit, next_bit = Label(), Label(), Label()
    code.put(PUSH | 31)
    code.byte(LDR_STACK, 0, 6)
    code.byte(LDR_STACK, 1, 5)
    code.two(MOV, 4, 0)
    code.byte(CMP_BYTE, 1, 0)
    code.jump(GE, positive)
    code.two(NEG, 0, 0)
    code.two(NEG, 1, 1)
    code.two(MVN, 4, 4)
    code.two(AND, 4, 0)  # the sign of -a, even if a is -2**31
    code.put(positive)
    code.three(ASR_BY, 4, 4, 31)
    code.two(EOR, 0, 4)  # for a under 0, a // b is ~(~a // b)
    code.number(2, 0)
    code.number(3, 32)
    code.put(each_bit)
    code.three(ADD, 0, 0, 0)
    code.two(ADC, 2, 2)
    code.two(CMP, 2, 1)
    code.jump(LOWER, next_bit)
    code.three(SUB, 2, 2, 1)
    code.byte(ADD_BYTE, 0, 1)
    code.put(next_bit)
    code.byte(SUB_BYTE, 3, 1)
    code.jump(NE, each_bit)
    code.two(EOR, 0, 4)
    code.byte(STR_STACK, 0, 6)
    code.put(POP | 31)
    code.put(ADD_SP | 1)
    code.put(RETURN)
