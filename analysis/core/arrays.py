"""Array types, and the argument checks that every method starts with."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Flags = NDArray[np.bool_]


def finite(name: str, values: ArrayLike) -> Floats:
    """Return a read-only float copy, so that no function can alter its caller's array."""
    array = np.array(values, dtype=np.float64)
    if not np.isfinite(array).all():
        raise ValueError(f"{name} must be finite numbers")
    return frozen(array)


def frozen(array: Floats) -> Floats:
    """Mark an array read-only before it goes into a result."""
    array.setflags(write=False)
    return array


def check_probability(**levels: float) -> None:
    """Refuse any level that is not strictly between 0 and 1."""
    for name, level in levels.items():
        if not 0 < level < 1:
            raise ValueError(f"{name} must be between 0 and 1, not {level}")
