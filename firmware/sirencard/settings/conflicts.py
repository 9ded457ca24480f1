"""Settings that are each valid, but cannot work together."""

from sirencard.settings.channels import channels, same_tone, tolerance
from sirencard.settings.formats import UNBOUNDED_MS, Timing
from sirencard.settings.pages import AUDIO, DTMF, FUNCTIONS, LINES, MAX_TONES, OTP, digits_match
from sirencard.settings.values import refusal, seconds

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

    from sirencard.settings.lookup import Lookup
    from sirencard.settings.pages import Page


def checks(settings: "Lookup") -> "Iterator[None]":
    """Raises Refused at the first conflict. It yields often, so the card can tend its relay."""
    pages = settings.pages()
    _check_signals(settings)
    _check_secrets(settings)
    _check_timing(settings, pages)
    if settings["slot"] == "decoder":
        _check_decoder(pages)
    yield
    channel_of = _check_tones(settings, pages)
    _check_long_tones(settings, pages)
    for i, (target, page) in enumerate(pages):
        yield
        for other_target, other in pages[:i]:
            rivals = other_target != target or (
                page.kind == other.kind == OTP and page.text != other.text
            )
            if rivals and _same_page(settings, channel_of, page, other):
                raise refusal(
                    f"one page has two meanings: {target}.page has {page.text} and"
                    + f" {other_target}.page has {other.text}. Change one, or set it to none",
                    target + ".page",
                    other_target + ".page",
                )
    if settings["radio.frequency"]:
        yield
        from sirencard.settings.dividers import Tuning

        Tuning(settings)


def _check_signals(settings: "Lookup") -> None:
    for name in FUNCTIONS:
        if settings[name + ".off"] and not settings[name + ".on"]:
            raise refusal(
                f"{name} would never sound: {name}.on is 0 while {name}.off is not",
                name + ".on",
                name + ".off",
            )
        if not settings[name + ".total"]:
            raise refusal(f"{name} would never sound: its SW1 sets no time", name + ".total")
    if settings["ctcss"] and settings["dcs"]:
        raise refusal("no page comes with both ctcss and dcs: set one to none", "dcs", "ctcss")
    if settings["disarm.page"] and not settings["arm.page"]:
        raise refusal("disarm.page does nothing without arm.page", "disarm.page", "arm.page")


def _check_secrets(settings: "Lookup") -> None:
    owners: dict[bytes, str] = {}
    for name, key in sorted(settings.secrets().items()):
        owner = owners.setdefault(key.rstrip(b"\0"), name)  # HMAC pads a key with zeros
        if owner != name:
            raise refusal(
                f"{owner} and {name} are the same, so a code for one would work for the other."
                + " Give each function a key of its own",
                owner,
                name,
            )


def _check_timing(settings: "Lookup", pages: "list[tuple[str, Page]]") -> None:
    for format in {settings["format"]} | {settings.format_of(page) for _, page in pages}:
        timing = Timing(format, settings)
        for name, low, high in (
            ("timing.first", timing.first_min, timing.first_max),
            ("timing.run_on", timing.run_on_min, timing.run_on_max),
        ):
            if high and low > high:
                raise refusal(
                    f"no tone could fit format {format}: {name}_min is {seconds(low)}"
                    + f" but {name}_max is {seconds(high)}",
                    name + "_min",
                    name + "_max",
                    "format",
                )
        if timing.run_on_max and not timing.run_on_min:
            raise refusal(
                "timing.run_on_max needs a timing.run_on_min above 0",
                "timing.run_on_max",
                "timing.run_on_min",
            )


def _check_long_tones(settings: "Lookup", pages: "list[tuple[str, Page]]") -> None:
    long_tones = {page.tones[0]: target for target, page in pages if len(page.tones) == 1}
    for _, page in pages:
        for i, tone in enumerate(page.tones if len(page.tones) == 2 else ()):
            if tone in long_tones:
                timing = Timing(settings.format_of(page), settings)
                if timing.long <= (timing.hold if i else timing.first_max) < UNBOUNDED_MS:
                    key = long_tones[tone] + ".page"
                    raise refusal(
                        f"timing.long is so short that {page.text} would also be {key}",
                        key,
                        "timing.long",
                    )


def _check_decoder(pages: "list[tuple[str, Page]]") -> None:
    function = ""
    for target, page in pages:
        key = target + ".page"
        if page.kind == LINES and max(page.tones) > 1:
            raise refusal(
                f"{key} has {page.text}, but a decoder slot has only filter1 and filter2",
                key,
                "slot",
            )
        if target in FUNCTIONS:
            if function and function != key:
                raise refusal(
                    f"a decoder slot has one output, so {function} and {key} cannot both be set",
                    key,
                    function,
                    "slot",
                )
            function = key


def _check_tones(settings: "Lookup", pages: "list[tuple[str, Page]]") -> dict[int, int]:
    tones, channel_of = channels(settings)
    audio = [(target + ".page", page) for target, page in pages if page.kind == AUDIO]
    if len(tones) > MAX_TONES:
        raise refusal(
            f"the pages use {len(tones)} different tones; the card can listen for {MAX_TONES}",
            *[key for key, _ in audio],
        )
    for key, page in audio:
        if len(page.tones) == 2 and channel_of[page.tones[0]] == channel_of[page.tones[1]]:
            raise refusal(
                f"{key}: the tones of {page.text} are within audio.tolerance of each other",
                key,
                "audio.tolerance",
            )
    return channel_of


def _begin_alike(settings: "Lookup", call: "Page", other: "Page") -> bool:
    """Whether a one-time page, or as much as is keyed before a pause, could be the other page."""
    if call.kind != OTP or other.kind not in (OTP, DTMF):
        return False
    start, rest = other.digits[: len(call.digits)], other.digits[len(call.digits) :]
    in_code = rest[: settings["otp.digits"]]
    return digits_match(start, call.digits) and not in_code.strip("0123456789?")


def _same_page(settings: "Lookup", channel_of: dict[int, int], one: "Page", two: "Page") -> bool:
    if OTP in (one.kind, two.kind):
        return _begin_alike(settings, one, two) or _begin_alike(settings, two, one)
    if one.rule or two.rule:
        return one.kind == two.kind and one.rule.overlaps(two.rule)
    if DTMF in (one.kind, two.kind):
        return one.kind == two.kind and digits_match(one.digits, two.digits)
    if len(one.tones) != len(two.tones):
        return False
    if one.kind == two.kind == LINES:
        return one.tones == two.tones
    if one.kind == two.kind:
        return all(channel_of[a] == channel_of[b] for a, b in zip(one.tones, two.tones))
    # A filter card and the audio detector hear the same receiver.
    lines, audio = (one, two) if one.kind == LINES else (two, one)
    return all(
        same_tone(settings[f"filter{line + 1}"] or 0, dhz, tolerance(settings, audio))
        for line, dhz in zip(lines.tones, audio.tones)
    )
