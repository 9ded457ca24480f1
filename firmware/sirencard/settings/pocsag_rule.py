"""A POCSAG page, and which messages it answers."""

from sirencard.settings.values import digits_match


class PocsagRule:
    def __init__(self, address: int, message: str) -> None:
        self.address = address
        self.message = message

    def takes(self, message: str) -> bool:
        """Spaces at the ends do not count, and several together may count as one."""
        for form in (message.strip().upper(), " ".join(message.upper().split())):
            if len(form) == len(self.message) and all(
                own in ("?", heard) for own, heard in zip(self.message, form)
            ):
                return True
        return False

    def overlaps(self, other: "PocsagRule") -> bool:
        return self.address == other.address and digits_match(self.message, other.message)
