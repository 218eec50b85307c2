"""Types for the checker's kernels.

Arrays of indices are unsigned, because numba tests every signed index for a negative value.
"""

from collections.abc import Callable
from typing import Any, TypeAlias, cast

import numpy as np
from numpy.typing import NDArray

Words: TypeAlias = NDArray[np.uint32]

# In a kernel int() leaves a word unsigned, and a variable that is given both sorts turns float.
wide = cast(Callable[[Any], int], np.int64)
