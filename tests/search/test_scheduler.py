"""The scheduler against simulated methods, whose costs are set by the test."""

import logging
from collections import Counter
from dataclasses import dataclass, replace

import pytest

import bwbb
from bwbb import methods
from bwbb.cache import Cache
from bwbb.methods.interface import Method, Opening, Outcome, Strategy
from bwbb.options import Options
from bwbb.results import Stats
from bwbb.search.arms import Arm, Role
from bwbb.search.portfolio import Portfolio
from bwbb.search.shares import Standings
from bwbb.search.tree import Context
from bwbb.system.machine import Allowance
from bwbb.tree.nodes import Step
from tests.search.support import HARD, whole_component

TASK = 10
NEVER = float("inf")


@dataclass(frozen=True)
class Simulated(Method):
    """Refutes a candidate after `cost(candidate)` units of work. A cost of None is futile."""

    cost: object = lambda _: NEVER
    weight: float = 1.0
    entry: float = 0

    def strategies(self, options):
        return [Strategy(self)]

    def start(self, task):
        raise AssertionError("no task is really run")

    def description(self, subproblem):
        return self.name

    def entry_cost(self, subproblem):
        return self.entry

    def opening(self, subproblem, highest):
        return Opening(weight=self.weight)


class Simulation:
    """The candidate loop, on one slot."""

    def __init__(self, lowest, highest):
        graph, options = HARD, Options()
        self.lowest, self.highest = lowest, highest
        self.work, self.tried = Counter(), []
        allowance = Allowance(0, 10**9)
        cache = Cache(None, print)
        context = Context(graph, cache, Stats(), False, False, lambda: False, allowance, options)
        self.portfolio = Portfolio(context, whole_component(graph), proving=True)

    def run(self, work):
        end = self.work.total() + work
        while self.work.total() < end and self.lowest <= self.highest:
            self.portfolio.set_candidates(self.lowest, self.highest)
            assignment = self.portfolio.assign("slot", ["slot"])
            method, tree, outcome = assignment.arm.strategy.method, assignment.tree, Outcome(TASK)
            if tree:
                self.tried.append(tree.candidate)
                cost = method.cost(tree.candidate)
                outcome.futile = cost is None
                if cost is not None and tree.work + TASK >= cost:
                    outcome.step = Step(leaf={})
            self.portfolio.charge(assignment.arm, TASK)
            self.portfolio.record(assignment, outcome)
            self.work[method.name] += TASK
            if tree and not tree.open:
                self.lowest = tree.candidate + 1
        return self

    def share(self, name):
        return self.work[name] / self.work.total()


@pytest.fixture
def simulate():
    real = list(methods.METHODS)

    def start(*simulated, lowest=20, highest=100):
        methods.METHODS[:] = simulated
        return Simulation(lowest, highest)

    yield start
    methods.METHODS[:] = real


ANNEALER = Simulated("annealer", proves=False, builds_trees=False)


def test_work_follows_the_weights_while_nobody_wins(simulate):
    simulation = simulate(Simulated("heavy", weight=3), Simulated("light")).run(10_000)
    assert simulation.share("heavy") == pytest.approx(0.75, abs=0.01)


def test_a_winner_gets_most_of_the_work_and_the_others_some(simulate):
    winner = Simulated("winner", cost=lambda candidate: 500)
    simulation = simulate(winner, Simulated("loser"), highest=10_000).run(3_000)
    assert simulation.lowest > 20
    assert 0.6 < simulation.share("winner") < 0.95


def test_strides_grow_while_refutations_come_cheap(simulate):
    simulation = simulate(Simulated("quick", cost=lambda _: TASK), highest=120).run(10_000)
    assert simulation.lowest == 121
    assert len(simulation.tried) < 25


def test_an_arm_that_strode_too_far_retreats_to_what_it_can_refute(simulate):
    limited = Simulated("limited", cost=lambda candidate: TASK if candidate <= 57 else NEVER)
    simulation = simulate(limited).run(10_000)
    assert max(simulation.tried) > 58
    assert simulation.lowest == simulation.tried[-1] == 58


def test_a_futile_strategy_leaves_its_work_to_the_others(simulate):
    simulation = simulate(Simulated("futile", cost=lambda _: None), Simulated("other")).run(5_000)
    assert simulation.work["futile"] == TASK
    assert [arm.strategy.method.name for arm in simulation.portfolio.arms] == ["other"]


def test_a_costly_model_is_not_built_for_an_easy_graph(simulate):
    easy, costly = Simulated("easy", cost=lambda _: TASK), Simulated("costly", entry=10_000)
    assert simulate(easy, costly).run(10_000).work["costly"] == 0
    assert simulate(replace(easy, cost=lambda _: NEVER), costly).run(10_000).work["costly"] > 0


def test_annealing_fades_to_a_floor_and_returns_after_a_gain(simulate):
    simulation = simulate(ANNEALER, Simulated("prover")).run(20_000)
    assert simulation.share("annealer") == pytest.approx(0.3, abs=0.02)
    simulation.portfolio.note_narrower_order()
    assert simulation.portfolio.share(simulation.portfolio.arms[0]) == pytest.approx(0.5)
    narrow = simulate(ANNEALER, Simulated("prover"), highest=21).run(20_000)
    assert narrow.share("annealer") == pytest.approx(0.1, abs=0.03)


def test_a_search_that_refutes_nothing_cedes_to_annealing_unless_the_gap_is_narrow(simulate):
    stuck = Simulated("search", complete=True, weight=10)
    assert simulate(ANNEALER, stuck).run(20_000).share("annealer") > 0.7
    assert simulate(ANNEALER, stuck, highest=21).run(20_000).share("annealer") < 0.2
    steady = replace(stuck, cost=lambda _: 500)
    assert simulate(ANNEALER, steady).run(20_000).share("annealer") < 0.4


def test_a_complete_strategy_attacks_the_top_candidate_once_it_has_statistics(simulate):
    complete = Simulated("complete", complete=True)
    tried = simulate(complete, highest=22).run(10_000).tried
    assert set(tried[:20]) == {20}
    assert set(tried) == {20, 22}


def test_the_top_arm_weighs_less_in_a_wider_gap():
    strategy = Strategy(Simulated("complete", complete=True))
    arms = [Arm(strategy, None, role) for role in (Role.CLIMBS, Role.HOLDS_TOP)]
    shares = [Standings(arms, None, 100, 20, highest).share(arms[1]) for highest in (20, 22, 60)]
    assert shares[0] == 0.5 > shares[1] > shares[2]


def test_an_arm_that_picks_its_candidates_leads_until_it_is_exhausted():
    picker = Arm(Strategy(Simulated("picker", picks_candidates=True)), None, Role.PICKS)
    arms = [picker, Arm(Strategy(Simulated("climber")), None, Role.CLIMBS)]
    assert Standings(arms, picker, 100, 20, 40).share(picker) > 0.8
    picker.next_candidate = 19
    assert Standings(arms, arms[1], 100, 20, 40).share(picker) < 0.1


def test_the_decisions_are_logged_only_on_request(caplog):
    bwbb.solve(HARD, work_limit=150)
    assert not caplog.records
    bwbb.solve(HARD, work_limit=150, verbose=True)
    assert {record.name.split(".")[0] for record in caplog.records} == {"bwbb"}
    for words in "descent/0/0 (climbs) starts", "turns to", "shares after", "<= bandwidth <=":
        assert words in caplog.text
    assert logging.getLogger("bwbb").level == logging.NOTSET


def test_the_estimate_is_the_trees_work_left_over_its_share(simulate):
    simulation = simulate(Simulated("complete", complete=True), highest=20).run(100)
    assert simulation.portfolio.work_to_next_bound() is None
    (tree,) = simulation.portfolio.trees
    tree.open[0].node = replace(tree.open[0].node, share=0.75)
    share = simulation.portfolio.share(simulation.portfolio.arms[-1])
    assert simulation.portfolio.work_to_next_bound() == pytest.approx(300 / share)


def test_a_task_at_a_tiny_share_does_not_shut_an_arm_out_once_the_gap_has_closed(simulate):
    simulation = simulate(Simulated("complete", complete=True), highest=100).run(4_000)
    assert simulation.tried.count(100) == 1
    simulation.highest = 21
    assert simulation.run(2_000).tried.count(21) > 10
