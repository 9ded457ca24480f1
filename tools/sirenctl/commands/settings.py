"""sirenctl settings: check a settings file, or copy settings from or to a card."""

import argparse
from pathlib import Path

from sirencard import VERSION
from sirencard.settings import Settings, parse_setting
from sirencard.settings.table import KEYS, SECRETS
from sirencard.settings.values import HIDDEN, Refused
from sirenctl.card_settings import CORRECTION, as_file, back_up, read_settings, store_settings
from sirenctl.card_status import read_status
from sirenctl.codebook import base_32
from sirenctl.errors import BadInput, Failure, note
from sirenctl.explain import explain
from sirenctl.keyboard import ask
from sirenctl.link import Lost, connect
from sirenctl.port import add_port_option
from sirenctl.saving import STANDARD_OUTPUT, check_destination, save_text
from sirenctl.settings_file import (
    Entry,
    add_set_option,
    combine,
    entries_of,
    home_of,
    warn,
)


def configure(parser: argparse.ArgumentParser) -> None:
    actions = parser.add_subparsers(title="actions", metavar="ACTION", required=True)
    for action, summary, file_help in (
        (check, "say what a card would do with a settings file", "default: factory settings"),
        (pull, "copy a card's settings to a file", "default: standard output"),
        (push, "make a card's settings the factory's plus a file's, all or nothing", None),
    ):
        sub = actions.add_parser(action.__name__, help=summary, description=summary)
        sub.set_defaults(action=action)
        sub.add_argument(
            "file", type=Path, metavar="FILE", nargs="?" if file_help else None, help=file_help
        )
        if action is not pull:
            add_set_option(sub)
        if action is not check:
            add_port_option(sub)
        if action is push:
            omitted = sub.add_argument_group("settings that the file leaves out")
            either = omitted.add_mutually_exclusive_group()
            either.add_argument("--only", action="store_true", help="keep them as they are")
            either.add_argument("--yes", action="store_true", help="reset them without asking")


def run(args: argparse.Namespace) -> None:
    args.action(args)


def check(args: argparse.Namespace) -> None:
    entries = _entries(args)
    settings = combine(entries)
    print(f"{args.file or 'Factory settings'}{' with --set' if args.set else ''}: ok")
    for line in explain(settings, _named(entries)):
        print(line)


def pull(args: argparse.Namespace) -> None:
    path = args.file or STANDARD_OUTPUT
    check_destination(path)
    with connect(args.port) as link:
        status = read_status(link)
        texts = read_settings(link)
    if fault := status.settings_fault():
        raise Failure(
            f"THE CARD HAS LOST ITS SETTINGS AND ANSWERS NO PAGE: {fault}."
            " Nothing was written. Restore them with `sirenctl settings push FILE`"
        )
    try:
        Settings().changed(texts.items())
    except Refused as error:
        raise Failure(
            f"sirenctl {VERSION} cannot read the settings of firmware {status.firmware}"
            f" ({error}). Nothing was written: update sirenctl"
        ) from None
    text = as_file(texts, status.firmware, texts.get(CORRECTION, "0") != "0")
    save_text(path, text, f"the settings of the card on {link.name}")


def push(args: argparse.Namespace) -> None:
    entries = _entries(args)
    named = _named(entries)
    only = getattr(args, "only", False)
    if not only:
        combine(entries)  # a bad file never reaches the card
    with connect(args.port) as link:
        status = read_status(link)
        lost = status.settings_fault()
        before = read_settings(link)
        if lost and only:
            raise Failure("the card has lost its settings: push a whole file, without --only")
        factory = Settings()
        unnamed = [key for key in KEYS if key in before and key not in {*named, *SECRETS}]
        omitted = [key for key in unnamed if before[key] != factory.text(key)]
        kept = [key for key in omitted if only or key == CORRECTION]
        resets = [
            f"{key}: {before[key]} -> {factory.text(key)}" for key in omitted if key not in kept
        ]
        if resets and not lost and not _agrees_to_reset(resets, args):
            kept = omitted
        settings = combine([*(("the card", key, before[key]) for key in kept), *entries])
        if not lost:
            backup = back_up(as_file(before, status.firmware, True))
            print(f"Saved the card's settings to {backup}. Push that file to go back.", flush=True)
        secrets = _secrets(entries)
        store_settings(link, settings, secrets)
        try:
            after, faults = read_settings(link), read_status(link).faults
        except Lost as error:
            raise Lost(f"{error}. The new settings were stored, but not read back") from error
    changed = [key for key in after if after[key] != before.get(key)]
    for key in changed:
        print(f"{key}: {before.get(key)} -> {after[key]}")
    replaced = [key for key in secrets if key not in changed and after[key] != "none"]
    for key in replaced:
        print(f"{key} is now the one that was given.")
    checked = [key for key in KEYS if key in after and (key in secrets or key not in SECRETS)]
    if wrong := [key for key in checked if after[key] != settings.text(key)]:
        raise Failure(
            f"the card stored the settings, but differs from the file in {', '.join(wrong)}."
            " Its firmware may not match this sirenctl: run `sirenctl install`, and push again"
        )
    if CORRECTION in kept:
        print(f"Kept the card's own {CORRECTION}, {after[CORRECTION]} ppm.")
    if lost:
        print("Replaced the card's unreadable settings. Any calibration was lost with them.")
    if changed or lost:
        print(f"{link.name}: {len(changed)} changed, stored and in force.")
    elif not replaced:
        print(f"{link.name}: the card already has these settings.")
    warn(settings)
    for fault in faults:
        note(f"the card has a fault: {fault}")


def _entries(args: argparse.Namespace) -> list[Entry]:
    entries = entries_of(args.file, args.set)
    if args.file and not entries:  # as a failed `pull > FILE` leaves it
        raise BadInput("nothing was done. For factory settings, type factory at the console")
    return entries


def _named(entries: list[Entry]) -> set[str]:
    return {home_of(entry) for entry in entries}


def _secrets(entries: list[Entry]) -> dict[str, str]:
    """The keys that are given or taken away, as the console takes them. The card keeps the rest."""
    values = dict(parse_setting(key, text) for _, key, text in entries)
    return {
        key: base_32(value) if value else "none"
        for key, value in values.items()
        if key in SECRETS and value != HIDDEN
    }


def _agrees_to_reset(resets: list[str], args: argparse.Namespace) -> bool:
    """False means that they are to be kept."""
    question = (
        f"{args.file} leaves out these settings, so they would go back to the factory's:\n"
        + "".join(f"  {line}\n" for line in resets)
        + "Type yes to reset them, keep to keep them, or no to change nothing:"
    )
    answer = None if getattr(args, "yes", False) else ask(question)
    if answer is None:
        keys = ", ".join(line.partition(":")[0] for line in resets)
        note(f"resetting what {args.file} leaves out: {keys}. --only would keep them")
    elif answer not in ("y", "yes", "k", "keep"):
        raise Failure("nothing was changed")
    return answer not in ("k", "keep")
