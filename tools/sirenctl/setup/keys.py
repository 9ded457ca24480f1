"""A new key for one-time pages. It is shown in one reply, and kept nowhere but on the card."""

import base64
from typing import Any

from sirencard.settings.pages import OTP
from sirencard.settings.table import TARGETS
from sirenctl import code_sheet
from sirenctl.card_settings import read_settings
from sirenctl.codebook import TOO_OLD, Codebook, make_key, put_on_card, read_site
from sirenctl.errors import BadInput, Failure
from sirenctl.link import Lost
from sirenctl.setup.connection import Connection
from sirenctl.setup.draft import Draft


def new_key(
    connection: Connection, function: str, prefix: str, site: str, replace: bool
) -> dict[str, Any]:
    """The function keeps the pages that it has, and gains `otp PREFIX` if it lacks one."""
    if function not in TARGETS:
        raise BadInput(f"choose one of {', '.join(TARGETS)}")
    site = read_site(site, "the site's name")
    with connection.card():
        texts = connection.settings
    key, secret = f"{function}.page", f"{function}.key"
    if secret not in texts:
        raise Failure(TOO_OLD)
    pages = Draft(texts, {}).settings[key]
    others = [page.text for page in pages if page.kind != OTP]
    page_text = " or ".join([*others, "otp " + prefix.strip().lower().removeprefix("otp")])
    settings = Draft(texts, {key: page_text}).checked()
    if len(settings[key]) != len(others) + 1:
        raise BadInput("give the keys of one page, such as 47")
    book = Codebook(function, make_key(), 1, settings["otp.digits"], settings[key][-1].digits, site)
    shown = {  # made first, since a key that was stored and never shown is no use
        "key": book.key,
        "qr": base64.b64encode(code_sheet.qr_image(book)).decode(),
        "sheet": base64.b64encode(code_sheet.sheet_pdf(book)).decode(),
        "page": settings.text(key),
    }
    with connection.card() as link:
        if read_settings(link) != texts:
            raise Failure("nothing was changed: the card's settings have just changed. Try again")
        if texts[secret] != "none" and not replace:
            raise Failure(f"nothing was changed: {function} has a key already")
        try:
            link.ask(f"set {key} {settings.text(key)}")
            _, doubts = put_on_card(link, book)
            connection.settings = read_settings(link)
        except Lost as error:
            raise Lost(f"{error}. The old key may be gone: make a new one again") from error
    return shown | {"warnings": [doubt.removeprefix("warning: ") for doubt in doubts]}
