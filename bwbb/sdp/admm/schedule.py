"""How ADMM's penalty falls, and when it gives up on a positive bound."""

from dataclasses import dataclass

from bwbb.parameters import sdp as tuned


@dataclass(frozen=True)
class Schedule:
    """The penalty falls as (iteration + offset) ** -power, which acts as momentum on the dual."""

    cold: float
    warm: float
    """The first penalty, from a `cold` or a `warm` start."""
    offset: int
    power: int
    least: float
    step: float
    block_scaling: float

    @classmethod
    def for_sign(cls) -> "Schedule":
        return cls(
            cold=tuned.SIGN_COLD_PENALTY,
            warm=tuned.SIGN_WARM_PENALTY,
            offset=tuned.SIGN_PENALTY_OFFSET,
            power=tuned.SIGN_PENALTY_POWER,
            least=tuned.SIGN_MIN_PENALTY,
            step=tuned.SIGN_STEP,
            block_scaling=tuned.SIGN_BLOCK_SCALING,
        )

    @classmethod
    def for_value(cls) -> "Schedule":
        return cls(
            cold=tuned.VALUE_COLD_PENALTY,
            warm=tuned.VALUE_WARM_PENALTY,
            offset=tuned.VALUE_PENALTY_OFFSET,
            power=tuned.VALUE_PENALTY_POWER,
            least=tuned.VALUE_MIN_PENALTY,
            step=tuned.VALUE_STEP,
            block_scaling=tuned.VALUE_BLOCK_SCALING,
        )


class SignTrend:
    """Follows the best estimate of the bound, to tell when it rises too slowly to pass zero.

    An estimate is given as a part of the dual's size, so that it compares from graph to graph.
    """

    def __init__(self, order: int) -> None:
        is_small = order < tuned.SMALL_ORDER
        self._least_span = tuned.SMALL_TREND_ESTIMATES if is_small else tuned.TREND_ESTIMATES
        self._best_so_far: list[float] = []

    @property
    def best(self) -> float:
        return self._best_so_far[-1] if self._best_so_far else 0.0

    def add(self, estimate: float) -> None:
        self._best_so_far.append(max([estimate, *self._best_so_far[-1:]]))

    def is_hopeless(self, iterations: int) -> bool:
        """Extrapolate the rise over the last third of the estimates."""
        span = max(self._least_span, len(self._best_so_far) // 3)
        if len(self._best_so_far) <= span or iterations < tuned.MIN_ITERATIONS:
            return False
        rise = self.best - self._best_so_far[-1 - span]
        return self.best + tuned.OPTIMISM * rise < 0
