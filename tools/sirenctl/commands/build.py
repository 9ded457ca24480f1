"""`sirenctl build`: compile the firmware, and make a UF2 for a blank Pico."""

import argparse
from pathlib import Path

from sirencard import VERSION
from sirenctl.compiler import compile_firmware
from sirenctl.image import make_uf2
from sirenctl.saving import save_whole
from sirenctl.stock import DOWNLOAD, read_stock

FILES = Path("build", "card")
UF2 = Path("build", "sirencard.uf2")


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "micropython",
        nargs="?",
        type=Path,
        metavar="MICROPYTHON.uf2",
        help=f"stock MicroPython for the Pico; with it, {UF2} is made as well as {FILES}",
    )


def run(args: argparse.Namespace) -> None:
    stock = read_stock(args.micropython) if args.micropython else None
    files = compile_firmware()
    for stale in FILES.glob("sirencard/**/*.mpy"):
        stale.unlink()
    for name, content in files.items():
        save_whole(FILES / name, content)
    kilobytes = sum(map(len, files.values())) / 1024
    print(f"{FILES}: sirencard {VERSION}, {len(files)} files, {kilobytes:.0f} KB")
    if stock is None:
        print(f"For a UF2 to drag onto a blank Pico, {DOWNLOAD}")
        print("and name the file: sirenctl build MICROPYTHON.uf2")
        return
    save_whole(UF2, make_uf2(stock, files))
    print(f"{UF2}: sirencard {VERSION} on MicroPython {stock.version}")
    print("Hold BOOTSEL, plug the Pico in, and drag that file onto the drive RPI-RP2.")
    print("That erases a card's settings, keys and log; `sirenctl install` keeps them.")
