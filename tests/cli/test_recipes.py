from tests.cli.examples import run_examples
from tests.reference import ROOT


def test_the_recipes_run(cli):
    assert run_examples(ROOT / "docs" / "recipes.md") == 7
