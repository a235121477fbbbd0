"""Chromium on the site: search, an entry, the slider and a download, also while a fill is writing."""

import re
import shutil
import subprocess

import pytest
from playwright.sync_api import expect, sync_playwright

expect.set_options(timeout=60_000)


@pytest.fixture(scope="module")
def browser():
    program = shutil.which("chromium") or shutil.which("chromium-browser") or shutil.which("google-chrome")
    if program is None:
        pytest.skip("Chromium is not installed")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program)


@pytest.fixture
def visit(browser):
    contexts, faults = [], []

    def visit(site, address="", **options):
        contexts.append(browser.new_context(base_url=site.url, **options))
        page = contexts[-1].new_page()
        page.set_default_timeout(60_000)
        page.on("pageerror", faults.append)
        page.on("console", lambda message: "Policy" in message.text and faults.append(message.text))
        page.on("request", lambda request: request.url.startswith(site.url) or faults.append(request.url))
        page.goto(address or site.url)
        return page

    yield visit
    for context in contexts:
        context.close()
    assert faults == []


def drawn(page):
    return [path.get_attribute("d") for path in page.locator("#tree path[data-kind]").all()]


def search_and_download(page):
    page.get_by_role("link", name="Search", exact=True).click()
    page.get_by_role("link", name="Eigenspaces", exact=True).click()
    page.get_by_label("Level", exact=True).fill("2–10")
    page.get_by_label("Contains").fill("7.3.b.a")
    page.keyboard.press("Enter")
    expect(page.locator("#count")).to_have_text("1 result")
    page.locator(".results a").first.click()
    expect(page.locator("#match")).to_contain_text("seems to be attached")
    with page.expect_download() as download:
        page.get_by_role("link", name="PARI/GP").click()
    assert re.fullmatch(r"SL3-7\.6-H2-.\.gp", download.value.suggested_filename)
    assert '["T(2,1)", -1]' in download.value.path().read_text()


def slide(site, page):
    page.goto("W2-2.1")
    first = drawn(page)
    page.get_by_role("slider").focus()
    page.keyboard.press("PageUp")
    assert drawn(page) != first
    expect(page.locator("#tree output")).to_have_text("")
    page.get_by_label("Next critical temperament").click()
    expect(page.locator("#u")).to_have_value("1/2")
    expect(page.locator("#tree output")).to_have_text("critical")
    served = re.findall(r'd="([^"]*)" data-kind', site.get("W2-2.1/tree.svg", u="1/2").text)
    numbers = [list(map(float, re.findall(r"[\d.]+", " ".join(paths)))) for paths in (drawn(page), served)]
    assert numbers[0] == pytest.approx(numbers[1], abs=0.11)
    page.get_by_role("slider").press("End")
    expect(page.locator("#u")).to_have_value("1/4")


def test_without_javascript_and_by_keyboard(site, visit):
    page = visit(site, java_script_enabled=False)
    search_and_download(page)
    definition = page.locator("#term-polynomial")
    expect(definition).to_be_hidden()
    page.get_by_role("button", name="Hecke polynomials").press("Enter")
    expect(definition).to_be_visible()
    page.keyboard.press("Escape")
    expect(definition).to_be_hidden()

    page.goto("W2-2.1")
    first = drawn(page)
    expect(page.get_by_role("slider")).to_be_hidden()
    page.locator("#u").fill("1/2")
    page.keyboard.press("Enter")
    expect(page.locator("#tree output")).to_have_text("critical")
    assert drawn(page) != first


def test_from_pasted_traces_to_a_form_and_its_citation(form_site, visit):
    page = visit(form_site)
    page.get_by_role("link", name="Which form has my traces?").click()
    page.get_by_label("Traces or Euler factors").fill("p\ta_p\n2\t−2+√-11\n3\t−1−√-11\n5\t1\n")
    page.get_by_role("button", name="Identify").click()
    page.locator("#results").get_by_role("link", name="F3-53.a-a").click()
    page.wait_for_url("**/F3-53.a-a")
    assert page.evaluate("document.fonts.load('1em \"welltempered math\"').then(fonts => fonts[0].status)") == "loaded"
    page.get_by_role("link", name="More primes").click()
    expect(page.locator(".values tbody th").first).to_have_text("41")
    first = page.locator("#central").inner_text()
    page.locator("#embedding a").last.click()
    expect(page.locator("#central")).to_have_text(first.replace("−", "+"))
    expect(page.locator("#bibtex")).to_contain_text(f"\\url{{{form_site.url}F3-53.a-a}}")


def test_no_page_is_wider_than_a_phone(site, form_site, invented, visit):
    addresses = {
        form_site: [
            *("", "F3-53.a-a", "31.4.g.a", "F3-106.a", "rho-e0_cF3_53.a_a", "GL2-Qsqrt5-11.1.1-w1.1_2.0-H2"),
            *("search?show=forms", "search?show=representations", "identify", "identify?values=-2,-1,1,-2"),
        ],
        site: ["", "search", "SL3", "SL3-53.1-H3", "SL3-53.1-H3-e", "rho-e0-e1-e2", "W2-7.1", "about/labels"],
        invented: ["SL2-5.1-gamma1-w10.0-H1-a", "SL2-3.1-Z-H2", "x" * 90],
    }
    for server, listed in addresses.items():
        page = visit(server, viewport={"width": 340, "height": 640})
        for address in listed:
            page.goto(server.url + address)
            assert page.evaluate("document.documentElement.scrollWidth") == 340, address


def test_while_a_fill_is_writing(copy, serve, program, visit):
    flags = ["--rank", "2", "--level", "41-4000", "--primes", "2-3", "--over", "F31991", "--workers", "1"]
    with serve(copy) as site:
        page = visit(site)
        assert "SL2-F31991" not in site.words("")
        with subprocess.Popen([program, "fill", copy, *flags], stderr=subprocess.DEVNULL) as fill:
            try:
                while "SL2-F31991" not in site.words(""):
                    assert fill.poll() is None
                    page.wait_for_timeout(200)
                before = len(site.search(over="F31991", show="spaces"))
                search_and_download(page)
                slide(site, page)
                while len(found := site.search(over="F31991", show="spaces")) == before:
                    assert fill.poll() is None
                    page.wait_for_timeout(200)
                site.get(found[-1])
                assert fill.poll() is None
            finally:
                fill.terminate()


@pytest.mark.parametrize("address", ["W2-2.1", ""])
def test_the_slider_is_in_the_address_and_survives_back(site, visit, address):
    page = visit(site, address)
    page.get_by_role("slider").press("PageUp")
    u, picture = page.locator("#u").input_value(), drawn(page)
    assert page.url == f"{site.url}{address}?u={u}#tree"
    page.locator("#u").fill("1/3")
    page.keyboard.press("Enter")
    page.wait_for_url("**/W2-2.1?u=1%2F3#tree")
    page.go_back()
    expect(page.locator("#u")).to_have_value(u)
    expect(page.get_by_role("slider")).to_have_value("100")
    assert [path.count("M") for path in drawn(page)] == [path.count("M") for path in picture]


def test_after_back_the_box_for_primes_fits_the_table(form_site, visit):
    page = visit(form_site, "23.2.a.a?primes=2-20&embedding=2")
    page.get_by_label("Primes").fill("50-")
    page.keyboard.press("Enter")
    page.wait_for_url("**/23.2.a.a?primes=50-&embedding=2#eigenvalues")
    page.go_back()
    expect(page.get_by_label("Primes")).to_have_value("2-20")


SMALLEST_LABEL = """Math.min(...[...document.querySelectorAll("figure svg text")].filter(text => text.checkVisibility())
    .map(text => parseFloat(getComputedStyle(text).fontSize) * text.getScreenCTM().a))"""


def test_a_phone_shows_every_eigenvalue_and_labels_that_can_be_read(form_site, visit):
    page = visit(form_site, viewport={"width": 360, "height": 640})
    for address in ("W3-2.1", "SL3-53.1-H3-c", "F3-53.a-a"):
        page.goto(address)
        assert 11 <= page.evaluate(SMALLEST_LABEL) < 14, address
    assert page.locator(".values").first.locator("thead th:visible").count() == 4
    page.goto("SL3")
    assert page.locator("figure img").evaluate("image => image.width / image.naturalWidth") > 0.9


def contrast_on_white(colour):
    """As WCAG 2 defines it."""
    parts = [int(part) / 255 for part in re.findall(r"\d+", colour)[:3]]
    linear = [part / 12.92 if part <= 0.04045 else ((part + 0.055) / 1.055) ** 2.4 for part in parts]
    return 1.05 / (0.2126 * linear[0] + 0.7152 * linear[1] + 0.0722 * linear[2] + 0.05)


def test_grey_text_can_be_read_and_rows_of_tables_are_low(site, visit):
    page = visit(site)
    colours = [
        page.locator("a.zero").first.evaluate("zero => getComputedStyle(zero).color"),
        page.locator("#q").evaluate("box => getComputedStyle(box, '::placeholder').color"),
    ]
    assert min(map(contrast_on_white, colours)) >= 4.5
    for table in ("spaces", "eigenspaces", "newspaces"):
        page.goto(f"catalogue/{table}?_size=20&_nofacet=1&_nosuggest=1")
        heights = page.locator(".rows-and-columns tbody tr").evaluate_all("rows => rows.map(row => row.offsetHeight)")
        assert max(heights) < 60, table


def test_tabs_keep_the_boxes_and_back_shows_those_of_its_results(site, visit):
    page = visit(site, "search?show=eigenspaces&level=11&degree=1")
    page.get_by_label("Rank", exact=True).fill("2")
    page.get_by_label("Contains").fill("11.2.a.a")
    page.get_by_role("link", name="Forms", exact=True).last.click()
    expect(page.get_by_label("Rank", exact=True)).to_have_value("2")
    expect(page.locator("#kept")).to_contain_text("11.2.a.a")
    page.get_by_label("Level", exact=True).fill("37")
    page.keyboard.press("Enter")
    expect(page.locator("#count")).to_have_text("2 results")
    page.go_back()
    expect(page.locator("#count")).to_have_text("1 result")
    expect(page.get_by_label("Level", exact=True)).to_have_value("11")
    page.get_by_role("link", name="Spaces", exact=True).click()
    for box, typed in {"Rank": "2", "Level": "11", "Degree": "1", "Contains": "11.2.a.a"}.items():
        expect(page.get_by_label(box, exact=True)).to_have_value(typed)
