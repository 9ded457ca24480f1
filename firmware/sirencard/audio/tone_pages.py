"""Gives each tone of new settings a line, so that a page which is arriving is not lost."""

from sirencard.audio.wanted import LINES, SPARES, WantedTones
from sirencard.paging.matcher import Wanted
from sirencard.settings.channels import channels
from sirencard.settings.formats import Timing
from sirencard.settings.pages import AUDIO

TYPE_CHECKING = False
if TYPE_CHECKING:
    from sirencard.paging.tracker import Tone, Tracker
    from sirencard.settings import Settings


def plan(
    settings: "Settings", old: WantedTones, tracker: "Tracker"
) -> "tuple[WantedTones, list[Wanted], list[Tone]]":
    """The tones, the pages, and the tones lately heard whose lines now mean something else."""
    tones, channel_of = channels(settings)
    lines = old.lines_kept_by(tones)
    kept = [line for line in lines if line >= 0]
    free = [line for line in range(SPARES, LINES) if line not in kept]
    lately = [tone.line for tone in tracker.tones]
    free = [line for line in free if line not in lately] + [n for n in free if n in lately]
    lines = [line if line >= 0 else free.pop(0) for line in lines]
    wanted = WantedTones(tones, lines, 0)
    wanted.carry_on(old, kept)
    timings: dict[str, Timing] = {}
    pages = []
    for target, page in settings.pages():
        if page.kind == AUDIO:
            format = settings.format_of(page)
            if format not in timings:
                timings[format] = Timing(format, settings)
            its_lines = [lines[channel_of[dhz]] for dhz in page.tones]
            pages.append(Wanted(target, page.text, its_lines, timings[format]))
    known = tracker.tones + [first for tone in tracker.tones for first, _ in tone.before]
    return wanted, pages, [t for t in known if SPARES <= t.line < LINES and t.line not in kept]
