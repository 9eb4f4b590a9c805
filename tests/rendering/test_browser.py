"""The HTML report in Chromium, as it is written."""

import pytest
from playwright.sync_api import sync_playwright

from gumcheck.evidence.run_folder import issued
from gumcheck.rendering.html import render_html

QUIET = ["--disable-quic", "--disable-background-networking", "--disable-component-update"]
SHOWN = "[...document.querySelectorAll('main .check')].filter(c => c.offsetParent).length"
DANGLING = """[...document.links].map(a => decodeURIComponent(a.hash.slice(1)))
    .filter(id => !document.getElementById(id))"""


@pytest.fixture
def opened(program, tmp_path):
    """Open a report. Afterwards it must have logged nothing, and asked for nothing but itself."""
    path, events = tmp_path / "report.html", []
    with sync_playwright() as playwright:
        chromium = program("chromium", "chromium-browser", "google-chrome")
        browser = playwright.chromium.launch(executable_path=chromium, args=QUIET)
        page = browser.new_context(offline=True).new_page()
        for name in ("console", "pageerror"):
            page.on(name, lambda event: events.append(str(event)))
        page.on("request", lambda request: events.append(request.url))

        def show(html):
            path.write_text(html, "utf-8")
            page.goto(path.as_uri())
            return page

        yield show
        browser.close()
    assert [event for event in events if not event.startswith("data:")] == [path.as_uri()]


def assert_usable(page):
    assert page.evaluate(DANGLING) == []
    assert page.evaluate("[...document.images].every(image => image.naturalWidth)")
    page.set_viewport_size({"width": 360, "height": 700})
    assert page.evaluate("document.documentElement.scrollWidth") <= 360


def test_the_validation_report(opened, bundled_record, pictures):
    page = opened(render_html(issued(bundled_record, None, {}), pictures=pictures))
    for status, count in bundled_record.counts.items():
        if count:
            page.check(f"#only-{status}")
            rows = sum(  # a packed case has one row
                min(case.counts[status], 1) if case.packed else case.counts[status]
                for case in bundled_record.cases
            )
            assert page.evaluate(SHOWN) == rows
    page.check("#only-all")
    page.click("#traceability a[href='#case-gum-h5-anova']")
    assert 0 <= page.locator("#case-gum-h5-anova").bounding_box()["y"] < 200
    assert page.locator("#contents h2").bounding_box()["y"] < 100  # still in view
    table = page.locator("#case-gum-h5-anova table.checks")
    assert table.is_visible()
    page.click("#case-gum-h5-anova summary", position={"x": 3, "y": 8})
    assert not table.is_visible()
    linked = page.evaluate("[...document.querySelectorAll('#contents a')].map(a => a.hash)")
    assert {f"#case-{case.id}" for case in bundled_record.cases} <= set(linked)
    assert_usable(page)
    assert page.locator(".shortcuts").bounding_box()["y"] < 700


@pytest.mark.parametrize("brief", [False, True])
def test_the_qualification_report(brief, opened, graded):
    record = issued(graded("scale-u=1.1", "jcgm101-9.2.2-*"), None, {})
    page = opened(render_html(record, brief))
    if not brief:
        page.check("#only-fail")
        assert page.evaluate(SHOWN) == record.counts["fail"] > 0
    assert_usable(page)
