"""Keeps a secret key out of a message that quotes what someone typed."""

_KEY_LIKE = 16  # letters and digits in a row, or in groups of four


def conceal(text: str) -> str:
    """The text, cut short where a key may begin: a slip can put one anywhere on a line."""
    lower = text.lower()
    end = lower.find(".key") + 4 if ".key" in lower else len(text)
    start = run = 0
    letters = set()
    for i, character in enumerate(lower[: min(end, 120)]):
        if character.isalpha() or character.isdigit():
            start = start if run else i
            run += 1
            if character.isalpha():
                letters.add(character)
            if run >= _KEY_LIKE and len(letters) > 5:
                end = start
                break
        elif not (character in " -" and run % 4 == 0 and _is_group(lower[i + 1 : i + 6])):
            run = 0
            letters.clear()
    return text if end >= len(text) else text[:end] + "..."


def _is_group(text: str) -> bool:
    return (
        len(text) >= 4
        and all(c.isalpha() or c.isdigit() for c in text[:4])
        and text[4:] in ("", " ", "-")
    )
