"""The further methods and their views, side by side."""

import re

import numpy as np
import pandas as pd
import pytest
from playwright.sync_api import expect

import offbeat
from tests.signals import faulty, sine


def switch(tab, title):
    return tab.unfold("Methods").locator(".method", has_text=title)


def test_methods_are_switched_on_listed_and_compared(tab):
    switch(tab, "Exact discords").get_by_role("checkbox").check()
    expect(switch(tab, "Exact discords")).to_contain_text(re.compile(r"\d m?s$"), timeout=120_000)
    assert tab.settle().data("lane-discords")["y"]
    assert "Exact discords" in tab.rows("anomalies").first.get_by_role(
        "gridcell"
    ).last.get_attribute("title")

    tab.view("anomalies").get_by_role("combobox").select_option(label="Exact discords")
    first = offbeat.Discords().detect(faulty()).anomalies[0]
    expect(tab.rows("anomalies").first).to_contain_text(f"{first.score:#.3g}")
    tab.rows("anomalies").first.click()
    expect(tab.settle().note("inspector")).to_contain_text(f"Discord D1, rows {first.start:,} to")
    match = offbeat.Discords().detect(faulty()).evidence.matches[first.start]
    assert match - 0.5 in tab.data("overview")["left"]

    switch(tab, "Series2Graph").get_by_role("checkbox").uncheck()
    expect(tab.view("graph")).to_contain_text("Switch on Series2Graph")
    assert tab.data("lane-series2graph")["y"] == []


def test_the_ensemble_shades_the_timeline_and_a_member_sets_the_sliders(tab):
    single = tab.data("shading")
    tab.show("Ensemble")
    expect(tab.note("ensemble")).to_contain_text("20 of 50 grammars kept")
    tab.click("Ensemble")
    assert tab.settle().data("shading") != single

    member = offbeat.Ensemble().detect(faulty()).evidence.members[35]
    tab.tap("ensemble", 0.5, 1 - 35.5 / 50)
    expect(tab.number("PAA")).to_have_value(str(member.paa))
    expect(tab.number("Alphabet")).to_have_value(str(member.alphabet))


def test_exemplars_explain_an_anomaly_and_their_model_serves_a_new_file(tab, tmp_path):
    noisy = sine(4000, 100, noise=0.1)
    noisy[3000:3100] += np.random.default_rng(1).normal(0, 0.3, 100)
    np.savetxt(tmp_path / "noisy.txt", noisy)
    tab.open(tmp_path / "noisy.txt")
    tab.page.get_by_text("Normal data", exact=True).click()
    tab.brush(20, 2500)
    tab.click("Use selection")
    expect(tab.page.get_by_text("Normal: rows")).to_be_visible()
    tab.show("Exemplars")
    expect(tab.view("exemplars")).to_contain_text("noise is")
    assert len(tab.layer("exemplars", "xs")["xs"]) > 2
    assert all(int(row[1].replace(",", "")) > 2490 for row in tab.cells("anomalies"))
    expect(tab.page.locator(".warning", has_text="missing")).to_have_count(0)

    saved = tab.download("Save model")
    np.savetxt(tmp_path / "raised.txt", sine(1500, 100, noise=0.1) + 3)
    tab.open(tmp_path / "raised.txt")
    tab.upload(saved, "Load")
    expect(tab.note("exemplars")).to_contain_text("model in use")
    expect(tab.settle().view("exemplars")).to_contain_text("level is")


def test_a_second_file_serves_as_the_reference(tab, tmp_path):
    np.savetxt(tmp_path / "good.txt", sine(seed=5))
    tab.page.get_by_text("Normal data", exact=True).click()
    tab.upload(tmp_path / "good.txt", "Load a file")
    expect(tab.page.get_by_text("Normal: good.txt")).to_be_visible()
    expected = offbeat.RRA().detect(faulty(), reference=sine(seed=5)).anomalies[0]
    assert float(tab.settle().cells("anomalies")[0][3]) == pytest.approx(expected.score, rel=0.01)


def test_long_exact_discords_show_an_estimate_and_wait_to_be_asked(tab, tmp_path):
    np.save(tmp_path / "long.npy", sine(800_000, 100))
    switch(tab, "RRA discords").get_by_role("checkbox").uncheck()
    tab.open(tmp_path / "long.npy")
    discords = switch(tab, "Exact discords")
    discords.get_by_role("checkbox").check()
    expect(discords).to_contain_text("left", timeout=120_000)
    discords.get_by_role("button", name="stop").click()
    expect(discords).to_contain_text("stopped")
    tab.type("Window", 150)
    expect(discords).to_contain_text("stopped")
    discords.get_by_role("button", name="run").click()
    expect(discords).to_contain_text("%")
    discords.get_by_role("checkbox").uncheck()


def test_auto_gives_its_reason_and_offers_its_settings(tab):
    finding = offbeat.Auto().detect(faulty()).evidence.findings[0]
    tab.type("Window", 77)
    tab.view("anomalies").get_by_role("combobox").select_option(label="Auto")
    expect(tab.note("inspector")).to_contain_text(finding.reason, timeout=90_000)
    assert tab.data("lane-auto")["y"]
    tab.click("Set sliders")
    expect(tab.number("Window")).to_have_value(str(finding.parameters["window"]))
    expect(tab.settle().note("inspector")).to_contain_text(finding.reason)


def test_switching_methods_off_and_on_leaves_every_view_ready(tab):
    tab.show("Ensemble")
    tab.page.keyboard.press("j")
    for on, titles in [
        (False, ["Ensemble", "Rule density", "RRA"]),
        (True, ["RRA", "Rule density"]),
    ]:
        for title in titles:
            switch(tab, title).get_by_role("checkbox").set_checked(on)
        tab.settle()
    assert tab.data("lane-rra")["y"]
    assert tab.cells("rules")


def test_values_show_an_outage_and_a_button_sets_a_period(tab, tmp_path):
    hours = np.arange(24 * 7 * 12)
    load = 50 + sine(len(hours), 24) * np.where(hours // 24 % 7 < 5, 3, 0.5)
    load[1000:1060] -= 30
    times = pd.date_range("2024-01-01", periods=len(load), freq="h")
    pd.DataFrame({"time": times, "load": load}).to_csv(path := tmp_path / "load.csv", index=False)
    tab.open(path).page.locator(".ob-sidebar").get_by_role("button", name="values").click()
    expect(tab.number("Window")).to_have_value("16")
    expect(tab.settle().rows("anomalies").first).to_contain_text("02-11")
    tab.click("1 day")
    expect(tab.number("Window")).to_have_value("24")
