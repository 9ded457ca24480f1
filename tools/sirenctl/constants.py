"""Writes the firmware's imported constants out as their values, so that the imports can go.

Each imported name would take a place in its module's dictionary, and a lookup at each use.
The module that defines a constant keeps it, and every line keeps its number.
"""

import ast
import functools
from collections import Counter

from sirenctl.thumb.translate import fold
from sirensim.sources import firmware_sources

Edit = tuple[int, int, int, str]  # a line, two columns and the text to put between them
_COMPILERS_OWN = ("const", "viper")  # of the module `micropython`: neither is looked up as it runs
_LONGEST_TEXT = 10  # a longer one is copied for each module that has it


def _stores(tree: ast.Module) -> Counter[str]:
    names = [n for n in ast.walk(tree) if isinstance(n, ast.Name) and type(n.ctx) is not ast.Load]
    return Counter(name.id for name in names)


@functools.cache
def _defined_in(module: str) -> dict[str, int | str]:
    """Its names in capitals that are set once, to a small whole number or a short text."""
    sources, stem = firmware_sources(), module.replace(".", "/")
    path = sources.get(stem + ".py") or sources.get(stem + "/__init__.py")
    tree = ast.parse(path.read_text("utf-8") if path else "")
    stores = _stores(tree)
    found: dict[str, int | str] = {}
    for node in tree.body:
        numbers = {name: value for name, value in found.items() if isinstance(value, int)}
        match node:
            case ast.Assign([ast.Name(name)], ast.Call(ast.Name("const"), [value])) | ast.Assign(
                [ast.Name(name)], value
            ) if name.isupper() and stores[name] == 1:
                match fold(value, numbers):
                    case ast.Constant(int(number)) if abs(number) < 1 << 30:
                        found[name] = number
                    case ast.Constant(str(text)) if len(text) <= _LONGEST_TEXT:
                        found[name] = text
    return found


def _values(tree: ast.Module) -> dict[str, int | str]:
    """By how the module writes each: `HOP`, or `pins.AUDIO`."""
    values: dict[str, int | str] = {}
    for node in tree.body:
        if isinstance(node, ast.ImportFrom) and (home := node.module):
            for name in (alias.name for alias in node.names if not alias.asname):
                if name in _defined_in(home):
                    values[name] = _defined_in(home)[name]
                values |= {f"{name}.{k}": v for k, v in _defined_in(f"{home}.{name}").items()}
    hidden = set(_stores(tree)) | {n.arg for n in ast.walk(tree) if isinstance(n, ast.arg)}
    for text in (node for node in ast.walk(tree) if isinstance(node, ast.JoinedStr)):
        hidden |= {n.id for n in ast.walk(text) if isinstance(n, ast.Name)}  # it has no columns
    return {name: value for name, value in values.items() if name.split(".")[0] not in hidden}


def inline_constants(tree: ast.Module) -> list[Edit]:
    values = _values(tree)
    edits: list[Edit] = []
    used, replaced = set(), {"const", "micropython"}

    def visit(node: ast.AST) -> None:
        match node:
            case ast.Name(name) | ast.Attribute(ast.Name(name)) if ast.unparse(node) in values:
                text = f"({values[ast.unparse(node)]!r})"
                edits.append((node.lineno, node.col_offset, node.end_col_offset or 0, text))
                replaced.add(name)
            case ast.Attribute(ast.Name("micropython"), name) if name in _COMPILERS_OWN:
                pass
            case ast.Name(name) if name not in _COMPILERS_OWN:
                used.add(name)
            case _:
                for child in ast.iter_child_nodes(node):
                    visit(child)

    visit(tree)
    for node in tree.body:
        if isinstance(node, ast.Import | ast.ImportFrom):
            kept = [a for a in node.names if a.asname or a.name not in replaced - used]
            if len(kept) < len(node.names):
                edits += _rewritten(node, kept)
    return edits


def _rewritten(node: ast.Import | ast.ImportFrom, kept: list[ast.alias]) -> list[Edit]:
    shorter = ast.ImportFrom(node.module, kept, 0) if isinstance(node, ast.ImportFrom) else None
    text = ast.unparse(shorter or ast.Import(kept)) if kept else ""
    lines = range(node.lineno, (node.end_lineno or 0) + 1)
    return [(number, 0, 1000, text if number == node.lineno else "") for number in lines]
