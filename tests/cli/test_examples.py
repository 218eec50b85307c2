import pytest

from tests.cli.examples import run_examples
from tests.reference import ROOT

PAGES = ["docs/commands.md", "docs/python.md"]


@pytest.mark.parametrize("page", PAGES)
def test_the_examples_of_a_page_run(page, cli):
    assert run_examples(ROOT / page) > 0


@pytest.mark.parametrize(
    "block",
    [
        "console\n$ bwbb info grid.mtx\n...\nvertices 13\n...",
        "sh\nbwbb info missing.mtx",
        "python\nassert 1 == 2",
    ],
)
def test_a_wrong_example_fails_unless_it_is_marked(block, cli, tmp_path):
    page = tmp_path / "page.md"
    page.write_text(f"```{block}\n```\n")
    with pytest.raises(AssertionError):
        run_examples(page)
    page.write_text(f"<!-- not run -->\n```{block}\n```\n")
    assert run_examples(page) == 0
