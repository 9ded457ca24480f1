"""sirenctl sim: play a recording or a scenario to a simulated card."""

import argparse
from pathlib import Path

from sirencard.hardware.pins import INPUTS
from sirencard.settings import Settings
from sirencard.settings.pages import LINES
from sirencard.settings.quantities import parse_number
from sirencard.settings.values import MILLISECONDS, Refused
from sirencard.siren.routing import wiring
from sirenctl import settings_file, transmitted
from sirenctl.errors import BadInput, note
from sirenctl.recording import read_recording
from sirenctl.scenario import SUFFIXES, read_scenario
from sirenctl.simulation import Simulation
from sirensim.boards import BOARDS
from sirensim.failures import OF_THE_SITE
from sirensim.filters import FilterModel

_USUAL = FilterModel()


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "input", type=Path, metavar="INPUT", help="a recording, or a scenario (.txt or .csv)"
    )
    settings_file.add_options(parser)
    parser.add_argument("--json", action="store_true", help="print one JSON object a line")
    parser.add_argument("--plot", type=Path, metavar="FILE", help="draw the run (PNG, SVG or PDF)")
    parser.add_argument(
        "--transmitted", type=Path, metavar="FILE", help="write what the card sent by radio (WAV)"
    )
    parser.add_argument(
        "--board", choices=BOARDS, default="B", help="revision B (default) or A, or a bare Pico"
    )
    model = parser.add_argument_group("the filter cards, whose figures are all assumed")
    for flag, default, metavar, meaning in (
        ("--passband", _USUAL.passband_percent, "PERCENT", "how far off a tone still locks"),
        ("--lock-delay", _USUAL.lock_s, "SECONDS", "how long a card takes to lock"),
        ("--release-delay", _USUAL.release_s, "SECONDS", "and to let go"),
    ):
        model.add_argument(
            flag, default=str(default), metavar=metavar, help=f"{meaning} (default {default})"
        )


def _figure(flag: str, text: str, units: dict[str, int], most: float) -> float:
    try:
        value = parse_number(text, units, exact=False) / units[""]
    except Refused as error:
        raise BadInput(f"{flag}: {error}") from None
    if not 0 <= value <= most:
        raise BadInput(f"{flag} takes 0 to {most}, not {text}")
    return value


def _warn_of_unlabelled_filters(settings: Settings) -> None:
    used = {line for _, page in settings.pages() if page.kind == LINES for line in page.tones}
    for name in (f"filter{line + 1}" for line in sorted(used)):
        if not settings[name]:
            note(f"{name} hears nothing until you --set {name}=HZ")


def run(args: argparse.Namespace) -> None:
    settings = settings_file.combine(settings_file.entries_of(args.settings, args.set))
    model = FilterModel(
        _figure("--passband", args.passband, {"": 1000, "%": 1000}, 10),
        _figure("--lock-delay", args.lock_delay, MILLISECONDS, 1),
        _figure("--release-delay", args.release_delay, MILLISECONDS, 1),
    )
    rows = read_scenario(args.input) if args.input.suffix.lower() in SUFFIXES else None
    if rows == []:
        note(f"{args.input} has no rows")
    absent = {row.what for row in rows or ()} & (set(INPUTS) - set(wiring(settings["slot"])))
    if absent:
        note(f"a decoder slot has no {', '.join(sorted(absent))}")
    unseen = {row.what for row in rows or ()} & set(OF_THE_SITE)
    if unseen and settings["monitor"] == "no":
        note(f"the card cannot see {', '.join(sorted(unseen))} until you --set monitor=yes")
    if args.transmitted:
        transmitted.check_path(args.transmitted, args.input)
    settings_file.warn(settings)
    simulation = Simulation(settings, args.json, args.plot, args.board)
    with simulation.card:
        if rows is None:
            _warn_of_unlabelled_filters(settings)
            simulation.play_sound(read_recording(args.input), model)
        else:
            simulation.play_scenario(rows)
        simulation.finish(args.input.name)
        if args.transmitted:
            transmitted.save(args.transmitted, simulation.card.transmissions())
    if rows is None and not simulation.counts and not args.json:
        print("The card heard no page. `sirenctl listen` shows the tones in a recording.")
