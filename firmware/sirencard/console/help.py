"""`help`, which is made from the tables of commands and of settings."""

from sirencard.console.dispatch import TABLE, fields
from sirencard.settings.table import FUNCTIONS, ROW_OF, ROWS
from sirencard.settings.values import unknown

TYPE_CHECKING = False
if TYPE_CHECKING:
    from sirencard.console.context import Context, Job

COMMANDS = tuple(fields(line) for line in TABLE.strip().split("\n"))
_SUMMARIES = {
    "help": "this list, or more on one thing",
    "status": "what the card is doing, and any fault",
    "get": "one setting, a group such as alert, or all",
    "set": "change a setting and store it",
    "dip": "show or copy the old timer's switches",
    "log": "the last 20 events, or more",
    "counters": "how often each function has ever started",
    "watch": "live view of the lines, with tone lengths",
    "listen": "live view of the pages in the audio",
    "adopt": "make a page that listen heard its page",
    "start": "sound the siren; asks first",
    "stop": "stop the siren",
    "lockout": "keep the relay open for maintenance",
    "codes": "show or move on the next one-time code",
    "selftest": "check each LED, input and output",
    "prove": "check the switches and inputs; moves no relay",
    "calibrate": "correct the Si5351 from a counter on CLK0",
    "begin": "start a group of changes",
    "stage": "add a change to the group",
    "commit": "store the whole group, or none of it",
    "factory": "go back to factory settings; asks first",
    "clock": "show or set the time",
    "restart": "reset the card",
    "yes": "confirm what was just asked",
    "no": "decline it",
}


def show_help(session: "Context", topic: str) -> "Job":
    if topic == "settings":
        for row in ROWS:
            yield f"{row.keys[0]:<18} {row.meaning}"
        yield "Keys shown for alert, filter1 or start exist for their fellows too: type get."
    elif topic == "functions":
        yield "The siren's signals: " + ", ".join(FUNCTIONS) + "."
        yield "cancel, arm and disarm have a page too."
        yield "So do test, which is silent, and report, which asks for the status by radio."
    elif topic in ROW_OF:
        row = ROW_OF[topic]
        yield f"{topic}: {row.meaning}"
        yield "It takes " + row.kind.accepts() + "."
        if not row.alias:
            yield "Factory setting: " + row.default(topic)
    else:
        found = [command for command in COMMANDS if topic in ("", command[0])]
        if not found:
            raise unknown("topic", topic, [command[0] for command in COMMANDS] + list(ROW_OF))
        for name, arguments, _ in found:
            yield f"{name + ' ' + arguments:<28} {_SUMMARIES[name]}"
