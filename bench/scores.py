"""Tables of how many trials each decoder gets right, at each level of noise."""

from collections.abc import Callable, Iterable

import numpy as np

Rng = np.random.Generator
Scores = dict[str, int]  # by decoder


def table(
    title: str, score: Callable[[int, Rng], Scores], snrs_db: Iterable[int]
) -> dict[str, list[int]]:
    """Prints it, and returns each decoder's row. Every table starts from the same seed."""
    rng = np.random.default_rng(1)
    points = {snr_db: score(snr_db, rng) for snr_db in snrs_db}
    names = next(iter(points.values()))
    rows = {name: [point[name] for point in points.values()] for name in names}
    print(f"{title + ', at dB:':26}" + "".join(f"{snr_db:5}" for snr_db in points))
    for name, row in rows.items():
        print(f"  {name:24}" + "".join(f"{count:5}" for count in row), flush=True)
    return rows
