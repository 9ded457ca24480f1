"""One run of a simulated card, printed as it goes."""

from collections import Counter
from collections.abc import Iterable
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from sirencard.settings import Settings
from sirenctl import plot, scenario, timeline
from sirenctl.recording import progress_bar
from sirensim import receiver
from sirensim.card import Card, Event
from sirensim.failures import WORDS
from sirensim.filters import FilterModel

_SLICE_S = 60
_NOTICED_S = 12  # by when the card has seen a failure end, and closed its trouble contact
_DETECTOR_LAG_S = 0.5


class Simulation:
    def __init__(
        self, settings: Settings, as_json: bool, plot_path: Path | None, board: str = "B"
    ) -> None:
        if plot_path:
            plot.check_path(plot_path)
        self.counts: Counter[str] = Counter()
        self._settings = settings
        self._as_json = as_json
        self._plot_path = plot_path
        self._trace = plot.Trace()
        self.card = Card(settings, on_event=self._event, board=board)

    def play_scenario(self, rows: list[scenario.Row]) -> None:
        card = self.card
        end = scenario.schedule(card, rows)
        end = max([end, *(row.at + row.seconds + _NOTICED_S for row in rows if row.what in WORDS)])
        for row in rows if self._plot_path else ():
            if row.seconds:
                self._trace.line(row.what, row.at, True)
                self._trace.line(row.what, row.at + row.seconds, False)
        with progress_bar() as progress:
            task = progress.add_task("scenario", total=end)
            while card.now + _SLICE_S < end:
                card.run(_SLICE_S)
                progress.update(task, completed=card.now)
        card.run_until(end)

    def play_sound(self, chunks: Iterable[NDArray[np.floating]], model: FilterModel) -> None:
        card, settings = self.card, self._settings
        if self._plot_path:
            receiver.play(card, settings, self._trace.tap(chunks), model, self._trace.line)
        else:
            receiver.play(card, settings, chunks, model)
        if card.service and card.service.guard("audio").part:  # a DTMF string ends with silence
            card.run(settings["dtmf.gap"] / 1000 + _DETECTOR_LAG_S)

    def finish(self, title: str) -> None:
        """Runs on until the card is idle."""
        self.card.run_until_idle()
        if self._plot_path:
            self._trace.draw(self._plot_path, title, self._settings, self.card.now)
        if not self._as_json:
            counts = self.counts
            print(
                f"Simulated {self.card.now:.1f} s: {counts['start']} started,"
                f" {counts['cancel']} cancelled, {counts['ignored']} ignored."
            )

    def _event(self, event: Event) -> None:
        self.counts[event["event"]] += 1
        (timeline.print_json if self._as_json else timeline.print_event)(event)
        if self._plot_path:
            self._trace.event(event)
