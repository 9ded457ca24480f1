"""Says which of the wanted tones, if any, the tone that was found is."""

from array import array

from micropython import const

from sirencard.audio import MAX_TONES

TYPE_CHECKING = False
if TYPE_CHECKING:
    from sirencard.audio.finder import Finder

# The tracker's lines. The first two are for tones that are not wanted.
SPARES = const(2)
LINES = SPARES + MAX_TONES

_SETTLED = const(24)  # hops


def _edges(tones: "list[tuple[int, int]]") -> "array[int]":
    """The lowest and highest frequency taken for each tone.

    That is its tolerance and up to 0.4% more, so that a tone at the limit is not lost to
    the error of measuring it, but never past half way to another wanted tone. Tones under
    1.5% apart are one tone written in two ways, and both are reported.
    """
    edges = array("H")
    ordered = sorted(tone[0] for tone in tones)
    for dhz, tolerance in tones:
        reach = dhz * min(14 * tolerance, 10 * tolerance + 40) // 10000
        low, high = dhz - reach, dhz + reach
        distinct = dhz * 3 // 200
        for other in ordered:
            if other < dhz - distinct:
                low = max(low, (dhz + other) // 2 + 1)
            elif other > dhz + distinct:
                high = min(high, (dhz + other) // 2)
                break
        edges.append(low)
        edges.append(high)
    return edges


class WantedTones:
    """`tones` are (dhz, tolerance in tenths of a percent), and each has a line: a bit's number.

    Line `spare` and the next take turns to mark clear tones that are not wanted, whose
    frequencies are in `other_dhz`.
    """

    def __init__(self, tones: "list[tuple[int, int]]", lines: "list[int]", spare: int) -> None:
        self.other_dhz = [0, 0]
        self._tones = tones
        self._lines = lines
        self._spare = spare
        self._edges = _edges(tones)
        self._heard = array("H", bytes(2 * len(tones)))  # what each was last measured as
        self._bits = 0  # of the last frequency looked up, and the range in which they hold
        self._low = self._high = 0
        self._turn = 0

    def dhz_of(self, line: int) -> int:
        return self._tones[self._lines.index(line)][0] if line in self._lines else 0

    def name(self, finder: "Finder") -> int:
        """The lines of the finder's tone, as bits."""
        dhz = finder.dhz
        if not dhz:
            return 0
        if not self._low <= dhz <= self._high:
            self._look_up(dhz)
        if self._bits or not finder.clear:
            return self._bits
        if abs(dhz - self.other_dhz[self._turn]) * 90 > dhz:
            self._turn ^= 1
            self.other_dhz[self._turn] = dhz
        elif finder.age < _SETTLED:
            self.other_dhz[self._turn] = dhz
        return 1 << self._spare + self._turn

    def _look_up(self, dhz: int) -> None:
        edges = self._edges
        bits, low, high = 0, dhz - 20, dhz + 20
        for i in range(0, len(edges), 2):
            if dhz < edges[i]:
                if edges[i] <= high:
                    high = edges[i] - 1
            elif dhz > edges[i + 1]:
                if edges[i + 1] >= low:
                    low = edges[i + 1] + 1
            else:
                bits |= 1 << self._lines[i >> 1]
                self._heard[i >> 1] = dhz
                low, high = max(low, edges[i]), min(high, edges[i + 1])
        self._bits, self._low, self._high = bits, low, high

    def lines_kept_by(self, tones: "list[tuple[int, int]]") -> "list[int]":
        """For each of these new tones, the line on which it has been heard so far, or -1."""
        edges = _edges(tones)
        fits = [
            (abs(tone[0] - self._tones[old][0]), new, self._lines[old])
            for old, dhz in enumerate(self._heard)
            for new, tone in enumerate(tones if dhz else ())
            if edges[2 * new] <= dhz <= edges[2 * new + 1]
        ]
        lines = [-1] * len(tones)
        for _, new, line in sorted(fits):
            if lines[new] < 0 and line not in lines:
                lines[new] = line
        return lines

    def carry_on(self, old: "WantedTones", kept: "list[int]") -> None:
        """Takes over what `old` has heard on those lines, and of tones that are not wanted."""
        self.other_dhz, self._turn = old.other_dhz, old._turn
        for line in kept:
            self._heard[self._lines.index(line)] = old._heard[old._lines.index(line)]
