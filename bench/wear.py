"""Flash wear on a real littlefs, with START and STOP chattering without end.

That spends two of the log's four write allowances in full. The rate of erases is
measured on the whole simulated card. How littlefs spreads them is measured by
repeating the same writes for three months of card time, beside 300 kB of firmware.
"""

from sirensim.card import Card
from sirensim.files import Files
from sirensim.flash import Flash
from sirensim.loader import Interpreter

_HOURS = 3
_DAYS = 90
_YEARS = 20
_RATED_ERASES = 100_000


def _erases_an_hour() -> float:
    with Card(on_event=lambda event: None) as card:
        for hour in range(_HOURS + 1):
            if hour == 1:  # the opening burst is over
                card.flash.erases.clear()
            for step in range(9000):
                card.hold("start", 3600 * hour + 0.4 * step, 0.1)
                card.hold("stop", 3600 * hour + 0.4 * step + 0.2, 0.1)
            card.run_until(3600 * (hour + 1))
        return card.flash.erases.total() / _HOURS


def _worst_blocks_share() -> float:
    flash = Flash()
    flash.write_file("/firmware", bytes(300_000))
    files = Files(flash, lambda: None)
    log = (
        Interpreter({"os": files.os}, {"open": files.open})
        .module("sirencard.storage.eventlog")
        .EventLog()
    )
    for _ in range(_DAYS * 24 * 12 * 2):
        for _ in range(40):
            log.add("start", "alert", "contact", "start")
            log.add("cancel", "alert", "contact", "stop")
        log.flush()
        while log.archive_due(False):
            log.archive()
    return max(flash.erases.values()) / flash.erases.total()


def main() -> None:
    print(__doc__)
    rate, share = _erases_an_hour(), _worst_blocks_share()
    worst = rate * 24 * 365.25 * _YEARS * share
    print(f"{rate:.0f} erases an hour, of which the busiest block takes {share:.2%}")
    print(f"In {_YEARS} years it is erased {worst:.0f} times, of a rated {_RATED_ERASES}")


if __name__ == "__main__":
    main()
