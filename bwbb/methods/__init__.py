"""The ways to move a bound. A new one is a folder here, and an entry in METHODS."""

from bwbb.methods.annealing import ANNEALING
from bwbb.methods.clauses import CLAUSES
from bwbb.methods.descent import DESCENT
from bwbb.methods.duals import SDP
from bwbb.methods.interface import Method, Strategy
from bwbb.methods.landmarks import LANDMARKS

METHODS: list[Method] = [ANNEALING, DESCENT, CLAUSES, SDP, LANDMARKS]


def strategy_named(name: str) -> Strategy:
    method, detail, fewer = name.split("/")
    return Strategy(next(each for each in METHODS if each.name == method), int(detail), int(fewer))
