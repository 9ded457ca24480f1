"""sirenctl clock: show a connected card's time, and offer to set it."""

import argparse
import sys
import time

from sirenctl.card_clock import difference_s, in_words
from sirenctl.errors import BadInput
from sirenctl.link import connect, labelled
from sirenctl.port import add_port_option


def configure(parser: argparse.ArgumentParser) -> None:
    add_port_option(parser)
    parser.add_argument("--set", action="store_true", help="set it from this computer, unasked")


def run(args: argparse.Namespace) -> None:
    with connect(args.port) as link:
        said = dict(labelled(link.ask("status")))
        if "clock" not in said:
            raise BadInput("this card's firmware keeps no time: update it with sirenctl install")
        print(f"The card's clock: {said['clock']}")
        print(f"This computer's:  {time.strftime('%Y-%m-%d %H:%M:%S UTC', time.gmtime())}")
        wrong = in_words(difference_s(said["clock"]))
        if wrong and not args.set and not sys.stdin.isatty():
            print(f"The card's clock {wrong}. To set it from this computer, add --set.")
        elif args.set or (wrong and _agreed(f"It {wrong}. Set it from this computer? [y/N] ")):
            print("\n".join([*link.ask(f"clock {round(time.time())}"), "The clock is set."]))
            if "monitor" not in said:
                print("With no monitor board, the card knows the time only until it is reset.")


def _agreed(question: str) -> bool:
    try:
        return input(question).strip().lower() in ("y", "yes")
    except EOFError:
        return False
