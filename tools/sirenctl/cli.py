"""Picks the subcommand, and turns every failure into a message and an exit status."""

import argparse
import importlib
import io
import os
import sys

from sirencard import VERSION
from sirencard.settings.discretion import conceal
from sirenctl.errors import Failure, note

COMMANDS = {
    "flash": "take a blank Pico to service",
    "setup": "set a card up, and look after it, on a page in your browser",
    "demo": "watch a simulated card answer pages; needs no files",
    "sim": "play a recording or a scenario to a simulated card",
    "listen": "report the tones, pages and digits in a recording",
    "page": "write a test page as a WAV file",
    "tune": "work out the local oscillator for a radio channel",
    "virtual": "serve a simulated card to mpremote and to these commands",
    "build": "compile the firmware, and make a UF2 for a blank Pico",
    "install": "put the firmware on a connected card",
    "console": "type at a connected card",
    "stop": "end the signal that a connected card is sounding",
    "status": "show a connected card's state",
    "log": "show a connected card's event log",
    "clock": "show a connected card's time, and set it",
    "settings": "check a settings file, or copy settings to or from a card",
    "codes": "make a key for one-time pages, and show it as a QR code or a sheet",
}


def parse(argv: list[str]) -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        prog="sirenctl", description="Simulate, set up and look after a sirencard."
    )
    parser.add_argument("--version", action="version", version=f"sirenctl {VERSION}")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    for name, summary in COMMANDS.items():
        command = commands.add_parser(name, help=summary, description=summary)
        if argv[:1] == [name]:  # load only the libraries that this command needs
            module = importlib.import_module(f"sirenctl.commands.{name}")
            module.configure(command)
            command.set_defaults(run=module.run)
    args, extra = parser.parse_known_args(argv or ["--help"])
    if extra:  # a stray space can leave a secret key here
        parser.error("unrecognized arguments: " + conceal(" ".join(extra)))
    return args


def main(argv: list[str] | None = None) -> int:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):  # a Windows code page lacks most characters
            stream.reconfigure(errors="backslashreplace")
    try:
        args = parse(sys.argv[1:] if argv is None else argv)
        args.run(args)
        sys.stdout.flush()
    except Failure as failure:
        note(str(failure))
        return failure.status
    except BrokenPipeError:  # the reader, such as `head`, has all that it wants
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 1
    except OSError as error:
        where = f"{error.filename}: " if error.filename else ""
        note(f"{where}{error.strerror or error}")
        return 1
    except KeyboardInterrupt:
        note("interrupted")
        return 1
    return 0
