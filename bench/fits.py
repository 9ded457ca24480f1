"""Which features fit in memory together, on an emulated RP2040 and revision B.

Each row is typed at the console of a new card. A card that takes it is then restarted, and its
free heap is measured as bench.chip does. Last, one setting is changed and one page removed.
"""

from bench.chip import free_at_rest, new_chip, stock_or_skip
from sirenctl.stock import Stock

FEATURES = {
    "tones": {"alert.page": "600.9/928.1"},
    "DTMF": {"cancel.page": "dtmf 900#"},
    "one-time page": {"fire.page": "otp 47", "fire.key": "GEZDGNBVGY3TQOJQGEZDGNBVGY3TQOJQ"},
    "SAME": {"aux1.page": "same TOR 031019"},
    "POCSAG": {"aux2.page": "pocsag 8 [30001]"},
    "DCS": {"dcs": "023"},
    "Si5351": {"radio.frequency": "162.55"},
    "monitor": {"monitor": "yes"},
    "reports": {"report.call": "n0call"},
}
EVERY_DECODER = ("tones", "DTMF", "SAME", "POCSAG", "DCS")
ROWS = (
    EVERY_DECODER,
    (*EVERY_DECODER, "Si5351"),
    ("tones", "one-time page", "Si5351"),
    ("SAME", "Si5351", "monitor", "reports"),
    ("tones", "DTMF", "Si5351", "monitor", "reports"),
    ("tones", "one-time page", "Si5351", "monitor", "reports"),
    ("tones", "DTMF", "SAME", "Si5351", "monitor", "reports"),
    (*EVERY_DECODER, "monitor"),
    (*EVERY_DECODER, "one-time page", "Si5351", "monitor", "reports"),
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
    chip.run(7)
    free, status = free_at_rest(chip), chip.status()
    lines = [f"{free} bytes at rest; {status['free heap']} by `status`; fault: {status['fault']}"]
    (page,) = FEATURES[row[0]]
    for line in ("set alert.total 2 min", f"set {page} none"):
        *said, last = chip.ask(line, within=30)
        deaf = ", with the audio off meanwhile" * any("no audio" in text for text in said)
        chip.run(4)
        faults = [text for text in chip.ask("status") if text.startswith(("fault", "error"))]
        lines.append(f"`{line}`: {last}{deaf}; then {'; '.join(faults)}")
    return "\n  ".join(lines)


def main() -> None:
    stock = stock_or_skip()
    print(__doc__)
    for row in ROWS:
        print(f"{', '.join(row)}\n  {outcome(stock, row)}", flush=True)


if __name__ == "__main__":
    main()
