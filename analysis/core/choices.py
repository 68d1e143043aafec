"""Named options. They stand apart so that checking a parameter file need not import SciPy."""

from typing import Literal, get_args

Method = Literal["adjusted", "unadjusted", "generalized"]
METHODS: tuple[Method, ...] = get_args(Method)

ModelError = Literal["shared", "independent"]
