"""Rewrites the generated parts of the manual.

python -m tests.manual.generate
"""

from tests.manual import walkthrough
from tests.manual.reference import reference
from tests.reference import ROOT

if __name__ == "__main__":
    (ROOT / "docs" / "api.md").write_text(reference(), encoding="utf-8")
    walkthrough.draw(ROOT / "docs" / "images")
