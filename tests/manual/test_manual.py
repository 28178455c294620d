import re

import pytest

from tests.manual import findings_page
from tests.manual.transcripts import PAGES, replayed, without_timing
from tests.support.helpers import ROOT

STALE = "run `make manual`, and see that the text around the output is still true"
README, NOTES = ROOT / "README.md", sorted((ROOT / "notes").glob("*.md"))


def prose(page):
    """Without code, in which `x[i](...)` is no link and `#` starts no heading."""
    return re.sub(r"(?ms)^ *```.*?^ *```$", "", page.read_text(encoding="utf-8"))


def links(page):
    return re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", re.sub(r"`[^`]*`", "", prose(page)))


def anchors(page):
    headings = re.findall(r"(?m)^#+ (.*)", prose(page))
    return {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings}


def test_the_page_of_findings_is_current():
    written = (ROOT / "notes" / "findings.md").read_text(encoding="utf-8")
    assert written == findings_page.page(), STALE


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_output_that_a_page_shows_is_real(page):
    written = page.read_text(encoding="utf-8")
    assert "```console\n$ errata" in written
    assert without_timing(replayed(written)) == without_timing(written), STALE


@pytest.mark.parametrize("page", [README, *NOTES], ids=lambda page: page.name)
def test_every_link_leads_somewhere(page):
    broken = []
    for file, anchor in links(page):
        target = page.parent / file if file else page
        if not target.exists() or (anchor and anchor not in anchors(target)):
            broken.append(f"{file}#{anchor}")
    assert broken == []


def test_every_page_that_the_source_names_exists():
    named = {
        name
        for package in ("errata", "verifier")
        for file in (ROOT / package).rglob("*.py")
        for name in re.findall(r"notes/([\w-]+\.md)", file.read_text(encoding="utf-8"))
    }
    assert named
    assert named - {page.name for page in NOTES} == set()


def test_the_readme_links_every_page():
    linked = {ROOT / file for file, _ in links(README)}
    assert [page.name for page in NOTES if page not in linked] == []
