"""The ways to move a bound. A new one is a folder here, and an entry in METHODS."""

from bwbb.methods.annealing import ANNEALING
from bwbb.methods.clauses import CLAUSES
from bwbb.methods.depth_first import DEPTH_FIRST
from bwbb.methods.interface import Method, Strategy
from bwbb.methods.landmarks import LANDMARKS
from bwbb.methods.sdp import SDP

METHODS: list[Method] = [ANNEALING, DEPTH_FIRST, CLAUSES, SDP, LANDMARKS]


def strategy_named(name: str) -> Strategy:
    """The strategy that the cache keeps under this name."""
    key, first, second = name.split("/")
    method = next(each for each in METHODS if each.name == key)
    return method.strategy(int(first), int(second))
