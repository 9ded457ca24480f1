"""The part that judges each call, stores its code as used, and only then acts on it.

    the code is                      the card
    within otp.window of the count   acts, and retires it with all before it
    further ahead                    does the same if the next code follows it
    used, or no code of that key     logs it; a run of these is a fault, and never a lockout

A right code is retired even if its request is then refused: it has been on the air. What makes
the siren silent does not wait for the flash. The log never holds a code.

Wrong codes must not delay STOP. So while a signal runs they are logged later, since a write can
stall the card, and they hurry no work.
"""

from sirencard.core.part import NAP_MS, Part
from sirencard.hardware.lines import NEVER_MS
from sirencard.otp.book import AHEAD, Book
from sirencard.otp.hotp import Hotp  # here, since the stack has little room for nested imports
from sirencard.settings.pages import OTP
from sirencard.storage.counts import the_counts

TYPE_CHECKING = False
if TYPE_CHECKING:
    from sirencard.core.card import Card
    from sirencard.settings import Settings

_SILENCING = ("cancel", "disarm")
_MOST_WAITING = 8
_SOON_MS = 2  # 1 would ask for a collection of garbage
_CODES_IN_HASTE = 20  # 8 ms of work
_WRITE_HEAD_START_MS = 1200  # on Card.may_stall's patience, which leaves 200 ms
_RETRY_MS = 60_000
_RUN = 5
_LOGGED_OF_A_RUN = 20  # and after those, one in a hundred
_RUN_OVER_MS = 3_600_000
_GUESSED_AT = "a run of wrong codes was heard: someone may be guessing or replaying"


class _Call:
    def __init__(self, target: str, keys: str, late_ms: int, lacks: str) -> None:
        self.target = target
        self.page, code = keys.rsplit(" ", 1)
        self.code = int(code)
        self.late_ms = late_ms
        self.lacks = lacks  # the CTCSS or the like that did not come with it
        self.searched = 0  # up to this count
        self.number = 0


class Codes(Part):
    patience_ms = 100

    def __init__(self, card: "Card") -> None:
        self._card = card
        self._counts = the_counts()
        self._targets: list[str] = []
        self._books: dict[str, Book] = {}
        self._window = 0
        self._seen = -1  # `changes` of the counts, when the books were last turned to them
        self._lacking = False
        self._unjudged: list[_Call] = []
        self._accepted: list[_Call] = []
        self._tried = True  # to store the last code that was accepted
        self._unsaved_ms = 0
        self._wrong = 0
        self._run_ms = 0  # until the wrong codes are forgotten
        self._guessed_at = False
        self._faults: list[str] = []
        self._unlogged: list[tuple[str, str, str, str]] = []
        card.calls.clear()  # they came while this part was down, who knows when

    def configure(self, settings: "Settings") -> None:
        targets, books = [], {}
        digits = settings["otp.digits"]
        for target, page in settings.pages():
            if page.kind == OTP and target not in targets:
                targets.append(target)
                key, book = settings[target + ".key"], self._books.get(target)
                if key:
                    same = book and book.key == key and book.digits == digits
                    books[target] = book if book and same else Book(Hotp(key, digits))
        self._targets, self._books, self._window = targets, books, settings["otp.window"]
        self._seen = -1

    def step(self, ms: int) -> int:
        if self._run_ms:
            self._run_ms = max(0, self._run_ms - ms)
            if not self._run_ms:
                self._wrong, self._guessed_at, self._seen = 0, False, -1
        if self._seen != self._counts.changes:
            self._take_stock()
        if self.busy or self._card.calls:
            return self._answer(ms)
        if self._unlogged and not self._card.commander.timer.signal:
            self._card.report(*self._unlogged.pop(0))
        if self._counts.unsaved:
            self._unsaved_ms += ms
            if self._unsaved_ms >= _RETRY_MS and self._card.may_stall(0):
                self._save()
        if self._lacking:
            return self._work_ahead()
        return NAP_MS

    def _answer(self, ms: int) -> int:
        """One job in a step, so that the core has seen any STOP before a start is asked for."""
        calls, unjudged, accepted = self._card.calls, self._unjudged, self._accepted
        fresh = bool(calls)  # it may be a cancel, which must not wait behind a write
        while calls:
            unjudged.append(_Call(*calls.pop(0)))
        for call in unjudged + accepted:
            call.late_ms += ms
        nap = _SOON_MS
        if fresh or not accepted:
            nap = self._judge_next()
        elif not self._tried:
            self._unsaved_ms += ms
            if self._card.may_stall(self._unsaved_ms + _WRITE_HEAD_START_MS):
                self._save()
        else:
            call = accepted.pop(0)
            if call.target not in _SILENCING:
                self._act(call)
        self.busy = self.paging = bool(unjudged or accepted)
        self.due_ms = 0 if accepted else NEVER_MS  # the log's writes must not come first
        return nap

    def _judge_next(self) -> int:
        """A call waits while its code may be among those not yet worked out. Others pass it."""
        unjudged = self._unjudged
        for call in unjudged:
            book = self._books.get(call.target)
            found = -1
            if book:
                found, call.searched = book.find(call.code, call.searched), book.end
            if found >= 0 or not (book and book.lacking) or len(unjudged) > _MOST_WAITING:
                unjudged.remove(call)
                self._judge(call, book, found)
                return _SOON_MS
        book = self._books[unjudged[-1].target]
        if self._card.commander.timer.signal and book.lacking < AHEAD - self._window:
            return self._work_ahead()
        book.work(_CODES_IN_HASTE)
        return 1

    def _judge(self, call: _Call, book: Book | None, found: int) -> None:
        if not book or book.count is None:
            self._miss(call, ", but its count is lost" if book else ", but it has no key")
        elif found < book.count:
            self._note_wrong(call, found)
        elif found > book.count + self._window and found != book.second:
            book.second = found + 1
            self._miss(call, f" with code {found + 1}, which is too far ahead; the next will work")
        else:
            call.number = found + 1
            self._counts.advance(book.key, found + 1)
            self._accepted.append(call)
            self._wrong = self._unsaved_ms = 0
            self._tried = False
            if call.target in _SILENCING:
                self._act(call)

    def _act(self, call: _Call) -> None:
        if call.lacks:
            self._miss(call, f" with code {call.number}; it needs {call.lacks}")
        else:
            text = f"{call.page}, code {call.number}"
            self._card.controller.page(call.target, text, call.late_ms, True)

    def _miss(self, call: _Call, why: str) -> None:
        self._card.controller.miss(call.target, "heard " + call.page + why)

    def _note_wrong(self, call: _Call, found: int) -> None:
        self._wrong += 1
        self._run_ms = _RUN_OVER_MS
        why = " with a wrong code" if found < 0 else f" with code {found + 1}, which is used up"
        if self._wrong > _LOGGED_OF_A_RUN:
            why = "" if self._wrong % 100 else f"{why}; that makes {self._wrong} in a row"
        if why:
            self._log_when_silent("ignored", call.target, "page", "heard " + call.page + why)
        if self._wrong == _RUN:
            self._guessed_at = True
            self._take_stock()

    def _log_when_silent(self, event: str, function: str, source: str, detail: str) -> None:
        if not self._card.commander.timer.signal:
            self._card.report(event, function, source, detail)
        elif len(self._unlogged) <= _LOGGED_OF_A_RUN or event == "fault":
            self._unlogged.append((event, function, source, detail + " (during the signal)"))

    def _save(self) -> None:
        self._tried, self._unsaved_ms = True, 0
        try:
            self._counts.save()
        except OSError:
            pass  # a siren that may be replayed is better than a silent one; the fault says so

    def _work_ahead(self) -> int:
        neediest = None
        for book in self._books.values():
            if book.lacking > (neediest.lacking if neediest else 0):
                neediest = book
        if not neediest:
            self._lacking = False
            return NAP_MS
        neediest.work(1)  # slowly, so that its garbage is collected at easy moments
        return NAP_MS if neediest.lacking % 32 else 1

    def _take_stock(self) -> None:
        counts = self._counts
        self._seen, self._lacking = counts.changes, True
        faults = []
        for target in self._targets:
            book = self._books.get(target)
            if not book:
                from sirencard.storage import keys, store

                why = keys.damage(store.keys_path())
                faults.append(
                    f"{target} has no key, so its one-time page is off"
                    + (f" (stored keys are unreadable: {why})" if why else "")
                )
                continue
            book.turn_to(counts.of(book.key))
            if book.count is None:
                faults.append(
                    f"{target} has lost its count of used codes, so its one-time page is off:"
                    + f" type codes {target} NUMBER"
                )
        if counts.error:
            faults.append(
                f"a used code cannot be stored (flash error {counts.error}):"
                + " after a power cut it would work again"
            )
        if self._guessed_at:
            faults.append(_GUESSED_AT)
        for fault in faults:
            if fault not in self._faults:
                report = self._log_when_silent if fault == _GUESSED_AT else self._card.report
                report("fault", "", "codes", fault)
        if self._faults and not faults:
            self._card.report("recovered", "", "codes", "the one-time pages have no fault now")
        self._faults, self.fault = faults, "; ".join(faults)


def start(card: "Card") -> Codes:
    return Codes(card)
