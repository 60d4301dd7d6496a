"""Draws that a paced chain makes ahead of time, since a brief block costs mostly its call."""

import math

import numpy as np

from sampler.chain.chain import Block, Chain

_PIECES = 5  # With more, the probes would lag by seconds in a full room.


def _rows_of(block: Block, rows: slice) -> Block:
    """Without the probes, which belong to the whole block."""
    return block._replace(
        records=block.records[rows],
        fields=block.fields[rows],
        curves={switch: values[rows] for switch, values in block.curves.items()},
        probes=None,
        resonant_step=math.nan,
    )


def _joined(first: Block, second: Block) -> Block:
    """With the probes of the first."""
    return first._replace(
        records=np.concatenate([first.records, second.records]),
        fields=np.concatenate([first.fields, second.fields]),
        curves={
            key: np.concatenate([first.curves[key], second.curves[key]]) for key in first.curves
        },
    )


class Reserve:
    """Makes a long block, and hands it out in pieces. Its probes come once it is used up."""

    def __init__(self, chain: Chain, piece_length: int) -> None:
        self._chain = chain
        self._fill(piece_length)

    def _fill(self, piece_length: int) -> None:
        self._start = self._chain.state
        self._block = self._chain.advance(_PIECES * piece_length)
        self._taken = 0

    def take(self, length: int) -> Block:
        block, first = self._block, self._taken
        if first + length <= len(block.records):
            self._taken += length
            return _rows_of(block, slice(first, self._taken))
        rest = _rows_of(block, slice(first, None))
        rest = rest._replace(probes=block.probes, resonant_step=block.resonant_step)
        self._fill(length)
        return _joined(rest, self.take(length - len(rest.records)))

    def give_up(self) -> Block:
        """Put the chain back to the last draw that was taken.

        Returns the draws that were taken from this block once more, with the probes they are owed.
        """
        self._chain.restore(self._start)
        return self._chain.advance(self._taken)
