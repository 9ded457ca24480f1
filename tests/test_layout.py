"""Imports run one way, and the logic touches no hardware."""

import ast
import graphlib
from pathlib import Path

import pytest

ROOT = Path(__file__).parent.parent
ON_THE_CARD = {"array", "binascii", "hashlib", "math", "micropython", "sirencard", "struct"}
HARDWARE = {
    "vfs",
    "builtins",
    "gc",
    "io",
    "machine",
    "os",
    "rp2",
    "select",
    "sys",
    "time",
    "uctypes",
}
MAY_DO_IO = {
    "boot", "supervisor", "standby", "service", "outputs", "bus", "sampler", "store",
    "eventlog", "terminal", "context", "records", "memory", "heap", "chip", "usb", "turn",
    "card", "parts", "kept", "dispatch", "moved", "pack", "loading",
    "revision", "second_look", "proof", "modulator",
    "notes", "parking",
}  # fmt: skip


def imported(node):
    """The packages that it imports when it runs."""
    if isinstance(node, ast.If) and ast.unparse(node.test) == "TYPE_CHECKING":
        return set()
    if isinstance(node, ast.Import):
        return {alias.name.split(".")[0] for alias in node.names}
    if isinstance(node, ast.ImportFrom):
        return {node.module.split(".")[0]}
    return set().union(*map(imported, ast.iter_child_nodes(node)))


def modules(folder):
    found = {p: imported(ast.parse(p.read_text("utf-8"))) for p in (ROOT / folder).rglob("*.py")}
    assert len(found) > 10
    return found


def test_the_firmware_needs_only_micropython_and_its_logic_does_no_io():
    for path, packages in modules("firmware").items():
        assert packages <= ON_THE_CARD | (HARDWARE if path.stem in MAY_DO_IO else set()), path


PACKAGE = ROOT / "firmware" / "sirencard"
# From the bottom. A room may import from itself and from earlier rows, but not from its own row.
FLOORS = [
    {"", "moved", "_old_name", "pack"},
    {"hardware"},
    {"settings"},
    {"storage"},
    {"paging"},
    {"siren"},
    {"core"},
    {"audio", "oscillator", "monitor", "otp"},
    {"console"},
    {"parts", "standby"},
    {"service"},
    {"supervisor"},
]


def firmware_imports():
    """Each module's imports of others, wherever they stand: for typing, or inside a function."""
    paths = {
        ".".join(path.relative_to(PACKAGE).with_suffix("").parts)
        .removesuffix("__init__")
        .rstrip("."): path
        for path in [*PACKAGE.rglob("*.py"), *PACKAGE.rglob("*.pyi")]
    }
    graph = {name: set() for name in paths}
    for name, path in paths.items():
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            for alias in node.names if isinstance(node, ast.Import | ast.ImportFrom) else ():
                base = getattr(node, "module", None) or alias.name
                if base.split(".")[0] == "sirencard":
                    base = base.removeprefix("sirencard").lstrip(".")
                    leaf = f"{base}.{alias.name}".lstrip(".")
                    graph[name].add(leaf if leaf in paths else base)
    assert set().union(*graph.values()) <= set(paths), "the firmware imports an old name"
    return graph


def test_a_room_imports_only_from_those_below_it():
    floor = {room: level for level, rooms in enumerate(FLOORS) for room in rooms}
    for name, others in firmware_imports().items():
        room = name.split(".")[0]
        for other in others:
            theirs = other.split(".")[0]
            assert theirs == room or floor[theirs] < floor[room], f"{name} imports {other}"


def test_no_imports_go_in_a_circle():
    graph = firmware_imports()
    assert "siren.timer" in graph["siren.commander"]
    graphlib.TopologicalSorter(graph).prepare()


@pytest.mark.parametrize(
    ("folder", "above"),
    [("hostsim", {"sirenctl", "tests", "bench"}), ("tools", {"tests", "bench"})],
)
def test_nothing_imports_from_above(folder, above):
    for path, packages in modules(folder).items():
        assert not packages & above, path
