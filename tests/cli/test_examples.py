import re

import pytest

from tests.cli.examples import run_examples
from tests.manual.reference import reference
from tests.reference import ROOT

PAGES = ["README.md"]
PAGES += [f"docs/{name}.md" for name in ("commands", "python", "certificates", "sdp", "long-runs")]
PAGES += ["docs/walkthrough.md"]


@pytest.mark.parametrize("page", PAGES)
def test_the_examples_of_a_page_run(page, cli):
    assert run_examples(ROOT / page) > 0


def test_the_readme_shows_the_real_output_and_the_command_that_ci_runs(cli, monkeypatch):
    solving, shown, testing = re.findall(
        r"```\w+\n(.*?)```", (ROOT / "README.md").read_text(), re.S
    )[:3]
    monkeypatch.chdir(ROOT)
    printed = cli(solving.split("/bwbb ")[1]).out
    measured = r"[\d.]+ s\b|[\d,]+ nodes"
    assert re.sub(measured, "", printed) == re.sub(measured, "", shown)
    assert testing.strip() in (ROOT / ".ci" / "run").read_text()


def test_every_link_in_the_manual_leads_somewhere():
    for page in [ROOT / "README.md", *(ROOT / "docs").glob("*.md")]:
        for target, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text()):
            file = page.parent / target if target else page
            assert file.exists(), f"{page.name}: {target}"
            if anchor:
                headings = re.findall(r"^#+ (.*)", file.read_text(), re.M)
                assert anchor in [title.lower().replace(" ", "-") for title in headings], page.name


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


def test_the_api_reference_is_current():
    assert (ROOT / "docs" / "api.md").read_text(encoding="utf-8") == reference()
