"""Compiles the firmware's viper functions for the Pico's Cortex-M0+.

MicroPython's own emitter makes code that is over twice as large and as slow, and the heap cannot
hold that for every decoder at once. The result goes back into the source, as the data of a
function in MicroPython's inline assembler.

A function may have four arguments, each an `int`, `ptr8`, `ptr16` or `ptr32`. It may use whole
numbers, its module's `const` values, `if` and `while`. Anything else raises `Unsupported`.
"""

import ast

from sirenctl.thumb.translate import Unsupported as Unsupported
from sirenctl.thumb.translate import fold, translate


def assemble_viper(source: str) -> str:
    """Every line outside those functions keeps its number."""
    lines = source.split("\n")
    constants: dict[str, int] = {}
    for node in ast.parse(source).body:
        match node:
            case ast.Assign([ast.Name(name)], ast.Call(ast.Name("const"), [value])):
                match fold(value, constants):
                    case ast.Constant(int(number)):
                        constants[name] = number
            case ast.FunctionDef(decorator_list=[ast.Attribute(ast.Name("micropython"), "viper")]):
                first, end = node.decorator_list[0].lineno - 1, node.end_lineno or 0
                registers = ", ".join(f"r{i}" for i in range(len(node.args.args)))
                words = ", ".join(map(str, translate(node, constants)))
                lines[first:end] = [
                    "@micropython.asm_thumb",
                    f"def {node.name}({registers}):",
                    f"    data(2, {words})",
                    *[""] * (end - first - 3),
                ]
    return "\n".join(lines)
