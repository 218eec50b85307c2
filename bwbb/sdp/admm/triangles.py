"""Triangle inequalities as cutting planes within ADMM.

The projection on them has no closed form. Each iteration makes a few passes of coordinate ascent
on their multipliers (Hildreth's method), starting from those of the iteration before.
"""

from typing import Annotated

import numpy as np
from numpy.typing import NDArray

from bwbb.kernels import kernel
from bwbb.model.dual_bytes import TRIANGLE_FORMS
from bwbb.model.relaxation import Matrix, Relaxation, bordered
from bwbb.parameters import sdp as tuned
from bwbb.sdp.admm.folding import Single
from bwbb.sdp.separation import violated_triangles


class Triangles:
    def __init__(
        self, relaxation: Relaxation, squared_scales: Single, rows: Matrix, penalty: float
    ) -> None:
        self.relaxation, self.squared_scales = relaxation, squared_scales
        self.places = rows[:, :4].astype(np.int64)
        self.multipliers = rows[:, 4] / penalty
        self.floors = self._floors()

    @property
    def work(self) -> float:
        return 5e-5 * tuned.TRIANGLE_PASSES * len(self.places)

    def enforce(self, target: Single, marginals: Single) -> None:
        """Move `target` and its diagonal `marginals` so that, once clipped, they obey the cuts."""
        cuts = (self.places, self.floors, self.multipliers)
        _ascend(target, marginals, self.squared_scales, TRIANGLE_FORMS, *cuts)

    def separate(self, primal: Single) -> bool:
        """Drop the idle cuts and add violated ones. Say whether any were new."""
        order = self.relaxation.order
        busy = self.multipliers > 0
        count = max(
            0,
            min(
                tuned.NEW_TRIANGLES_PER_ROW * order,
                tuned.MAX_TRIANGLES_PER_ROW * order - int(busy.sum()),
            ),
        )
        fresh = violated_triangles(self.relaxation, primal, count)
        places = np.vstack([self.places[busy], fresh])
        _, kept = np.unique(places, axis=0, return_index=True)
        multipliers = np.append(self.multipliers[busy], np.zeros(len(fresh)))
        self.places, self.multipliers = places[kept], multipliers[kept]
        self.floors = self._floors()
        return len(kept) > busy.sum()

    def rows(self, penalty: float) -> Matrix:
        """The busy cuts, in the checker's form."""
        return np.c_[self.places, self.multipliers * penalty][self.multipliers > 0]

    def _floors(self) -> Matrix:
        """What each cut's entries jk, ik and ij are clipped at."""
        members = self.places[:, 1:]
        signed = bordered(self.relaxation.signed())[members[:, [1, 0, 0]], members[:, [2, 2, 1]]]
        return np.ascontiguousarray(np.where(signed, 0.0, -np.inf))


@kernel
def _ascend(
    target: Annotated[Single, 2],
    marginals: Single,
    squared_scales: Single,
    forms: Annotated[NDArray[np.int64], 3],
    places: Annotated[NDArray[np.int64], 2],
    floors: Annotated[Matrix, 2],
    multipliers: Matrix,
) -> None:
    for sweep in range(tuned.TRIANGLE_PASSES + 1):
        for cut in range(len(places)):
            kind = places[cut, 0]
            step = multipliers[cut]  # The first sweep only applies what is already known.
            if sweep:
                value, curvature = float(forms[kind, 0, 0]), 0.0
                for corner in range(3):
                    one, other = 1 + (corner + 1) % 3, 1 + (corner + 2) % 3
                    own, row, column = places[cut, 1 + corner], places[cut, one], places[cut, other]
                    linear = forms[kind, 1 + corner, 1 + corner]
                    value += linear * max(marginals[own], 0.0)
                    entry = max(target[row, column], floors[cut, corner])
                    value += 2 * forms[kind, one, other] * entry
                    curvature += (
                        linear
                        * linear
                        / (squared_scales[own] * (squared_scales[own] + 2 * squared_scales[0]))
                    )
                    curvature += 2 / (squared_scales[row] * squared_scales[column])
                step = max(-value / curvature, -multipliers[cut])
                multipliers[cut] += step
            if step != 0:
                for corner in range(3):
                    one, other = 1 + (corner + 1) % 3, 1 + (corner + 2) % 3
                    own, row, column = places[cut, 1 + corner], places[cut, one], places[cut, other]
                    linear = forms[kind, 1 + corner, 1 + corner]
                    marginals[own] += (
                        step
                        * linear
                        / (squared_scales[own] * (squared_scales[own] + 2 * squared_scales[0]))
                    )
                    weight = squared_scales[row] * squared_scales[column]
                    target[row, column] += step * forms[kind, one, other] / weight
                    target[column, row] = target[row, column]
