"""The compiler of viper functions, against CPython. audio/test_compiled.py tries the real ones."""

import ast
import random
from array import array

import pytest

from bench.armv6m import Core, viper_code
from sirenctl.compiler import compile_module
from sirenctl.thumb import Unsupported, assemble_viper

HEAD = "@micropython.viper\ndef f(a: int, bytes_: ptr8, halves: ptr16, words: ptr32) -> int:\n"
NAMES = "abcdeghij"
EDGES = (0, 1, 2, 7, 8, 31, 32, 255, 256, 257, 4095, 1 << 15, 0xF7F7F, 503316, (1 << 30) - 1)
BUFFERS = {"bytes_": "B", "halves": "H", "words": "i"}


def wrapped(value):
    return (value + (1 << 31) & 0xFFFFFFFF) - (1 << 31)


class AsOnTheChip(ast.NodeTransformer):
    def visit_BinOp(self, node):
        return ast.Call(ast.Name("wrapped"), [self.generic_visit(node)], [])

    def visit_AugAssign(self, node):
        return self.visit(ast.Assign([node.target], ast.BinOp(node.target, node.op, node.value)))

    def visit_Assign(self, node):
        self.generic_visit(node)
        if mask := {"bytes_": 255, "halves": 65535}.get(ast.unparse(node.targets[0]).split("[")[0]):
            node.value = ast.BinOp(node.value, ast.BitAnd(), ast.Constant(mask))
        return node


class Author:
    """Writes random functions that end, and stay within their buffers."""

    def __init__(self, seed):
        self.random = random.Random(seed)
        self.pick = self.random.choice
        self.names = NAMES[: self.random.randint(1, len(NAMES))]

    def item(self, depth):
        index = self.pick([self.random.randrange(64), f"{self.number(depth, True)} & 63"])
        return f"{self.pick(list(BUFFERS))}[{index}]"

    def number(self, depth, varies=False):
        if depth <= 0 or self.random.random() < 0.2:
            fixed = not varies and self.random.random() < 0.4
            return (
                f"({self.pick(EDGES) * self.pick((1, 1, -1))})" if fixed else self.pick(self.names)
            )
        op = self.pick(["+", "+", "-", "-", "*", "&", "|", "^", "<<", ">>", "//", "item"])
        first = self.random.random() < 0.7
        left, right = self.number(depth - 1, first), self.number(depth - 1, not first)
        if op in ("<<", ">>"):
            right = self.pick([self.random.randrange(1, 32)] * first + [f"({right} & 31)"])
        elif op == "//":
            right = f"({right} >> {self.pick((1, 12, 24))} | 1)"
        return self.item(depth - 1) if op == "item" else f"({left} {op} {right})"

    def test(self, depth):
        kind = self.pick(["<", "<=", ">", ">=", "==", "!=", ""] + ["and", "or", "not"] * depth)
        if kind in ("and", "or"):
            return (
                "(" + f" {kind} ".join(self.test(depth - 1) for _ in range(self.pick((2, 3)))) + ")"
            )
        if kind == "not":
            return f"(not {self.test(depth - 1)})"
        return f"({self.number(1, True)} {kind} {self.number(1) if kind else ''})"

    def block(self, depth, looping=False):
        lines = []
        for _ in range(self.random.randint(1, 3)):
            kind = self.pick(["=", "=", "+=", "store"] + ["if", "while", "leave"] * (depth > 0))
            if kind == "if":
                lines += [f"if {self.test(2)}:", *self.block(depth - 1, looping)]
                lines += ["else:", *self.block(depth - 1, looping)] * self.pick((0, 1))
            elif kind == "while":
                count = f"n{depth}"
                lines += [f"{count} = 0", f"while {count} < 3:", f"    {count} += 1"]
                lines += self.block(depth - 1, True)
            elif kind == "leave":
                how = self.pick(["continue", "break"]) if looping else f"return {self.number(2)}"
                lines += [f"if {self.test(1)}:", "    " + how]
            elif kind == "store":
                lines.append(f"{self.item(1)} {self.pick(['=', '-='])} {self.number(2)}")
            else:
                lines.append(f"{self.pick(self.names)} {kind} {self.number(self.pick((1, 2, 3)))}")
        return ["    " + line for line in lines]

    def function(self):
        lines = [f"    {name} = words[{i}]" for i, name in enumerate(self.names[1:])]
        lines += self.block(2) + self.block(2)
        lines += [f"    words[{i}] ^= {n}" for i, n in enumerate(self.names) if self.pick((0, 1))]
        return HEAD + "\n".join([*lines, f"    return {self.number(2)}", ""])


def on_cpython(source):
    (function,) = ast.parse(source.replace("ptr", "")).body
    function.decorator_list = []
    space = {"wrapped": wrapped}
    exec(ast.unparse(ast.fix_missing_locations(AsOnTheChip().visit(function))), space)
    return space["f"]


def test_random_functions_give_what_cpython_does_with_32_bits():
    core, rng = Core(), random.Random(0)
    sources = [Author(seed).function() for seed in range(300)]
    codes = viper_code(compile_module("f.py", assemble_viper("".join(sources)).encode()))
    for source, code in zip(sources, codes, strict=True):
        plain = on_cpython(source)
        for bits in (2, 9, 32):
            numbers = [rng.getrandbits(bits) - (1 << bits - 1) for _ in range(65)]
            raw = array("i", numbers[1:]).tobytes()
            ours, theirs = ([array(kind, raw) for kind in BUFFERS.values()] for _ in range(2))
            result = core.call("f", code, numbers[0], *ours)
            assert (result, ours) == (plain(numbers[0], *theirs), theirs), source


@pytest.mark.parametrize(
    "body",
    [
        "return abs(a)",
        "return a % 3",
        "return a / 3",
        "return 1.5",
        "return elsewhere",
        "return words",
        "return a[0]",
        "return a > 1",
        "words = a; return 0",
        "a, b = 1, 2; return a",
        "a = 1",
        "if 0 < a < 5: a = 1\n    return a",
        "for i in range(a): a += i\n    return a",
        "while a:\n" + "        a -= 300\n" * 500 + "    return a",
    ],
    ids=lambda body: body[:24],
)
def test_what_it_cannot_compile_is_refused_by_name(body):
    with pytest.raises(Unsupported, match=r"^f has "):
        assemble_viper(f"{HEAD}    {body}\n")


def test_a_fifth_argument_is_refused():
    with pytest.raises(Unsupported, match="arguments"):
        assemble_viper(HEAD.replace("a: int", "a: int, b: int") + "    return b\n")
