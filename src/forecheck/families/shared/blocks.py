"""The choice of blocks that the bootstrap tests share."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from forecheck.core.errors import ForecheckError, require_count
from forecheck.core.notes import Note, caveat
from forecheck.core.panel import Panel, rows_of_kind
from forecheck.families.ranges import Range
from forecheck.numerics.bootstrap.resampling import block_starts
from forecheck.numerics.bootstrap.streams import stream

MIN_DATES = 20
_MOST_CELL_DRAWS = 50_000_000
_MOST_DATE_DRAWS = 1_000_000_000


@dataclass(frozen=True)
class Blocks:
    starts: np.ndarray  # [draw, block]
    length: int
    settings: dict[str, int]

    @property
    def resampled(self) -> int:
        """The dates in one resample."""
        return int(self.starts.shape[1]) * self.length


def default_block_length(dates: int, horizon: int) -> int:
    """The cube root of the dates, or twice the horizon if longer, but at most a sixth of them."""
    return max(min(max(int(np.ceil(dates ** (1 / 3) - 1e-9)), 2 * horizon), dates // 6), 1)


def choose_blocks(
    panel: Panel,
    cells: int,
    draws: int,
    length: int | None,
    seed: int,
    starts: ArrayLike | None = None,
) -> Blocks:
    """The same blocks for every cell and series, and for every test with the same seed."""
    dates = len(panel.dates)
    if length is None:
        length = default_block_length(dates, panel.longest_overlap())
    length = require_count("block_length", length)
    if length > dates // 2:
        raise ForecheckError(
            f"block_length {length} is too long for a sample of {dates} dates: a resample needs "
            f"two blocks, so use at most {dates // 2}.",
            option="block_length",
            code="long_blocks",
        )
    if starts is None:
        draws = require_count("draws", draws)
        if draws * cells > _MOST_CELL_DRAWS or draws * dates > _MOST_DATE_DRAWS:
            raise ForecheckError(
                f"{draws:,} draws of {cells:,} cells and {dates:,} dates are past the limits of "
                f"{_MOST_CELL_DRAWS:,} draws times cells and {_MOST_DATE_DRAWS:,} draws times "
                "dates. Use fewer draws.",
                code="too_many_draws",
            )
        starts = block_starts(stream(seed, "blocks"), dates, length, draws)
    starts = np.asarray(starts)
    if (
        starts.ndim != 2
        or not len(starts)
        or starts.shape[1] != dates // length
        or not np.isin(starts.dtype.kind, ["i", "u"])
        or starts.min() < 0
        or starts.max() > dates - length
    ):
        raise ForecheckError(
            f"block_starts must have a row for each draw, of {dates // length} whole numbers "
            f"from 0 to {dates - length}."
        )
    settings = {"draws": len(starts), "block_length": length, "seed": seed}
    return Blocks(np.require(starts, np.int32, ["C", "W"]), length, settings)


def sample_notes(panel: Panel, blocks: Blocks, holds: Range) -> tuple[Note, ...]:
    """What was left out, and where the bootstrap cannot be trusted."""
    doubts = holds.notes(rows_of_kind(panel.source, panel.kind))
    if blocks.length < (overlap := panel.longest_overlap()) / 3:
        text = (
            f"Blocks of {blocks.length} dates are short for errors that overlap for {overlap} "
            "periods, so the p-value can be too small."
        )
        doubts += (caveat(text, "short_blocks"),)
    return *panel.notes, *panel.source.timeline.notes, *doubts
