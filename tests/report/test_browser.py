import os
import shutil
from dataclasses import replace
from importlib.util import find_spec

import pytest

from derivations.equations import EQUATIONS
from paper_checks.report import html_report
from paper_checks.results import Result, Verdict

QUIET = [
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]


@pytest.fixture(scope="module")
def browser():
    path = next(filter(None, map(shutil.which, ("chromium", "chromium-browser"))), None)
    if not path or not find_spec("playwright"):
        (pytest.fail if os.environ.get("CI") else pytest.skip)("needs Chromium and playwright")
    from playwright.sync_api import sync_playwright

    with sync_playwright() as driver:
        yield driver.chromium.launch(executable_path=path, args=QUIET)


@pytest.fixture
def visit(browser, tmp_path):
    """Opens a report, and checks afterwards that it asked for nothing and raised no error."""
    file, requests, errors = tmp_path / "report.html", [], []
    page = browser.new_page(offline=True)
    page.on("request", lambda request: requests.append(request.url.partition("#")[0]))
    page.on("pageerror", lambda error: errors.append(error))
    page.on("console", lambda message: errors.append(message.text))

    def open_report(report, width=1100):
        file.write_text(html_report(report), encoding="utf-8")
        page.set_viewport_size({"width": width, "height": 700})
        page.goto(file.as_uri())
        return page

    yield open_report
    page.close()
    assert set(requests) == {file.as_uri()} and not errors


def shown(page):
    return page.locator("article:visible").evaluate_all("cards => cards.map(card => card.id)")


def test_filter_and_follow_links(visit, report):
    page = visit(report)
    assert len(shown(page)) == len(report.results)
    page.get_by_label("refuted 1").check()
    assert shown(page) == ["eq-X1"]
    assert page.locator("main h2:visible").all_inner_texts() == ["Refuted"]

    page.get_by_label("approximate 1").check()
    assert shown(page) == ["eq-94"]
    page.get_by_label("proved 4").check()
    page.locator("#eq-47 dd a", has_text="(44)").click()
    assert page.url.endswith("#eq-44")
    assert 0 <= page.locator("#eq-44").bounding_box()["y"] < 150

    assert not page.locator("#eq-44 .proof ol").is_visible()
    page.locator("#eq-44 .proof summary").click()
    assert page.locator("#eq-44 .proof ol").is_visible()


def test_a_link_to_a_hidden_equation_lifts_the_filter(visit, report):
    unproved = replace(report["44"], verdict=Verdict.VERIFIED)
    page = visit(replace(report, results=(unproved, report["47"])))
    page.get_by_label("proved 1").check()
    page.locator("#eq-47 dd a", has_text="(44)").click()
    assert shown(page) == ["eq-44", "eq-47"] and page.get_by_label("all 2").is_checked()


def test_nothing_is_wider_than_a_phone(visit, report, marked_up):
    paper = (Result(x.number, Verdict.DEFINED, x) for x in EQUATIONS.values())
    long = Result("9" * 200, Verdict.UNREAD, reason="x" * 500, source="y" * 500)
    results = (*paper, *marked_up.results, long)
    page = visit(replace(marked_up, results=results), width=360)
    page.locator("details").evaluate_all("all => all.forEach(x => x.open = true)")
    assert page.evaluate("document.documentElement.scrollWidth") <= 360
    assert page.title().startswith("edftcheck") and not page.locator("img").count()
    fraction = page.locator("#eq-49 mfrac > *")
    above, below = (fraction.nth(k).bounding_box() for k in (0, 1))
    assert above["y"] + above["height"] <= below["y"]  # typeset, not just text
