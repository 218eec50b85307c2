"""How the SDP chooses its models and its candidates."""

import pytest

from bwbb.graphs.families import generate
from bwbb.methods import sdp
from bwbb.methods.blocks import PartitionStrategy
from bwbb.methods.sdp.job import SdpJob
from bwbb.tree import windows
from bwbb.tree.nodes import Node
from tests.search.support import run, task_for

GRAPH = generate("regular", [60, 12, 1])


@pytest.mark.parametrize(
    ("vertices", "candidate", "fewer", "sizes"),
    [
        (199, 57, 0, (14, 57, 57, 57, 14)),
        (381, 122, 0, (68, 122, 122, 69)),
        (381, 122, 1, (7, 122, 122, 122, 8)),
        (822, 209, 0, (97, 209, 210, 209, 97)),
    ],
)
def test_the_blocks_suit_the_candidate(vertices, candidate, fewer, sizes):
    task = task_for(PartitionStrategy(sdp.SDP, 1, fewer), generate("path", [vertices]), candidate)
    assert sdp.partition_of(task).sizes == sizes


def root_outcome(candidate):
    node = Node.single(windows.whole(GRAPH.vertices), 1.0, True)
    task = task_for(sdp.STRATEGIES[0], GRAPH, candidate, node=node, is_root=True, work=1e6)
    return SdpJob(task).advance(task)


def test_a_root_says_which_way_to_go_and_gives_a_start():
    low, high = root_outcome(27), root_outcome(36)
    assert low.step.leaf and not (high.step and high.step.leaf)
    assert 27 < low.next_candidate <= high.next_candidate < 36
    assert GRAPH.is_order(low.hint)


def test_it_gets_the_work_where_it_leads_and_little_on_a_mesh():
    def share(graph, work):
        result = run(graph, work_limit=work)
        return result.stats.of("sdp").work / result.stats.work

    assert share(generate("regular", [100, 20, 1]), 1500) > 0.4
    assert share(generate("torus", [20]), 800) < 0.15
