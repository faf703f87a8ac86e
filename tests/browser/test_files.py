"""Analysts' own files, in the page."""

import re

import numpy as np
import pandas as pd
from playwright.sync_api import expect

from offbeat_app.export.palette import GAP
from tests.signals import faulty, sine


def readings(**columns):
    times = pd.date_range("2024-03-01", periods=2000, freq="72min")
    return pd.DataFrame({"timestamp": times, "value": faulty(), **columns})


def test_times_and_labels_show_in_axes_tables_and_sliders(tab, tmp_path):
    labels = np.isin(np.arange(2000), range(1000, 1020)).astype(int)
    readings(is_anomaly=labels).to_csv(tmp_path / "timeeval.csv", index=False)
    tab.open(tmp_path / "timeeval.csv")
    assert tab.cells("anomalies")[0][1].startswith("2024-04-")
    expect(tab.page.get_by_text("20 points = 1 day")).to_be_visible()
    expect(tab.view("timeline")).to_contain_text("labelled")
    fault = pd.Timestamp("2024-04-20").value / 1e6 - 36 * 60_000
    assert fault in tab.data("bands")["left"]
    shown = "[...Bokeh.documents[0].all_models].filter(m => m.type.endsWith('Axis') && m.visible)"
    assert "DatetimeAxis" in tab.page.evaluate(f"{shown}.map(axis => axis.type)")


def test_the_dialog_shows_what_was_understood_and_a_guess_can_be_overruled(tab, tmp_path):
    table = readings().rename(columns={"value": "<b>x</b>"})
    table.to_csv(tmp_path / "=1+1.csv", index=False, sep=";", decimal=",", encoding="utf-16")
    tab.open(tmp_path / "=1+1.csv")
    tab.click("File details")
    dialog = tab.page.get_by_role("dialog")
    expect(dialog).to_contain_text("=1+1.csv")
    expect(dialog.get_by_label("Separator").locator(":checked")).to_have_text("auto: semicolon")
    expect(dialog.get_by_role("columnheader").last).to_have_text("<b>x</b>")
    dialog.get_by_label("Time column").select_option(label="none")
    tab.click("Close")
    expect(tab.note("inspector")).to_contain_text(re.compile(r"Finding 1, rows? \d"))


def test_a_workbook_offers_its_sheets(tab, tmp_path):
    with pd.ExcelWriter(tmp_path / "book.xlsx") as book:
        pd.DataFrame({"north": faulty()}).to_excel(book, sheet_name="North", index=False)
        pd.DataFrame({"south": sine(900)}).to_excel(book, sheet_name="South", index=False)
    tab.open(tmp_path / "book.xlsx")
    tab.click("File details")
    tab.page.get_by_role("dialog").get_by_label("Sheet").select_option(label="South")
    expect(tab.note("timeline")).to_contain_text("south, 900 points")


def test_a_file_that_fails_can_be_read_with_other_options(tab, tmp_path):
    (tmp_path / "<i>odd.txt").write_text("remark\n" * 5000 + "".join(f"{v}\n" for v in sine(12)))
    tab.upload(tmp_path / "<i>odd.txt")
    expect(tab.page.get_by_role("alert")).to_contain_text("<i>odd.txt")
    expect(tab.note("timeline")).to_contain_text("2,000 points")
    tab.click("Reading options")
    tab.type("Skip rows", 5000)
    expect(tab.note("timeline")).to_contain_text("12 points")


def test_prepared_results_keep_the_files_rows(tab, tmp_path):
    pd.DataFrame({"value": faulty(), "other": sine(seed=2)}).to_csv(tmp_path / "a.csv", index=False)
    tab.open(tmp_path / "a.csv")
    tab.page.get_by_text("Prepare", exact=True).click()
    for label, text in [("From", "600"), ("Resample to", "2")]:
        tab.page.get_by_role("textbox", name=label).fill(text)
        tab.page.keyboard.press("Enter")
        tab.settle()
    expect(tab.note("timeline")).to_contain_text("700 points")
    assert 970 < int(tab.cells("anomalies")[0][1].replace(",", "")) < 1020

    tab.page.locator(".choices__input--cloned").click()
    tab.page.locator(".choices__item--choice", has_text="other").click()
    tab.settle()
    assert [len(line) for line in tab.data("beside")["ys"]] == [700]


def test_gaps_that_leave_no_window_can_be_interpolated_with_a_click(tab, tmp_path):
    table = readings()
    table.loc[7::15, "value"] = np.nan
    table.to_csv(tmp_path / "holes.csv", index=False)
    tab.open(tmp_path / "holes.csv")
    expect(tab.page.get_by_text("No whole window").first).to_be_visible()
    assert tab.data("bands")["colour"].count(GAP) == 133
    tab.click("Interpolate short gaps")
    expect(tab.page.get_by_text("No whole window")).to_have_count(0)
    expect(tab.rows("anomalies").first).to_contain_text("2024-04-")


def test_a_large_upload_arrives_whole_and_one_past_the_limit_is_refused(tab, tmp_path):
    (tmp_path / "padded.txt").write_text("".join(f"{value:>12000}\n" for value in faulty()))
    tab.open(tmp_path / "padded.txt")
    assert tab.data("line")["y"] == faulty().tolist()

    with (tmp_path / "vast.csv").open("wb") as vast:
        vast.truncate(201_000_000)
    tab.upload(tmp_path / "vast.csv")
    expect(tab.page.get_by_role("alert")).to_contain_text("201 MB, over the 200 MB limit")
