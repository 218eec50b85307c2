"""The walkthrough's text and pictures describe one tree, which a change of the search can alter."""

from bwbb.model.certificate import FAILED, SHAVE
from tests.manual import walkthrough


def test_the_search_still_grows_the_tree_that_the_page_describes(tmp_path):
    graph, _, root = walkthrough.solved()
    nodes = list(walkthrough.nodes(root))
    assert len(nodes) == 9
    assert [node.label for node in nodes if node.tokens == [SHAVE, FAILED]] == ["vertex 4 in 0..0"]
    assert graph.matrix()[[4]].indices.tolist() == [0, 5, 7, 9]
    walkthrough.draw(tmp_path)
    assert len(list(tmp_path.glob("small-*.png"))) == 3
