"""Rewrites a firmware module's source so that it takes less of the card's heap.

MicroPython keeps every name that it has ever loaded, at about 20 bytes each. So private names
become short ones that modules share, private whole numbers become constants, and imports for
typing go. A private function's arguments share names too, and the short texts of code that is
loaded only for a moment are kept from becoming names. Every line keeps its number, so a crash
note still points into the real source.
"""

import ast
import functools
import itertools
import re
import string
from collections.abc import Iterator

from sirenctl.constants import Edit, inline_constants
from sirensim.sources import firmware_sources

_PRIVATE = re.compile(r"\b_[A-Za-z]\w*")
_LONGEST_INTERNED = 10  # MICROPY_ALLOC_PARSE_INTERN_STRING_LEN
_IN_SERVICE = re.compile(r"/(core|hardware|paging|settings|siren|storage)/")
_PASSING = re.compile(
    r"/(settings/(codes|conflicts|page_forms|quantities|readback|site_values|spelling|table)"
    r"|console/(clock|configure|dates|help|operate|report))\.py$"
)


def shrink(source: str, path: str = "") -> str:
    """Names are changed only if the package has them, and alike in all of its modules."""
    source = _edited(source, inline_constants(ast.parse(source)))
    tree = ast.parse(source)
    texts = _short_texts(tree) if _PASSING.search(path) else ()
    edits = [*_arguments(tree), *(edit for edit in texts if edit[3] not in _lasting_texts())]
    lines = _edited(source, edits).split("\n")
    for node in tree.body:
        if _is_for_typing(node):
            for number in range(node.lineno, (node.end_lineno or 0) + 1):
                lines[number - 1] = ""
    for name, node in _constants(tree).items():
        lines[node.lineno - 1] = f"{name} = const({ast.unparse(node.value)})"
    short = _short_names()
    return _PRIVATE.sub(lambda found: short.get(found[0], found[0]), "\n".join(lines))


def _edited(source: str, edits: list[Edit]) -> str:
    rows = [line.encode() for line in source.split("\n")]
    for number, start, end, text in sorted(edits, reverse=True):
        rows[number - 1] = rows[number - 1][:start] + text.encode() + rows[number - 1][end:]
    return b"\n".join(rows).decode()


def _arguments(tree: ast.Module) -> Iterator[Edit]:
    """New names for those of each private function."""
    keywords = {node.arg for node in ast.walk(tree) if isinstance(node, ast.keyword)}
    for function in ast.walk(tree):
        if isinstance(function, ast.FunctionDef) and _PRIVATE.match(function.name):
            inside = list(ast.walk(function))
            if any(isinstance(n, ast.FunctionDef | ast.Lambda | ast.JoinedStr) for n in inside[1:]):
                continue
            old = [arg.arg for arg in function.args.args if arg.arg not in ("self", *keywords)]
            for node in inside:
                if isinstance(node, ast.Name | ast.arg):
                    name = node.id if isinstance(node, ast.Name) else node.arg
                    if name in old:
                        end = node.col_offset + len(name)
                        yield node.lineno, node.col_offset, end, f"__{old.index(name)}"


def _short_texts(tree: ast.AST) -> Iterator[Edit]:
    """The compiler makes a name of any short text, unless that is in a constant tuple."""
    for field, value in ast.iter_fields(tree):
        for node in value if isinstance(value, list) else [value]:
            if field in ("annotation", "returns") or not isinstance(node, ast.AST):
                continue
            if isinstance(node, ast.Constant) and isinstance(node.value, str):
                if 0 < len(node.value) <= _LONGEST_INTERNED and node.lineno == node.end_lineno:
                    end = node.end_col_offset or 0
                    yield node.lineno, node.col_offset, end, f"({node.value!r},)[0]"
            elif not isinstance(node, ast.JoinedStr) and not _is_constant_tuple(node):
                yield from _short_texts(node)


@functools.cache
def _lasting_texts() -> set[str]:
    """Those that are names anyway, so that a copy would only take more room."""
    return {
        edit[3]
        for name, path in firmware_sources().items()
        if not _PASSING.search(name) and _IN_SERVICE.search(name)
        for edit in _short_texts(ast.parse(path.read_text(encoding="utf-8")))
    }


def _is_constant_tuple(node: ast.AST) -> bool:
    return isinstance(node, ast.Tuple) and all(
        isinstance(item, ast.Constant) or _is_constant_tuple(item) for item in node.elts
    )


def _is_for_typing(node: ast.stmt) -> bool:
    if isinstance(node, ast.If):
        return ast.unparse(node.test) == "TYPE_CHECKING" and not node.orelse
    return isinstance(node, ast.Assign) and ast.unparse(node) == "TYPE_CHECKING = False"


def _constants(tree: ast.Module) -> dict[str, ast.Assign]:
    """Private whole numbers that are set once, above all their uses."""
    uses: dict[str, list[ast.Name]] = {}
    for node in ast.walk(tree):
        if isinstance(node, ast.Name):
            uses.setdefault(node.id, []).append(node)
    found = {}
    for node in tree.body:
        match node:
            case ast.Assign([ast.Name(name)], ast.Constant(value)) if type(value) is int:
                later = [
                    u for u in uses[name] if u.lineno > node.lineno and type(u.ctx) is ast.Load
                ]
                if _PRIVATE.match(name) and len(later) == len(uses[name]) - 1:
                    found[name] = node
    return found


def _bound(tree: ast.Module) -> Iterator[str]:
    for node in ast.walk(tree):
        match node:
            case (
                ast.Name(name, ast.Store())
                | ast.Attribute(_, name, ast.Store())
                | ast.FunctionDef(name)
                | ast.ClassDef(name)
                | ast.arg(name)
            ):
                yield name


def _used(tree: ast.Module) -> set[str]:
    """Every private name but those of its docstrings."""
    code = [node for node in ast.walk(tree) if not isinstance(node, ast.Constant)]
    words = {word for node in code for _, word in ast.iter_fields(node) if isinstance(word, str)}
    return {name for word in words for name in _PRIVATE.findall(word)} | set(_in_strings(tree))


def _in_strings(tree: ast.Module) -> Iterator[str]:
    """These may be looked up by name, or shown."""
    unread: set[ast.AST] = set()  # docstrings and annotations
    for node in ast.walk(tree):
        for field in ("annotation", "returns"):
            if annotation := getattr(node, field, None):
                unread.update(ast.walk(annotation))
        if isinstance(node, ast.Expr):
            unread.add(node.value)
    for node in ast.walk(tree):
        if isinstance(node, ast.Constant) and node not in unread:
            yield from _PRIVATE.findall(str(node.value))


@functools.cache
def _short_names() -> dict[str, str]:
    """Two names share one unless they meet: in a module, or in a class and one of its bases.

    A name that passes between modules stays, so a module that is not shrunk works with the rest.
    """
    paths = sorted(set(firmware_sources().values()))
    trees = [ast.parse(path.read_text(encoding="utf-8")) for path in paths]
    written = [_used(tree) for tree in trees]
    classes = [[n for n in ast.walk(tree) if isinstance(n, ast.ClassDef)] for tree in trees]

    def family(module: int, seen: set[int]) -> set[int]:
        seen.add(module)
        bases = {ast.unparse(b).rpartition(".")[2] for c in classes[module] for b in c.bases}
        for other, theirs in enumerate(classes):
            if other not in seen and bases & {c.name for c in theirs}:
                family(other, seen)
        return seen

    names = set().union(*written)
    meetings = []
    for module, tree in enumerate(trees):
        inherited = {name for base in family(module, set()) - {module} for name in written[base]}
        meetings.append(written[module] | inherited)
        own = set(_bound(tree)).difference(inherited, _in_strings(tree))
        names -= _used(tree) - own
    pairs = itertools.product(string.ascii_letters, ["", *string.ascii_letters])
    stock = sorted({"_" + a + b for a, b in pairs}.difference(*written), key=lambda n: (len(n), n))
    short: dict[str, str] = {}
    for name in sorted(names):
        taken = {short.get(other) for met in meetings if name in met for other in met}
        short[name] = next(free for free in stock if free not in taken)
    return short
