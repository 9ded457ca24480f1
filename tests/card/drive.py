"""What the tests of a card's flash share."""

import itertools
from pathlib import Path

from sirensim.flash import Flash
from tests.stories import said

FORMAT_1 = Path(__file__).parent / "format-1"


def format_1_flash():
    flash = Flash()
    for path in FORMAT_1.iterdir():
        flash.write_file("/" + path.name, path.read_bytes())
    return flash


def records(card):
    """The fields of each event in the log."""
    *lines, last = card.command("log all raw")
    assert last == "ok"
    return [line.split("\t") for line in lines]


def each_cut(make_card, image, act):
    """Cards that lost power at the first write of `act`, the second, and so on."""
    for write in itertools.count():
        card = make_card(flash=Flash(image))
        card.flash.cut_at = card.flash.writes + write
        act(card)
        card.run(3)
        if not said(card, "boot"):
            assert write > 2
            return
        yield card
        card.close()
