"""The array type that the models pass around, and records of such arrays."""

from collections.abc import Sequence
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]


class Batch:
    """For a dataclass whose fields share their first axis. Each is an array, or another batch."""

    def __getitem__(self, index: Any) -> Self:
        return type(self)(*(values[index] for values in vars(self).values()))

    @classmethod
    def joined(cls, batches: Sequence[Self]) -> Self:
        """One after another, along that axis."""
        fields = zip(*(vars(batch).values() for batch in batches), strict=True)
        return cls(*(f[0].joined(f) if isinstance(f[0], Batch) else np.concatenate(f) for f in fields))
