"""Splits one node in two, and drops from the second child every image of the first."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from bwbb.graphs.graph import Graph, Integers
from bwbb.model.certificate import FAILED, SPLIT, SYMMETRY
from bwbb.tree import symmetry, windows
from bwbb.tree.nodes import Node, Step


@dataclass(frozen=True, eq=False)
class Split:
    """The first child has `vertex` at most `deadline` positions from the end that `side` names."""

    graph: Graph
    twins: Integers
    candidate: int
    deadlines: Integers
    side: int
    vertex: int
    deadline: int

    @cached_property
    def symmetries(self) -> list[symmetry.Symmetry]:
        return symmetry.orbit(self.graph, self.twins, self.deadlines, self.vertex)

    @property
    def uses_automorphisms(self) -> bool:
        reversals = 1 if windows.is_reversible(self.deadlines) else 0
        return len(self.symmetries) > reversals

    def step(self, share: float, first_part: float = 0.5) -> Step:
        """`first_part` is how much of the node's `share` the first child is guessed to hold."""
        size = self.graph.vertices
        first, second = self.deadlines.copy(), self.deadlines.copy()
        first[self.side, self.vertex] = self.deadline
        self._exclude(second, self.side, self.vertex)
        justification = [np.empty(0, dtype=np.int32)]
        for reverses, image in self.symmetries:
            self._exclude(second, self.side ^ reverses, image[self.vertex])
            justification += [np.array([SYMMETRY, reverses]), image]

        position = size - 1 - self.deadline if self.side else self.deadline
        runs: list[list[int]] = [[SPLIT + self.side, self.vertex, position]]
        alive = []
        for child, preamble in ((first, []), (second, np.concatenate(justification).tolist())):
            runs[-1] += preamble
            if (shrunk := windows.propagated(self.graph, self.candidate, child)) is None:
                runs[-1].append(FAILED)
            else:
                alive.append(shrunk)
                runs.append([])
        parts = [first_part, 1 - first_part] if len(alive) == 2 else [1.0] * len(alive)
        children = [
            Node.single(child, share * part, self.uses_automorphisms)
            for child, part in zip(alive, parts, strict=True)
        ]
        return Step.of_tokens(runs, children, nodes=3 - len(children))

    def _exclude(self, child: Integers, side: int, vertex: int) -> None:
        alike = (self.deadlines == self.deadlines[:, [vertex]]).all(axis=0)
        alike &= self.twins == self.twins[vertex]
        child[1 - side, alike] = self.graph.vertices - 2 - self.deadline
