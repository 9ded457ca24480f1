"""The table of console commands.

A command's module is loaded when it is first typed.
"""

import sys

from sirencard.core.loading import load, unload_passing
from sirencard.hardware import heap
from sirencard.settings.lookup import row_of
from sirencard.settings.values import Refused, unknown

TYPE_CHECKING = False
if TYPE_CHECKING:
    from sirencard.console.context import Context, Job


def yes(session: "Context", _: str) -> "Job":
    question, session.question = session.question, None
    if not question:
        raise Refused("there is nothing to confirm")
    yield from question()


def no(session: "Context", _: str) -> "Job":
    yield "nothing was done"


# Each has a line in help.py too. One text takes less of the heap than tuples would.
TABLE = """
help help.show_help [COMMAND|KEY|settings]
status status.status
get configure.get [KEY]
set configure.set_one KEY VALUE
dip configure.dip FUNCTION [SW1 [SW2 SW3]]
log report.log [COUNT|all] [raw]
counters report.counters
watch watch.watch
listen listen.listen [FORMAT]
adopt adopt.adopt FUNCTION [NUMBER]
start operate.start FUNCTION
stop operate.stop
lockout operate.lockout [MINUTES|hold|off]
codes codes.codes [FUNCTION [NUMBER]]
selftest selftest.selftest
prove operate.prove
calibrate configure.calibrate MHZ
begin configure.begin [factory]
stage configure.stage KEY VALUE
commit configure.commit
factory configure.factory
clock clock.clock [DATE TIME ZONE]
restart operate.restart
yes dispatch.yes
no dispatch.no
"""
_MEMORY = "sirencard.console.memory"
_LARGE = ("adopt", "codes", "configure", "help", "listen")
_HARMLESS_TWICE = ("configure", "dispatch", "help")  # if the settings are unchanged
_SHORT = {"y": "yes", "n": "no", "?": "help", "cancel": "stop", "factory reset": "factory"}


def fields(line: str) -> "tuple[str, str, str]":
    """A line of the table as the command, its arguments, and the function that does it."""
    name, function, arguments = (line + " ").split(" ", 2)
    return name, arguments.strip(), function


def _run(command: str, session: "Context", text: str) -> "Job":
    module, function = ("console." + command).rsplit(".", 1)
    service = session.service
    large = command.split(".")[0] in _LARGE
    if function in ("stop", "lockout"):  # which act in this very step
        try:
            __import__("sirencard." + module)
        except Exception:
            service.halt("")
            raise
    elif large:
        if service.guard("audio").part:
            unload_passing("kinds table configure" if "configure." in command else "")
    elif service.crowded and function != "yes":
        service.crowded = False
        unload_passing()
    if not large and function != "yes":
        heap.unload(_MEMORY)
    changing = function in ("set_one", "commit")
    settings, draft, question = service.settings, session.draft, session.question
    while True:
        try:
            if large:
                yield from load("console.memory")
                yield from sys.modules[_MEMORY].make_way(service, settings, function == "listen")
            if changing:
                yield from sys.modules[_MEMORY].deafen_if_full(service)
            yield from load(module)
            yield from getattr(sys.modules["sirencard." + module], function)(session, text)
            return
        except MemoryError:
            if service.settings is not settings or module[len("console.") :] not in _HARMLESS_TWICE:
                raise
        finally:
            if changing and service.deafened and not service.guard("audio").part:
                unload_passing()  # so that the audio comes back even if the typing goes on
                service.crowded = False
        session.draft, session.question = draft, question
        unload_passing()
        if not (_MEMORY in sys.modules and sys.modules[_MEMORY].deafen(service)):
            raise Refused("there is not enough memory just now: try again when the card is quiet")
        yield from heap.make_room()
        yield sys.modules[_MEMORY].DEAFENED


def dispatch(session: "Context", line: str) -> "Job":
    name, _, rest = _SHORT.get(line, line).partition(" ")
    if name != "yes":
        session.question = None
    at = TABLE.find("\n" + name + " ")
    if at >= 0:
        _, arguments, command = fields(TABLE[at + 1 : TABLE.find("\n", at + 1)])
        rest = rest.strip()
        # Whatever follows `stop`, the siren stops.
        if (rest and not arguments and name != "stop") or (
            not rest and arguments[:1] not in ("", "[")
        ):
            raise Refused(f"type it as: {name} {arguments}".strip())
        return _run(command, session, rest)
    if name.partition("=")[0] in row_of():
        if ".key" in name and line not in row_of():
            line = name.partition("=")[0] + " KEY"
        raise Refused(f"that is a setting: type {'get' if line in row_of() else 'set'} {line}")
    names = [fields(text)[0] for text in TABLE.strip().split("\n")]
    raise Refused(f"{unknown('command', name, names)}. Type help")
