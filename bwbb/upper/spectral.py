"""The lowest modes of a graph's Laplacian, in memory linear in the graph, and their orders."""

import warnings
from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array, diags_array
from scipy.sparse.linalg import lobpcg

from bwbb.graphs.graph import Graph, Integers, invert
from bwbb.parameters import annealing as tuned
from bwbb.upper.breadth_first import grow
from bwbb.upper.coarsening import merge_balls
from bwbb.upper.layout import renumbered
from bwbb.upper.starts import landmark_order

Columns = NDArray[np.float64]


def fiedler_order(graph: Graph) -> Integers:
    """Each component in turn, sorted by the eigenvector of its least positive eigenvalue."""
    random = np.random.default_rng(0)
    order, component, _ = grow(graph, [])
    graph = renumbered(graph, order)
    sizes = np.bincount(component)
    ends = np.cumsum(sizes)
    for start, end in zip((ends - sizes)[sizes > 2], ends[sizes > 2], strict=True):
        mode = lowest_modes(graph.subgraph(np.arange(start, end)), 1, random)[:, 0]
        order[start:end] = order[start:end][np.argsort(mode, kind="stable")]
    return order


def lowest_modes(
    graph: Graph,
    count: int,
    random: np.random.Generator,
    iterations: int = tuned.FIEDLER_MAX_ITERATIONS,
) -> Columns:
    """The eigenvectors of a connected graph's `count` least positive eigenvalues."""
    laplacian = csr_array(diags_array(graph.degrees.astype(float)) - graph.matrix())
    if graph.vertices <= tuned.FIEDLER_DENSE_VERTICES:
        return np.linalg.eigh(laplacian.toarray())[1][:, 1 : count + 1]
    # Shift and invert would need a factor, which fills in on solids and on graphs with hubs.
    starts = np.stack([invert(landmark_order(graph, random)) for _ in range(count)], axis=1)
    guess = starts - starts.mean(axis=0) + random.normal(size=starts.shape)
    depth = grow(graph, [0]).depth.astype(float)
    bound = depth @ (laplacian @ depth) / (depth.var() * graph.vertices)
    with warnings.catch_warnings(action="ignore"):  # A mode that has not converged still serves.
        _, modes = lobpcg(
            laplacian,
            guess,
            M=_multigrid(laplacian, graph, random),
            Y=np.ones((graph.vertices, 1)),
            tol=tuned.FIEDLER_TOLERANCE * bound,
            maxiter=iterations,
            largest=False,
        )
    return np.asarray(modes)


def _multigrid(
    laplacian: csr_array, graph: Graph, random: np.random.Generator
) -> Callable[[Columns], Columns]:
    """A rough inverse of a Laplacian with the pattern of `graph`: one V-cycle over clusters."""
    if graph.vertices <= tuned.FIEDLER_DENSE_VERTICES:
        # Adding a constant lifts the zero eigenvalue, and changes no other.
        inverse = np.linalg.inv(laplacian.toarray() + 1)
        return lambda load: inverse @ load
    network, cluster = merge_balls(graph, 1, random)
    spread = csr_array((np.ones(graph.vertices), cluster, np.arange(graph.vertices + 1)))
    gather = csr_array(spread.T)
    coarse = _multigrid(gather @ laplacian @ spread, network.outline(), random)
    step = tuned.FIEDLER_SMOOTHING / laplacian.diagonal()[:, None]

    def cycle(load: Columns) -> Columns:
        shape = step * load
        shape += tuned.FIEDLER_CORRECTION * coarse(gather @ (load - laplacian @ shape))[cluster]
        return np.asarray(shape + step * (load - laplacian @ shape))

    return cycle
