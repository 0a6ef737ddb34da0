"""The check's page, as a reader uses it."""

import numpy as np
import pandas as pd
import pytest

import forecheck as fc

NAMES = ["</script><b>R&D</b>", '"it\'s" $x$ `${y}`', "a\u2028b <!-- <img src=x>"]
COLUMN = """return [...document.querySelectorAll("#listing tbody tr")]
    .map(row => row.cells[arguments[0]].textContent)"""
IN_THE_WAY = "const page = document.documentElement; return page.scrollWidth > page.clientWidth"


@pytest.fixture(scope="module")
def checked(ar_table):
    """Of 45 series, those with the odd names are the worst, and `s7` is too short to test."""
    names = [*NAMES, *(f"s{n}" for n in range(42))]
    tables = [
        ar_table(8 if name == "s7" else 60, seed=n, series=name) for n, name in enumerate(names)
    ]
    for table, shift in zip(tables, (2, 1.2, 0.9), strict=False):
        table["forecast"] += shift
    return fc.check(fc.Forecasts(pd.concat(tables)), tests="optimality")


@pytest.fixture(scope="module")
def write(checked, tmp_path_factory):
    def written(most_bytes=3_000_000):
        path = tmp_path_factory.mktemp("page") / "page.html"
        with pytest.MonkeyPatch.context() as patch:
            patch.setattr("forecheck.checking.page._FEW", 2)
            patch.setattr("forecheck.checking.page._WORST", 2)
            patch.setattr("forecheck.exhibits.exports._MOST_PAGE_BYTES", most_bytes)
            checked.to_html(path)
        return path

    return written


@pytest.fixture(scope="module")
def path(write):
    return write()


@pytest.fixture
def page(browser, path):
    visit(browser, path.as_uri())
    yield browser
    assert browser.execute_script("return performance.getEntriesByType('resource')") == []
    assert browser.get_log("browser") == []


def until(browser, script, *arguments):
    from selenium.webdriver.support.wait import WebDriverWait

    WebDriverWait(browser, 60, 0.02).until(lambda _: browser.execute_script(script, *arguments))


def visit(browser, address):
    browser.get("about:blank")
    browser.get(address)
    until(browser, "return !document.getElementById('shown').hidden")


def shows(browser, name):
    until(browser, "return document.querySelector('#shown h3').textContent === arguments[0]", name)


def find(browser, selector):
    return browser.find_element("css selector", selector)


def test_the_browser_sorts_all_rows_by_the_keyboard(page, checked):
    pvalues = checked.tests.query("test == 'optimality'").set_index("series")["pvalue"]
    by_pvalue, by_name = (find(page, f"#listing th:nth-child({n}) button") for n in (3, 1))
    by_pvalue.send_keys("\n")
    assert page.execute_script(COLUMN, 0)[:3] == list(pvalues.nsmallest(3).index)
    by_pvalue.send_keys(" ")
    assert page.execute_script(COLUMN, 2) == [f"{p:.3f}" for p in pvalues.nlargest(20)]
    for _ in range(3):
        find(page, "#later").send_keys("\n")
    assert find(page, "#count").text == "Rows 41 to 45 of 45"
    assert page.execute_script(COLUMN, 0)[-1] == "s7"
    by_name.send_keys("\n")
    assert page.execute_script(COLUMN, 0)[3:14] == [f"s{n}" for n in range(11)]


def test_the_browser_filters_by_name_and_verdict(page):
    find(page, "#filter").send_keys("S4")
    assert sorted(page.execute_script(COLUMN, 0)) == ["s4", "s40", "s41"]
    find(page, "#choice").send_keys("not tested")
    assert find(page, "#count").text == "No row matches."
    find(page, "#filter").send_keys("\b\b")
    assert page.execute_script(COLUMN, 0) == ["s7"]


def test_in_a_browser_a_row_leads_to_its_own_figures_and_back(page, checked):
    find(page, "#filter").send_keys("s33")
    find(page, "#listing tbody a").send_keys("\n")
    shows(page, "s33")
    assert page.switch_to.active_element.text == "s33"
    cells = checked.cells.query("test == 'optimality' and series == 's33'")
    drawn = find(page, "#shown .map").find_elements("css selector", "tbody td")
    assert [cell.text for cell in drawn if cell.text] == [f"{p:.3f}" for p in cells["pvalue"]]

    dots = find(page, "#shown svg[role=img] > path:last-of-type").get_attribute("d")
    heights = [float(dot.removesuffix("h0").split()[1]) for dot in dots.split("M")[1:]]
    rows = checked.forecasts.select(series="s33", horizon=1, level=0.5).to_frame()
    fit = np.polyfit(rows["observed"], heights, 1)
    assert fit[0] < 0 and abs(np.polyval(fit, rows["observed"]) - heights).max() < 1  # a pixel

    find(page, "#back").send_keys("\n")
    until(page, "return document.activeElement.matches('#listing a')")


def test_in_a_browser_names_stay_text_and_a_phone_needs_no_sideways_scrolling(page, path):
    phone = {"width": 360, "height": 740, "deviceScaleFactor": 1, "mobile": False}
    page.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", phone)
    names = page.execute_script(COLUMN, 0)[:3]
    assert sorted(names) == sorted(NAMES)
    for row, name in enumerate(names):
        page.get(f"{path.as_uri()}#row-{row + 1}")
        shows(page, name)
        assert find(page, "#shown .headline").text.startswith("Rejected")
        assert "too high" in find(page, "#shown .findings li").text
        assert find(page, "#sketched").is_displayed() == (row == 2)
        assert not page.execute_script(IN_THE_WAY)
    assert page.execute_script("return document.querySelectorAll('b, img, script').length") == 1
    page.execute_cdp_cmd("Emulation.clearDeviceMetricsOverride", {})


def test_a_browser_without_javascript_shows_the_verdict_and_the_table(browser, path):
    browser.get("about:blank")
    browser.execute_cdp_cmd("Emulation.setScriptExecutionDisabled", {"value": True})
    browser.get(path.as_uri())
    browser.execute_cdp_cmd("Emulation.setScriptExecutionDisabled", {"value": False})
    assert "are not calibrated" in find(browser, ".headline").text
    assert NAMES[0] in find(browser, "#plain").text
    assert not find(browser, "#explorer").is_displayed()


def test_a_browser_is_told_what_did_not_fit(browser, write, path):
    most = path.stat().st_size - 4000
    small = write(most)
    assert small.stat().st_size <= most
    visit(browser, f"{small.as_uri()}#row-45")
    assert "have no figures" in find(browser, "#limits").text
    assert find(browser, "#undrawn").is_displayed()
    assert browser.get_log("browser") == []
