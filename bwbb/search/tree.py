"""The coordinator's view of one tree: its open nodes, and where the closed ones' evidence is."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import count
from typing import Any

from bwbb import releases
from bwbb.cache import Cache
from bwbb.graphs.graph import Graph
from bwbb.methods.interface import Component, Outcome, Strategy, Subproblem, Task
from bwbb.model.certificate import FAILED
from bwbb.options import Options
from bwbb.parameters import scheduler as tuned
from bwbb.proofs.spool import Spool
from bwbb.results import Stats
from bwbb.system import interrupts
from bwbb.system.machine import Allowance
from bwbb.tree import balls, windows
from bwbb.tree.nodes import Node, Page, Step


@dataclass(frozen=True)
class Context:
    """What all the trees of one run share."""

    graph: Graph
    cache: Cache
    stats: Stats
    certifying: bool
    caching: bool
    stopping: Callable[[], bool]
    allowance: Allowance
    options: Options

    def subproblem(self, strategy: Strategy, component: Component, candidate: int) -> Subproblem:
        return Subproblem(strategy, component, candidate, self.options, self.allowance.model_bytes)


@dataclass(eq=False)
class OpenNode:
    node: Node
    work: float = 0
    slot: str | None = None
    """The slot that holds its job, once that has started."""
    busy: bool = False
    serial: int = field(default_factory=count().__next__)


def tree_name(subproblem: Subproblem) -> str:
    """The name under which the cache keeps the tree.

    A node may be paused while it is being shaved, and a certificate is valid only if the run that
    takes it over finishes that. So a run whose memory may not hold the balls has trees of its own.
    """
    graph, name = subproblem.component.graph, str(subproblem.strategy)
    if (radii := balls.radii_allowed(graph, subproblem.candidate, subproblem.memory)) is not None:
        name += f" with {radii} radii"
    return name + name_suffix(subproblem.component)


def name_suffix(component: Component) -> str:
    return f" on {component.graph.digest[:16]}"


class Tree:
    """The candidate is refuted when no node is open. Whatever the cache has closed stays closed."""

    def __init__(
        self,
        context: Context,
        component: Component,
        strategy: Strategy,
        candidate: int,
        effort: dict[str, Any] | None = None,
        name: str | None = None,
    ) -> None:
        """A `name` is given to load a closed tree, which may be another run's."""
        self.component, self.strategy, self.candidate = component, strategy, candidate
        self.subproblem = context.subproblem(strategy, component, candidate)
        self.name = name or tree_name(self.subproblem)
        self.open: list[OpenNode] = []
        self.nodes = 0
        self.failed = self.inherits = self._has_leaves = False
        self._releases: set[str] = set()
        effort = effort or {}
        self.work: float = effort.get("work", 0)
        self.futile: bool = effort.get("futile", False)
        # This is the share of the smallest node that has been split for taking too long.
        self._split_share: float = effort.get("split_share", 2.0)
        self._earlier_work: dict[str, float] = effort.get("nodes", {})
        self._context = context
        self.spool = Spool()
        _ = component.twins  # The twins are found once here, and then travel with every task.

        whole = windows.whole(component.graph.vertices)
        # Around hubs of a large graph, propagation can creep for seconds.
        propagation = partial(windows.propagated, component.graph, candidate, whole)
        deadlines = interrupts.abandonable(propagation, context.stopping)
        self.root = Node.single(whole if deadlines is None else deadlines, 1.0, symmetric=True)
        if deadlines is None:
            self._keep(self.root, Step.of_tokens([[FAILED]]))
        else:
            self._adopt((self.root,))

    @property
    def progress(self) -> float:
        """An estimate of the part of the tree that is closed."""
        return max(0.0, 1 - sum(entry.node.share for entry in self.open))

    @property
    def has_estimate(self) -> bool:
        """Whether `progress` is worth heeding. Only a complete method estimates it."""
        return self.strategy.method.complete and self.work > tuned.TRUSTED_ESTIMATE_WORK

    @property
    def work_left(self) -> float:
        """The work that the rest would take, at the pace of the closed part."""
        return self.work / max(self.progress, 1e-9) - self.work

    @property
    def reason(self) -> str:
        method = self.strategy.method
        pruned_by_method = self._has_leaves or method.complete
        prover = method.description(self.subproblem) if pruned_by_method else "window propagation"
        size = f"a tree of {self.nodes:,} nodes" if self.nodes > 1 else "the root"
        return f"{prover} refutes {self.candidate} ({size})"

    @property
    def witness(self) -> dict[str, Any]:
        """A certificate's witness, with the keys by which a later run finds and judges it."""
        keys = {
            "tree": self.name,
            "strategy": str(self.strategy),
            "releases": sorted(self._releases),
        }
        return {"kind": "tree", "candidate": self.candidate, **keys}

    def next_node(self, slot: str) -> OpenNode | None:
        """The node that `slot` has started, or else the deepest that nobody has."""
        waiting = [entry for entry in self.open if not entry.busy]
        for wanted in (slot, None):
            for entry in reversed(waiting):
                if entry.slot == wanted:
                    return entry
        return None

    def task(self, entry: OpenNode) -> Task:
        context, method, is_new = self._context, self.strategy.method, entry.slot is None
        is_large = entry.node.share >= self._split_share
        allowed = tuned.SPLIT_AGAIN_AFTER_WORK if is_large else tuned.SPLIT_AFTER_WORK
        # Building a model is no sign that its node is hard.
        allowed += int(self.subproblem.entry_cost or 0) // 2
        task = Task(
            **vars(self.subproblem),
            node=entry.node,
            is_root=entry.node is self.root,
            node_work=entry.work,
            work_until_split=allowed - entry.work,
            logs_proof=context.certifying or context.caching,
        )
        if method.keeps_solver and context.caching:
            task = replace(task, pages=self._pages(entry.node) if is_new else ())
        return replace(task, cached=method.load(task, context.cache)) if is_new else task

    def record(self, entry: OpenNode, outcome: Outcome) -> None:
        cache, stats, step = self._context.cache, self._context.stats, outcome.step
        self.work += outcome.work
        entry.work += outcome.work
        self.futile |= outcome.futile or outcome.order is not None
        self.failed |= outcome.failed
        self.strategy.method.account(self.subproblem, outcome, cache, stats)
        if page := outcome.page:
            cache.save_step(*self._key(page.key), page.outline, page.log)
        if step is None:
            return
        if step.children and entry.work >= tuned.SPLIT_AFTER_WORK:
            self._split_share = min(self._split_share, entry.node.share)
        cache.save_step(*self._key(entry.node.key), step.outline(), step.evidence)
        if self.strategy.method.keeps_solver:
            cache.drop_pages(*self._key(entry.node.key))
        stats.nodes += step.nodes
        stats.of(self.strategy.method.name).nodes += step.nodes
        self._keep(entry.node, step)
        self.open.remove(entry)
        self._adopt(step.children)

    def save_effort(self) -> None:
        record = {
            "work": int(self.work),
            "futile": self.futile,
            "split_share": self._split_share,
            "nodes": {entry.node.key.hex(): int(entry.work) for entry in self.open if entry.work},
        }
        self._context.cache.save_effort(self._context.graph, self.candidate, self.name, record)

    def _key(self, key: bytes) -> tuple[Graph, int, str, bytes]:
        return self._context.graph, self.candidate, self.name, key

    def _pages(self, node: Node) -> tuple[Page, ...]:
        context, key, pages = self._context, Page.first_key(node), []
        while not context.stopping() and (stored := context.cache.load_evidence(*self._key(key))):
            if not (page := Page(key, *stored)).is_sound:
                context.cache.drop_pages(*self._key(node.key))
                return ()
            pages.append(page)
            key, self.inherits = page.next_key, True
            self._releases.add(page.leaf.get("release", releases.UNNAMED))
        return tuple(pages)

    def _adopt(self, nodes: tuple[Node, ...]) -> None:
        """Open `nodes`, the first on top, less what another run has closed."""
        context, pending = self._context, list(nodes)
        while pending:
            node = pending.pop()
            if context.stopping() or (step := self._load(node)) is None:
                self.open.append(OpenNode(node, self._earlier_work.get(node.key.hex(), 0)))
                continue
            context.stats.resumed_nodes += step.nodes
            self.strategy.method.account(self.subproblem, None, context.cache, context.stats)
            self.inherits = True
            self._keep(node, step)
            pending += step.children

    def _load(self, node: Node) -> Step | None:
        cache = self._context.cache
        key, step = self._key(node.key), None
        if self._context.certifying:
            if logged := cache.load_evidence(*key):
                step = Step.from_outline(*logged)
        elif stored := cache.load_step(*key):
            step = Step.from_outline(stored[0])
        if step and step.release in releases.FAULTY:
            cache.drop_step(*key)
            return None
        return step

    def _keep(self, node: Node, step: Step) -> None:
        self.nodes += step.nodes
        self._releases.add(step.release)
        self._has_leaves |= step.leaf is not None
        if self._context.certifying:
            self.spool.add(node, step)
