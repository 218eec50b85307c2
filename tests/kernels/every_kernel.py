"""Prints what small calls on every kernel give, and then the kernels that were interpreted."""

import sys
from pathlib import Path

import numpy as np

import bwbb
from bwbb.checker.skimming import Skim, skim
from bwbb.graphs.bipartite import RowsAndColumns, bipartite_graph
from bwbb.graphs.families import generate
from bwbb.kernels import interpreter
from bwbb.methods.clauses.lemmas import take_over
from bwbb.methods.landmarks import LANDMARKS
from bwbb.model.partition import Partition
from bwbb.parameters import depth_first
from bwbb.sdp.min_part import anneal_partition
from bwbb.sdp.two_ends.biclique import BicliqueProblem
from bwbb.sdp.two_ends.iteration import TwoEndsSolver
from bwbb.upper.coarsening import merge_balls
from bwbb.upper.force_directed import ForceLayout, network_of
from bwbb.upper.profile.sliding import Slider
from bwbb.upper.separate import SeparateAnnealer
from bwbb.upper.starts import Start
from bwbb.upper.trial import Trial
from tests.reference import ROOT
from tests.search.support import EAGER_PROBING, run, task_for

called, interpret = set(), interpreter.interpret


def noting(function, *arguments):
    called.add(f"{function.__module__}.{function.__name__}")
    return interpret(function, *arguments)


interpreter.interpret = noting
vars(depth_first).update(EAGER_PROBING)
torus, start = generate("torus", [4], shuffle=1), Start(np.arange(16, dtype=np.int32))
result = run(torus, heuristics=False, prune=(), certificate=Path(sys.argv[1], "torus.cert"))
print(result.lower, result.order, result.stats)

for name in "clauses", "landmarks", "gamma":
    released = ROOT / "tests/released/0.2.0" / name
    print(bwbb.verify(released.with_suffix(".mtx"), released.with_suffix(".cert")))

random = np.random.default_rng(0)
trial = Trial(torus, start, random)
print(sum(trial.cool(0.05, 9, 0.5)), sum(trial.reweight(0.02, 7)), trial.best)
forces = ForceLayout(network_of(torus), start, random)
next(forces.run(0.01, 9, 0.5))
print(np.round(forces.coordinate))
print(merge_balls(torus, 1, random).cluster)
print(bwbb.reorder(generate("grid", [3, 5], shuffle=1), method="gps").order)
print(anneal_partition(torus, Partition((5, 6, 5)), 0, 0.05))
print(take_over(b"a\x02\x84\x01\0a\x05\0d\x84\x01\x02\0d\x07\0"))
print(round(bwbb.relax(generate("cycle", [6]), [3, 1, 2], triangles=True, work_limit=25).lower, 1))

task = task_for(LANDMARKS.strategies(None)[0], generate("hypercube", [4]), 6, highest=6, work=3)
outcome = LANDMARKS.start(task).advance(task)
print(outcome.work, outcome.nodes, outcome.bound)
print(bwbb.reorder(torus, objective="profile", method="sloan").order)
slider = Slider(torus, start.order, random)
slider.run(0.004, 0.5, 8)
print(slider.order)
both = RowsAndColumns(*bipartite_graph(4, [0, 0, 1, 2, 3, 3], [1, 3, 2, 0, 0, 2]).adjacency)
annealer = SeparateAnnealer(both, 0)
annealer.offer(annealer.best)
print(next(annealer.steps(random)), annealer.best)
solver = TwoEndsSolver(BicliqueProblem.of(torus, 5, 1), None)
print(solver.step(1), np.round(solver._state.sums.sum(), 1))
skim(np.array([6, 1, 0, 0, 0, 5, 1, 2], np.int32), 3, skimmed := Skim(), np.zeros(2, np.int64))
print(skimmed.nodes)
print(*called)
