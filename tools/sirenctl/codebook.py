"""A function's key and its one-time codes: making them, and putting them on a card."""

import base64
import functools
import re
import secrets
import warnings
from dataclasses import dataclass, field, replace
from urllib.parse import parse_qs, urlsplit

import pyotp

from sirencard.settings import parse_setting
from sirencard.settings.values import Refused
from sirenctl.errors import BadInput
from sirenctl.link import Link
from sirenctl.textfile import plain

LAST_NUMBER = 99_999
TOO_OLD = "the card's firmware has no one-time pages: run `sirenctl install`"
_LONGEST_SITE = 40
_KEY_BYTES = 20  # as RFC 4226 recommends


@dataclass(frozen=True)
class Codebook:
    """Codes are numbered from 1, and `first` is the next to use. `keys` come before each."""

    function: str
    key: str = field(repr=False)  # in base 32
    first: int = 1
    digits: int = 8
    keys: str = ""
    site: str = ""

    def code(self, number: int) -> str:
        return self._hotp.at(number - 1)

    def number_of(self, code: str) -> int | None:
        return next((n for n in range(1, LAST_NUMBER + 1) if self.code(n) == code), None)

    @property
    def title(self) -> str:
        return f"{self.site} {self.function}".strip()

    def link(self) -> str:
        """The otpauth address that authenticator apps take. It holds the key."""
        name = self.title.replace(":", " ") + (f" (key {self.keys} first)" if self.keys else "")
        count = self.first - 1
        return self._hotp.provisioning_uri(name, initial_count=count, issuer_name="sirencard")

    @functools.cached_property
    def _hotp(self) -> pyotp.HOTP:
        with warnings.catch_warnings(action="ignore"):  # of a short key, as the card also does
            return pyotp.HOTP(self.key, digits=self.digits)


def read_site(text: str, called: str) -> str:
    """A site's name as typed, in its plain form. A refusal names it as `called`."""
    site = " ".join(plain(text).split())
    if len(site) > _LONGEST_SITE or not site.isprintable():
        raise BadInput(f"{called} takes up to {_LONGEST_SITE} printable characters")
    return site


def make_key() -> str:
    return base_32(secrets.token_bytes(_KEY_BYTES))


def read_key(text: str) -> str:
    """A key as someone has copied it, or an otpauth address, in its plain form."""
    if text.strip().lower().startswith("otpauth://"):
        address = urlsplit(text.strip())
        fields = {name.lower(): values[0] for name, values in parse_qs(address.query).items()}
        if address.netloc.lower() != "hotp" or fields.get("algorithm", "sha1").lower() != "sha1":
            raise BadInput("that address is not for counter-based (HOTP) codes with SHA-1")
        text = fields.get("secret", "")
    try:
        _, key = parse_setting("alert.key", "".join(text.split()))
    except Refused as error:
        raise BadInput(str(error).replace("alert.key", "the key", 1)) from None
    if not isinstance(key, bytes):
        raise BadInput("that is no key. A card never gives its key back: use the one that you kept")
    return base_32(key)


def put_on_card(link: Link, book: Codebook, set_page: bool = False) -> tuple[Codebook, list[str]]:
    """Returns the book from the card's next code on, and the card's warnings.

    That code is past `book.first` if the card has already used it.
    """
    function = book.function
    link.ask("begin")
    link.ask(f"stage {function}.key {book.key}")
    if set_page:
        link.ask(f"stage {function}.page otp {book.keys}")
    doubts = [line for line in link.ask("commit") if line.startswith("warning:")]
    number = next_number(link, function)
    if number is None or number < book.first:
        if any("Type yes" in line for line in link.ask(f"codes {function} {book.first}")):
            link.ask("yes")
        number = next_number(link, function)
    if number is None or number < book.first:
        raise link.garbled("codes")
    return replace(book, first=number), doubts


def next_number(link: Link, function: str) -> int | None:
    """None if the card has lost its count."""
    found = re.search(r"the next code is (\d+)", " ".join(link.ask(f"codes {function}")))
    return int(found[1]) if found else None


def base_32(key: bytes) -> str:
    return base64.b32encode(key).decode().rstrip("=")
