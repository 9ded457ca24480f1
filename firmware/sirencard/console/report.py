"""Commands that show the log and the counters."""

from sirencard.settings.pages import FUNCTIONS
from sirencard.settings.values import Refused, only
from sirencard.storage.events import describe

TYPE_CHECKING = False
if TYPE_CHECKING:
    from sirencard.console.context import Context, Job

_DIGITS = "0123456789"


def record_line(fields: list[str]) -> str:
    number, boot, uptime = fields[:3]
    date = f"  [{fields[7]}]" if fields[7:] else ""
    return f"{number:>5}  boot {boot} +{uptime} s  " + describe(*fields[3:7]) + date


def log(session: "Context", text: str) -> "Job":
    service = session.service
    after, raw = service.log.number - 20, False
    for word in text.split():
        if word == "raw":
            raw = True
        elif word == "all":
            after = 0
        elif only(word, _DIGITS) and len(word) < 9:
            after = service.log.number - int(word)
        else:
            raise Refused("type it as: log [COUNT|all] [raw]")
    records = service.log.read(after)
    service.reading_log = True
    try:
        if service.guard("monitor").needed and not raw:
            from sirencard.console.dated_log import dated

            records = dated(service.log, after)
        for fields in records:
            if fields:
                yield "\t".join(fields) if raw else record_line(fields)
            else:
                yield None
    finally:
        service.reading_log = False
        records.close()


def counters(session: "Context", _: str) -> "Job":
    for name, count in zip(FUNCTIONS, session.service.log.counters):
        yield f"{name}: {count}"
    yield f"boots: {session.service.log.boots}"
    from sirencard.storage import kept

    for last, _count in kept.files()[-1:]:
        yield f"log thinned up to: {last}"


def __getattr__(name: str) -> object:
    return __import__("sirencard.moved").moved.find(__name__, name)
