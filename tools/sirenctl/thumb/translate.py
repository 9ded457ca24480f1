"""Turns one viper function into instructions.

The lowest few of the eight registers are *spare*, and hold the parts of an expression. The rest
hold variables, and other variables are on the stack. MicroPython saves r4 to r7 and the return
address before this code, and restores them after it (py/asmthumb.c).
"""

import ast
import copy
import operator
from collections.abc import Callable
from typing import Any

from sirenctl.thumb import assembler as arm
from sirenctl.thumb.assembler import Assembler, Label
from sirenctl.thumb.registers import allocate, read_by

_MOST_ARGUMENTS = 4
_WIDTHS = {"ptr8": 0, "ptr16": 1, "ptr32": 2}  # as shifts
_ARITHMETIC: dict[type, Callable[[int, int], int]] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.FloorDiv: operator.floordiv,
    ast.LShift: operator.lshift,
    ast.RShift: operator.rshift,
    ast.BitAnd: operator.and_,
    ast.BitOr: operator.or_,
    ast.BitXor: operator.xor,
}
_SYMMETRIC = {ast.Mult: arm.MUL, ast.BitAnd: arm.AND, ast.BitOr: arm.ORR, ast.BitXor: arm.EOR}
_TESTS = {
    ast.Eq: arm.EQ,
    ast.NotEq: arm.NE,
    ast.Lt: arm.LT,
    ast.LtE: arm.LE,
    ast.Gt: arm.GT,
    ast.GtE: arm.GE,
}


class Unsupported(ValueError):
    """The function uses more of Python than this compiles."""


class _TooFewSpare(Exception):
    pass


class _Folder(ast.NodeTransformer):
    """Works out what is constant, and writes `a += b` as `a = a + b`."""

    def __init__(self, constants: dict[str, int]) -> None:
        self._constants = constants

    def visit(self, node: ast.AST) -> ast.AST:
        if isinstance(node, ast.AugAssign):
            read = ast.parse(ast.unparse(node.target), mode="eval").body
            node = ast.Assign([node.target], ast.BinOp(read, node.op, node.value), lineno=0)
        match node := self.generic_visit(node):
            case ast.Name(name, ast.Load()) if name in self._constants:
                return ast.Constant(self._constants[name])
            case ast.UnaryOp(ast.USub(), ast.Constant(int(value))):
                return ast.Constant(-value)
            case ast.BinOp(ast.Constant(int(a)), op, ast.Constant(int(b))):
                if type(op) in _ARITHMETIC:
                    return ast.Constant(_ARITHMETIC[type(op)](a, b))
        return node


def fold(node: ast.AST, constants: dict[str, int]) -> Any:
    return _Folder(constants).visit(copy.deepcopy(node))


def translate(function: ast.FunctionDef, constants: dict[str, int]) -> list[int]:
    """Its half words. The arguments come in r0 upwards, and the result goes in r0."""
    function = fold(function, constants)
    for spare in range(2, 8):
        try:
            return _Translator(function, spare).translate()
        except _TooFewSpare:
            pass
        except (Unsupported, OverflowError) as error:
            raise Unsupported(f"{function.name} has {error}") from None
    raise Unsupported(f"{function.name} has too long an expression")


class _Translator:
    def __init__(self, function: ast.FunctionDef, spare: int) -> None:
        kinds = {a.arg: ast.unparse(a.annotation or a) for a in function.args.args}
        self._body = function.body[bool(ast.get_docstring(function)) :]
        if len(kinds) > _MOST_ARGUMENTS or not set(kinds.values()) <= {"int", *_WIDTHS}:
            raise Unsupported("arguments that cannot be passed")
        if not isinstance(self._body[-1], ast.Return):
            raise Unsupported("no `return` at its end")
        names = [n for s in self._body for n in ast.walk(s) if isinstance(n, ast.Name)]
        written = dict.fromkeys(n.id for n in names if type(n.ctx) is ast.Store)
        self._arguments = list(kinds)
        self._widths = {name: _WIDTHS[kind] for name, kind in kinds.items() if kind in _WIDTHS}
        self._numbers = {*kinds, *written} - set(self._widths)
        self._spare = list(range(spare))
        self._registers = allocate(self._arguments, self._body, range(spare, 8))
        self._stack = [n for n in written if n not in self._registers and n not in kinds]
        self._stack += self._arguments
        self._code = Assembler()
        self._end = Label()
        self._divide: Label | None = None
        self._loops: list[tuple[Label, Label]] = []  # each one's test, and what follows it

    def translate(self) -> list[int]:
        code, count = self._code, len(self._arguments)
        if count:
            code.put(arm.PUSH | (1 << count) - 1)
        if len(self._stack) > count:
            code.put(arm.SUB_SP | len(self._stack) - count)
        for name in self._arguments:
            if name in self._registers:
                code.byte(arm.LDR_STACK, self._registers[name], self._stack.index(name))
        self._block(self._body)
        code.put(self._end)
        code.put(arm.ADD_SP | len(self._stack))
        if self._divide:
            code.jump(arm.ALWAYS, past := Label())
            code.put(self._divide)
            arm.floor_division(code)
            code.put(past)
        return code.finish()

    def _block(self, statements: list[ast.stmt]) -> None:
        for statement in statements:
            self._statement(statement)

    def _statement(self, statement: ast.stmt) -> None:
        code, spare = self._code, self._spare
        match statement:
            case ast.Assign([ast.Name(name)], value) if name in self._numbers:
                home = self._registers.get(name)
                if home is None:
                    code.byte(arm.STR_STACK, self._value(value, spare), self._stack.index(name))
                else:
                    needed = home in map(self._registers.get, read_by(value))
                    self._into(home, value, spare if needed else [home, *spare])
            case ast.Assign([ast.Subscript() as item], value):
                source = self._value(value, spare)
                self._access(arm.STORE, arm.STORE_FIXED, source, item, _without(spare, source))
            case ast.If(test, body, orelse):
                self._jump_if(False, test, otherwise := Label())
                self._block(body)
                after = Label()
                if orelse:
                    code.jump(arm.ALWAYS, after)
                code.put(otherwise)
                self._block(orelse)
                code.put(after)
            case ast.While(test, body, []):
                top, testing, after = Label(), Label(), Label()
                code.jump(arm.ALWAYS, testing)
                code.put(top)
                self._loops.append((testing, after))
                self._block(body)
                self._loops.pop()
                code.put(testing)
                self._jump_if(True, test, top)
                code.put(after)
            case ast.Continue() | ast.Break():
                code.jump(arm.ALWAYS, self._loops[-1][isinstance(statement, ast.Break)])
            case ast.Return(ast.expr() as value):
                self._into(0, value, spare)
                if statement is not self._body[-1]:
                    code.jump(arm.ALWAYS, self._end)
            case _:
                raise Unsupported(f"`{ast.unparse(statement)}`")

    def _jump_if(self, truth: bool, test: ast.expr, target: Label) -> None:
        code = self._code
        match test:
            case ast.UnaryOp(ast.Not(), operand):
                self._jump_if(not truth, operand, target)
            case ast.BoolOp(op, [*leading, last]):
                settles, after = isinstance(op, ast.Or), Label()
                for part in leading:
                    self._jump_if(settles, part, target if settles == truth else after)
                self._jump_if(truth, last, target)
                code.put(after)
            case ast.Compare(left, [op], [right]) if type(op) in _TESTS:
                match right:
                    case ast.Constant(int(byte)) if 0 <= byte < 256:
                        code.byte(arm.CMP_BYTE, self._value(left, self._spare), byte)
                    case _:
                        code.two(arm.CMP, *self._pair(left, right, self._spare))
                code.jump(_TESTS[type(op)] ^ (not truth), target)
            case _:
                self._jump_if(truth, ast.Compare(test, [ast.NotEq()], [ast.Constant(0)]), target)

    def _value(self, node: ast.expr, spare: list[int]) -> int:
        """A register that has it: a variable's own, or the first that is spare."""
        if isinstance(node, ast.Name) and node.id in self._registers and node.id in self._numbers:
            return self._registers[node.id]
        self._into(_first(spare), node, spare)
        return spare[0]

    def _pair(self, left: ast.expr, right: ast.expr, spare: list[int]) -> tuple[int, int]:
        if self._need(right) > self._need(left):
            return self._pair(right, left, spare)[::-1]
        first = self._value(left, spare)
        return first, self._value(right, _without(spare, first))

    def _need(self, node: ast.expr) -> int:
        """About how many spare registers it takes. The side that takes more goes first."""
        match node:
            case ast.Name(name) if name in self._registers:
                return 0
            case ast.BinOp(left, _, right) | ast.Subscript(left, right):
                less, more = sorted((self._need(left), self._need(right)))
                return max(more, less + 1)
        return 1

    def _into(self, to: int, node: ast.expr, spare: list[int]) -> None:
        """`to` may hold a variable of the expression, so it is written after all are read."""
        code = self._code
        match node:
            case ast.Constant(int(value)):
                code.number(to, value)
            case ast.Name(name) if name in self._numbers:
                if name in self._registers:
                    code.two(arm.MOV, to, self._registers[name])
                else:
                    code.byte(arm.LDR_STACK, to, self._stack.index(name))
            case ast.Subscript():
                self._access(arm.LOAD, arm.LOAD_FIXED, to, node, spare)
            case ast.BinOp(ast.Constant(0), ast.Sub(), operand):
                code.two(arm.NEG, to, self._value(operand, spare))
            case ast.BinOp(left, ast.LShift() | ast.RShift() as op, ast.Constant(int(count))) if (
                0 < count < 32
            ):
                shift = arm.LSL_BY if isinstance(op, ast.LShift) else arm.ASR_BY
                code.three(shift, to, self._value(left, spare), count)
            case ast.BinOp(left, ast.Add() | ast.Sub() as op, ast.Constant(int(byte))) if (
                0 <= byte < 256
            ):
                source, adds = self._value(left, spare), isinstance(op, ast.Add)
                if byte < 8:
                    code.three(arm.ADD_SMALL if adds else arm.SUB_SMALL, to, source, byte)
                else:
                    code.two(arm.MOV, to, source)
                    code.byte(arm.ADD_BYTE if adds else arm.SUB_BYTE, to, byte)
            case ast.BinOp(left, op, right) if type(op) in _ARITHMETIC:
                self._combine(type(op), to, *self._pair(left, right, spare), spare)
            case _:
                raise Unsupported(f"`{ast.unparse(node)}`")

    def _combine(self, op: type, to: int, left: int, right: int, spare: list[int]) -> None:
        code = self._code
        if op in (ast.Add, ast.Sub):
            code.three(arm.ADD if op is ast.Add else arm.SUB, to, left, right)
        elif op is ast.FloorDiv:
            self._divide = self._divide or Label()
            code.put(arm.PUSH | 1 << left)
            code.put(arm.PUSH | 1 << right)
            code.jump(arm.CALL, self._divide)
            code.put(arm.POP | 1 << to)
        elif op in _SYMMETRIC:
            left, right = (right, left) if to == right else (left, right)
            code.two(arm.MOV, to, left)
            code.two(_SYMMETRIC[op], to, right)
        else:
            work = to if to != right else _first(_without(spare, right))
            code.two(arm.MOV, work, left)
            code.two(arm.LSL if op is ast.LShift else arm.ASR, work, right)
            code.two(arm.MOV, to, work)

    def _access(
        self,
        by_register: tuple[int, ...],
        fixed: tuple[int, ...],
        register: int,
        item: ast.Subscript,
        spare: list[int],
    ) -> None:
        name, index = ast.unparse(item.value), item.slice
        if name not in self._widths:
            raise Unsupported(f"`{ast.unparse(item)}`")
        width = self._widths[name]
        if isinstance(index, ast.Constant) and index.value in range(32):
            operation, offset = fixed[width], int(str(index.value))
        else:
            scaled = ast.BinOp(index, ast.LShift(), ast.Constant(width)) if width else index
            operation, offset = by_register[width], self._value(fold(scaled, {}), spare)
            spare = _without(spare, offset)
        base = self._registers.get(name)
        if base is None:
            self._code.byte(arm.LDR_STACK, base := _first(spare), self._stack.index(name))
        self._code.three(operation, register, base, offset)


def _without(spare: list[int], register: int) -> list[int]:
    return [other for other in spare if other != register]


def _first(spare: list[int]) -> int:
    if not spare:
        raise _TooFewSpare
    return spare[0]
