"""The k-partition SDP: its models, its two solvers, and the bounds that it gives."""

from bwbb.sdp.anneal import anneal_partition
from bwbb.sdp.bounding import BoundResult, bound
from bwbb.sdp.budget import Progress
from bwbb.sdp.exporting import export
from bwbb.sdp.relaxation import Relaxation
from bwbb.sdp.relaxing import RelaxResult, relax
from bwbb.sdp.request import Misfit
from bwbb.sdp.solver import Outcome, Solver, require_mosek, start
from bwbb.sdp.store import Store, Stored, load_root, save_root

__all__ = [
    "BoundResult",
    "Misfit",
    "Outcome",
    "Progress",
    "RelaxResult",
    "Relaxation",
    "Solver",
    "Store",
    "Stored",
    "anneal_partition",
    "bound",
    "export",
    "load_root",
    "relax",
    "require_mosek",
    "save_root",
    "start",
]
