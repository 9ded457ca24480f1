"""sirenctl codes: make a function's key, put it on a card, and show its one-time codes."""

import argparse
import os
import sys
from dataclasses import replace
from pathlib import Path

from rich.console import Console

from sirencard.settings import Settings, parse_setting
from sirencard.settings.pages import OTP
from sirencard.settings.table import TARGETS
from sirencard.settings.values import Refused, unknown
from sirenctl import code_sheet
from sirenctl.card_status import read_status
from sirenctl.codebook import (
    LAST_NUMBER,
    TOO_OLD,
    Codebook,
    make_key,
    put_on_card,
    read_key,
    read_site,
)
from sirenctl.errors import BadInput, Failure, note
from sirenctl.keyboard import ask
from sirenctl.link import Link, Lost, connect
from sirenctl.port import add_port_option
from sirenctl.saving import STANDARD_OUTPUT, check_destination
from sirenctl.textfile import plain

_MOST_CODES = 1000
_ASKED = "-"


def configure(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("function", metavar="FUNCTION", help="such as alert or cancel")
    add("--prefix", metavar="KEYS", help="also make the function's page otp KEYS")
    add("--site", default="", metavar="NAME", help="a name for the app's list and the sheet")
    add("--qr", type=Path, metavar="FILE", help="write the QR code as .png or .svg")
    add(
        "--sheet",
        type=Path,
        nargs="?",
        const=STANDARD_OUTPUT,
        metavar="FILE",
        help="a numbered sheet in place of the QR code, as .pdf or .txt; default: on the screen",
    )
    add("--count", type=int, default=code_sheet.CODES_A_PAGE, help="codes on the sheet")
    add("--yes", action="store_true", help="replace the card's key without asking")
    add_port_option(parser)
    add = parser.add_argument_group("for another card, or more codes").add_argument
    add("--key", nargs="?", const=_ASKED, help="a key that you already have; default: ask for it")
    add("--next", metavar="NUMBER", help="with --key: the next unused code, or its number")
    add("--no-card", action="store_true", help="only show the codes")
    add("--digits", help="with --no-card: the card's otp.digits (default 8)")


def run(args: argparse.Namespace) -> None:
    book = _book(args)
    _check_outputs(args)
    if args.no_card:
        _show(_from_next(book, args.next), args)
        return
    with connect(args.port) as link:
        texts = _settings(link, book.function)
        if args.digits and book.digits != int(texts["otp.digits"]):
            raise BadInput(f"the card's otp.digits is {texts['otp.digits']}: set that instead")
        pages = parse_setting(f"{book.function}.page", texts[f"{book.function}.page"])[1]
        keys = book.keys or next((page.digits for page in pages if page.kind == OTP), "")
        book = _from_next(replace(book, digits=int(texts["otp.digits"]), keys=keys), args.next)
        if texts[f"{book.function}.key"] != "none" and not args.yes:
            _agree_to_replace(book.function, bool(args.key))
        try:
            stored, warnings = put_on_card(link, book, bool(args.prefix))
        except Lost as error:
            raise Lost(
                f"{error}. The card may have the key but not its count: run this again"
            ) from error
        print(f"{link.name}: {book.function} has its key, and the next code is {stored.first}.")
        if args.prefix:
            page = f"{book.function}.page"
            print(f"{page}: {texts[page]} -> otp {book.keys}")
        _show(stored, args)
        faults = read_status(link).faults
    if stored.first > book.first:
        note(f"the card had already used this key's codes up to {stored.first - 1}")
    if not keys:
        note(f"{book.function} has no one-time page yet: set {book.function}.page to otp 47, say")
    for line in warnings + [f"the card has a fault: {fault}" for fault in faults]:
        note(line)


def _book(args: argparse.Namespace) -> Codebook:
    function = args.function.strip().lower()
    if function not in TARGETS:
        raise BadInput(f"{unknown('name', function, ())}: give one of {', '.join(TARGETS)}")
    site = read_site(args.site, "--site")
    if bool(args.key) != bool(args.next):
        raise BadInput(
            "--key and --next go together, or codes that are used would work again."
            " If none is used yet, give --next 1"
        )
    texts = [("otp.digits", args.digits)] if args.digits else []
    if args.prefix:
        texts.append(("alert.page", "otp " + plain(args.prefix).lower().removeprefix("otp")))
    try:
        settings = Settings().changed(texts)
    except Refused as error:
        raise BadInput(str(error).replace("alert.page", "--prefix", 1)) from None
    if len(settings["alert.page"]) > 1:
        raise BadInput("--prefix takes the keys of one page, such as 47")
    if args.key == _ASKED:
        if sys.stdin.isatty():
            print("The key: ", end="", file=sys.stderr, flush=True)
        args.key = sys.stdin.readline(1000).strip() or "none"
    key = read_key(plain(args.key)) if args.key else make_key()
    return Codebook(
        function, key, 1, settings["otp.digits"], settings["alert.page"][0].digits, site
    )


def _from_next(book: Codebook, text: str | None) -> Codebook:
    typed = "".join(plain(text or "1").split())
    if not (typed.isascii() and typed.isdigit()):
        typed = "0"
    if len(typed) == book.digits:
        number = book.number_of(typed)
        if not number:
            raise BadInput("--next: that is not a code of this key")
        return replace(book, first=number)
    if len(typed) > len(str(LAST_NUMBER)) or not int(typed):
        raise BadInput(f"--next takes a code of {book.digits} digits, or 1 to {LAST_NUMBER}")
    return replace(book, first=int(typed))


def _check_outputs(args: argparse.Namespace) -> None:
    if not 1 <= args.count <= _MOST_CODES:
        raise BadInput(f"--count takes 1 to {_MOST_CODES}")
    for path, suffixes in ((args.qr, (".png", ".svg")), (args.sheet, (".pdf", ".txt"))):
        if path and not (path is args.sheet and path == STANDARD_OUTPUT):
            check_destination(path)
            if path.suffix.lower() not in suffixes:
                raise BadInput(f"{path}: end the name in {' or '.join(suffixes)}")
            if path.exists():
                raise BadInput(f"{path} exists, and may hold codes that are in use: name another")


def _settings(link: Link, function: str) -> dict[str, str]:
    lines = link.ask(f"get {function}")
    if not any(line.startswith(f"{function}.key = ") for line in lines):
        raise Failure(TOO_OLD)
    return dict(line.partition(" = ")[::2] for line in lines + link.ask("get otp.digits"))


def _agree_to_replace(function: str, given: bool) -> None:
    loss = f"{function} already has a key, whose codes will no longer work on this card"
    loss += ", unless it is this one" if given else ""
    answer = ask(loss + ". Type yes to replace it:")
    if answer is None:
        note(loss)
    elif answer not in ("y", "yes"):
        raise Failure("nothing was changed")


def _show(book: Codebook, args: argparse.Namespace) -> None:
    """A new key comes first, so that it is not lost if a file cannot be written."""
    if not args.key:
        print(f"The key is {book.key}")
        print("Lock a copy away: another card or sheet needs it, and no card gives it back.")
    if args.qr:
        _write(args.qr, code_sheet.qr_image(book, args.qr.suffix.lower()[1:]))
        print(f"Wrote {args.qr}. It holds the key: delete it once the app has scanned it.")
    if args.sheet == STANDARD_OUTPUT:
        print("\n" + code_sheet.sheet_text(book, args.count), end="")
    elif args.sheet:
        if args.sheet.suffix.lower() == ".pdf":
            _write(args.sheet, code_sheet.sheet_pdf(book, args.count))
        else:
            _write(args.sheet, code_sheet.sheet_text(book, args.count).encode())
        print(f"Wrote {args.sheet}: codes {book.first} to {book.first + args.count - 1}.")
    elif not (args.qr or (args.key and not args.no_card)):
        _draw_qr(book)


def _draw_qr(book: Codebook) -> None:
    text = code_sheet.qr_text(book)
    try:
        text.encode(sys.stdout.encoding or "ascii")
    except UnicodeEncodeError:
        note("this screen cannot draw the QR code: use --qr FILE, with --key and --next")
    else:
        print("Scan this with an authenticator app that has counter-based (HOTP) codes:")
        Console().print(text, style="#000000 on #ffffff", soft_wrap=True, highlight=False)
    print(book.link())


def _write(path: Path, data: bytes) -> None:
    """Only its owner may read it."""
    with open(path, "xb", opener=lambda name, flags: os.open(name, flags, 0o600)) as file:
        file.write(data)
