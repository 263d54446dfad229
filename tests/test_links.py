"""Whatever the manual points to exists."""

import re

import pytest
from doc_examples import DOCS

ROOT = DOCS.parent
PAGES = [ROOT / "README.md", *sorted(DOCS.glob("*.md"))]


def prose(page):
    return re.sub(r"```.*?```", "", page.read_text("utf-8"), flags=re.DOTALL)


def anchors(page):
    headings = re.findall(r"^#+ (.*)", prose(page), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_and_paths_lead_somewhere(page):
    for name, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", prose(page)):
        target = page.parent / name if name else page
        assert target.exists(), name
        assert not anchor or anchor in anchors(target), f"{name}#{anchor}"
    for path in re.findall(
        r"(?<![\w/])(?:benchmarks|docs|tests|tools|verification)/[\w./-]*\w", page.read_text("utf-8")
    ):
        assert (ROOT / path).exists(), path


def test_the_readme_names_every_page():
    assert {page.name for page in PAGES[1:]} == set(re.findall(r"\(docs/([\w-]+\.md)", prose(PAGES[0])))


def test_messages_name_only_pages_that_exist():
    code = "".join(path.read_text("utf-8") for path in (ROOT / "hazard").rglob("*.py"))
    assert set(re.findall(r"docs/([\w-]+\.md)", code)) <= {page.name for page in PAGES}
