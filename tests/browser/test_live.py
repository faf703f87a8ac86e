"""Following, replay and carrying over, as a user meets them."""

import pandas as pd
import pytest
from playwright.sync_api import expect

from tests.browser.driver import running
from tests.state.daily_exports import export


def grow(tab, path, rows):
    path.write_bytes(export(0, rows, timed=False))
    expect(tab.view("extent")).to_contain_text(f"{rows:,} points")
    return tab.settle()


@pytest.fixture
def path(tmp_path):
    (tmp_path / "live.csv").write_bytes(export(timed=False))
    return tmp_path / "live.csv"


def test_a_followed_file_keeps_the_view_and_the_marks(open_tab, path):
    with running(path) as server:
        tab = open_tab(server)
        tab.click("Follow")
        tab.type("Window", 44)
        tab.brush(300, 400)
        tab.settle().press("c")
        assert grow(tab, path, 2100).visible() == [-0.5, 2099.5]

        # A redraw around a field keeps its text and its caret. A click by script leaves the focus.
        note, scale = tab.view("inspector").get_by_label("Note"), tab.view("inspector").get_by_text
        note.fill("valve stuck")
        note.evaluate("field => field.setSelectionRange(6, 6)")
        scale("Values", exact=True).dispatch_event("click")
        expect(scale("Values", exact=True)).to_have_attribute("aria-pressed", "true")
        tab.page.keyboard.type("is ")
        expect(note).to_have_value("valve is stuck")
        expect(tab.press("Enter").view("verdict")).to_contain_text("The note is changed.")

        tab.press("n")
        zoomed = tab.visible()
        assert grow(tab, path, 2200).visible() == zoomed
        expect(tab.note("inspector")).to_contain_text("Finding 1")

        tab.page.evaluate(
            "Bokeh.documents[0].get_model_by_name('visible').setv({start: 1999.5, end: 2199.5})"
        )
        assert grow(tab.settle(), path, 2600).visible() == [2399.5, 2599.5]
        assert max(tab.data("line")["x"]) == 2599
        expect(tab.view("live")).to_contain_text("New: finding 2 row 2,500")
        tab.click("Show the news")
        expect(tab.settle().note("inspector")).to_contain_text("Finding 2")

        path.write_bytes(export(0, 2700, timed=False))
        tab.page.wait_for_url("**follow=1**")
        tab.page.reload()
        expect(tab.view("extent")).to_contain_text("Following: 2,700 points")
        expect(tab.settle().number("Window")).to_have_value("44")
        assert tab.findings()[0][2] == "✓"

        # A tab that knows nothing of this one finds the marks by the file's path.
        tab.page.evaluate("sessionStorage.clear()")
        tab.page.goto("about:blank")
        path.write_bytes(export(0, 2800, timed=False))
        tab.page.goto(server.url)
        expect(tab.view("carried")).to_contain_text("1 mark")
        assert tab.settle().findings()[0][2] == "✓"


def test_marks_whose_rows_are_gone_outlast_a_reload_and_return(open_tab, path):
    path.write_bytes(export())
    with running(path, "--follow") as server:
        tab = open_tab(server)
        tab.brush(1300, 1400)
        tab.settle().press("c")
        path.write_bytes(export(0, 600))
        expect(tab.view("carried")).to_contain_text("1 mark stays")
        tab.settle().page.reload()
        expect(tab.settle().view("carried")).to_contain_text("1 mark stays")
        path.write_bytes(export(0, 2200))
        expect(tab.view("carried")).to_contain_text("1 mark has come back")
        assert tab.settle().findings()[0][2] == "✓"


def test_a_replay_grows_the_grammar_and_brings_the_alert(tab, path):
    path.write_bytes(export(0, 3000, timed=False))
    tab.open(path)
    expect(tab.page.get_by_role("button", name="Follow")).to_have_count(0)
    tab.brush(2700, 2800)
    tab.settle().press("f")
    expect(tab.note("similar")).to_contain_text("alike")
    tab.click("Replay")
    tab.click("Pause")
    words = []
    for points, said in [(1000, "No new"), (2600, "New: finding 1"), (1000, "No new")]:
        tab.page.get_by_role("slider", name="Position").fill(str(points))
        expect(tab.view("extent")).to_contain_text(f"{points:,} points")
        expect(tab.view("live")).to_contain_text(said)
        assert tab.settle().visible() == [-0.5, points - 0.5]
        words.append(tab.note("rules").text_content())
    assert words[0] == words[2] != words[1]
    expect(tab.view("similar")).to_contain_text("The replay has not reached the example")
    tab.page.get_by_label("Speed").select_option("in 10 s")
    tab.click("Play")
    expect(tab.view("extent")).to_contain_text("3,000 points")
    expect(tab.note("similar")).to_contain_text("alike")
    tab.click("Replay")
    expect(tab.view("live")).to_be_hidden()


def test_tomorrows_file_keeps_todays_marks_and_its_own(tab, tmp_path):
    files = {rows: tmp_path / f"{rows}.csv" for rows in (2000, 3000)}
    for rows, file in files.items():
        file.write_bytes(export(0, rows))
    tab.open(files[2000]).press("d", "c")
    expect(tab.open(files[3000]).view("carried")).to_contain_text("1 mark. New: 1,000 rows")
    tab.press("n", "n", "c")
    tab.click("Back to 2000.csv")
    assert [line[2] for line in tab.settle().findings()] == ["✓"]
    assert [line[2] for line in tab.open(files[3000]).findings()] == ["✓", "✓"]


def test_a_new_tab_carries_marks_to_tomorrows_file_once_and_not_to_another_machines(tab, tmp_path):
    monday, tuesday, other = (tmp_path / f"{name}.csv" for name in ("monday", "tuesday", "other"))
    monday.write_bytes(export(0, 2000))
    tuesday.write_bytes(export(0, 3000))
    table = pd.read_csv(tuesday, index_col=0)
    (3 * table + 100).to_csv(other)

    def tomorrow(file):
        tab.page.evaluate("sessionStorage.clear()")
        tab.page.goto(tab.page.url.partition("?")[0])
        return tab.settle().open(file)

    tab.open(monday).press("d", "c")
    assert "✓" not in [line[2] for line in tomorrow(other).findings()]
    carried = tomorrow(tuesday).view("carried")
    expect(carried).to_contain_text("Kept from monday.csv: 1 mark. New: 1,000 rows")
    assert tab.settle().findings()[0][2] == "✓"
    tab.click("Start afresh")
    tab.settle()
    assert "✓" not in [line[2] for line in tomorrow(tuesday).findings()]
    expect(tomorrow(monday).view("findings")).to_contain_text("✓")
