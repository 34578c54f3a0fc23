"""The moving-block bootstrap of Jentsch and Lunsford (2019), of residuals beside their instruments."""

import numpy as np

from fiscalflow.models.arrays import Array
from fiscalflow.models.errors import ModelError


def block_length(observations: int) -> int:
    """Their rule, 5.03 T^(1/4), but at most a quarter of a short sample."""
    return max(1, min(int(5.03 * observations**0.25), observations // 4))


class Blocks:
    """Every run of `length` rows, centred by position in the block, since the ends are drawn less often.

    An instrument's zeros are periods without an event and stay zero. Its blanks stay blank.
    """

    def __init__(self, residuals: Array, instruments: Array, length: int) -> None:
        self.observations, self.variables = residuals.shape
        if not 1 <= length <= max(self.observations // 3, 1):
            raise ModelError(
                f"Blocks of {length} periods leave too few to draw from {self.observations} observations. "
                f"Set 'block_length' to at most {self.observations // 3}."
            )
        starts = np.arange(self.observations - length + 1)[:, None]
        blocks = np.hstack([residuals, instruments])[starts + np.arange(length)]
        counted = np.nan_to_num(blocks) != 0
        counted[..., : self.variables] = True
        means = np.where(counted, blocks, 0).sum(axis=0) / np.maximum(counted.sum(axis=0), 1)
        self.blocks = blocks - counted * means

    def draw(self, count: int, rng: np.random.Generator) -> tuple[Array, Array]:
        """Residuals and instruments, each as (draw, observation, column)."""
        choices, length, columns = self.blocks.shape
        starts = rng.integers(choices, size=(count, -(-self.observations // length)))
        rows = self.blocks.take(starts, axis=0).reshape(count, -1, columns)[:, : self.observations]
        return rows[..., : self.variables], rows[..., self.variables :]
