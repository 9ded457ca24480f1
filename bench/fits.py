"""Which features fit in memory together, on an emulated RP2040 and revision B.

Each row is typed at the console of a new card. A card that takes it is then restarted, and its
free heap is read from the collector's table.
"""

import os
from pathlib import Path

from bench.chip import new_chip
from sirenctl.stock import Stock, read_stock
from tests.rigs.chip import STOCK_VARIABLE
from tests.rigs.heap import Heap

FEATURES = {
    "tones": {"alert.page": "600.9/928.1"},
    "DTMF": {"cancel.page": "dtmf 900#"},
    "one-time page": {"fire.page": "otp 47", "fire.key": "GEZDGNBVGY3TQOJQGEZDGNBVGY3TQOJQ"},
    "SAME": {"aux1.page": "same TOR 031019"},
    "POCSAG": {"aux2.page": "pocsag 8 [30001]"},
    "Si5351": {"radio.frequency": "162.55"},
    "monitor": {"monitor": "yes"},
    "reports": {"report.call": "n0call"},
}
ROWS = (
    ("tones", "DTMF", "Si5351"),
    ("tones", "one-time page"),
    ("tones", "SAME", "Si5351"),
    ("tones", "POCSAG"),
    ("tones", "monitor"),
    ("tones", "monitor", "reports"),
    ("SAME", "Si5351", "monitor", "reports"),
    ("one-time page", "monitor", "reports"),
    ("tones", "DTMF", "monitor", "reports"),
    ("tones", "DTMF", "SAME", "POCSAG"),
)


def outcome(stock: Stock, row: tuple[str, ...]) -> str:
    chip = new_chip(stock)
    chip.await_service()
    chip.ask("begin")
    for feature in row:
        for key, value in FEATURES[feature].items():
            if (reply := chip.ask(f"stage {key} {value}")[-1]) != "ok":
                raise SystemExit(f"{key}: {reply}")
    if (reply := chip.ask("commit", within=20)[-1]) != "ok":
        return str(reply)
    chip.power_off()
    chip.power_on()
    chip.await_service(within=6)
    chip.run(5)
    free = Heap(chip).free()
    chip.send(b"status\r")
    chip.run_until(lambda: b"fault:" in chip.received or b"error" in chip.received, within=10)
    chip.run(0.3)
    faults = [line for line in chip.take().decode().splitlines() if line[:5] in ("fault", "error")]
    return f"{free} bytes free; " + "; ".join(faults)


def main() -> None:
    if not os.environ.get(STOCK_VARIABLE):
        print(f"Skipped: ${STOCK_VARIABLE} must be the path of a stock RPI_PICO UF2.")
        return
    print(__doc__)
    stock = read_stock(Path(os.environ[STOCK_VARIABLE]))
    for row in ROWS:
        print(f"{', '.join(row):<36} {outcome(stock, row)}", flush=True)


if __name__ == "__main__":
    main()
