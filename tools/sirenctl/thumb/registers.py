"""Chooses which variables live in registers. Two may share one if they are never live together."""

import ast
from collections import Counter, defaultdict

_LOOP_WEIGHT = 6


def read_by(node: ast.AST) -> set[str]:
    return {n.id for n in ast.walk(node) if isinstance(n, ast.Name) and type(n.ctx) is ast.Load}


class _Liveness:
    """A variable is live where its value may yet be read. The code is walked backwards."""

    def __init__(self) -> None:
        self.meets: defaultdict[str, set[str]] = defaultdict(set)
        self._loops: list[tuple[set[str], set[str]]] = []  # live at each one's test, and after it

    def written(self, name: str, live: set[str]) -> None:
        for other in live - {name}:
            self.meets[name].add(other)
            self.meets[other].add(name)

    def before(self, block: list[ast.stmt], live: set[str]) -> set[str]:
        for statement in reversed(block):
            match statement:
                case ast.Assign([ast.Name(name)], value):
                    self.written(name, live)
                    live = live - {name} | read_by(value)
                case ast.If(test, body, orelse):
                    live = self.before(body, live) | self.before(orelse, live) | read_by(test)
                case ast.While():
                    live = self._before_loop(statement, live)
                case ast.Continue():
                    live = self._loops[-1][0]
                case ast.Break():
                    live = self._loops[-1][1]
                case ast.Return():
                    live = read_by(statement)
                case _:
                    live = live | read_by(statement)
        return live

    def _before_loop(self, loop: ast.While, after: set[str]) -> set[str]:
        live = after | read_by(loop.test)
        while True:
            self._loops.append((live, after))
            more = self.before(loop.body, live)
            self._loops.pop()
            if more <= live:
                return live
            live = live | more


def _weigh(node: ast.AST, weight: int, uses: Counter[str]) -> None:
    if isinstance(node, ast.Name):
        uses[node.id] += weight
    for child in ast.iter_child_nodes(node):
        _weigh(child, weight * (_LOOP_WEIGHT if isinstance(node, ast.While) else 1), uses)


def allocate(arguments: list[str], body: list[ast.stmt], registers: range) -> dict[str, int]:
    """The busiest variables get them. `body` has no `+=`: a name is only written by `=`."""
    liveness = _Liveness()
    at_entry = liveness.before(body, set()) | set(arguments)
    for name in arguments:
        liveness.written(name, at_entry)
    uses: Counter[str] = Counter()
    for statement in body:
        _weigh(statement, 1, uses)
    homes: dict[str, int] = {}
    for name, _ in uses.most_common():
        taken = {homes.get(other) for other in liveness.meets[name]}
        if free := [register for register in registers if register not in taken]:
            homes[name] = free[0]
    return homes
