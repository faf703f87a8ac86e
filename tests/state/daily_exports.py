"""Exports of one series on later days, and a workspace that has worked on one."""

import io

import numpy as np
import pandas as pd

from offbeat_app.data.marks import Mark
from offbeat_app.state.selection import Stretch
from tests.signals import sine

MARKS = Mark(100, 120, "dismissed"), Mark(1000, 1020, "confirmed", "the leak")


def export(start=0, end=2000, *, timed=True, spike=2500):
    values = sine(4000).round(3)
    values[spike] += 6
    times = {"time": pd.date_range("2025-01-01", periods=4000, freq="h")} if timed else {}
    return pd.DataFrame(times | {"flow": values})[start:end].to_csv(index=False).encode()


def amended(content, change):
    frame = pd.read_csv(io.BytesIO(content))
    return frame.assign(flow=change(frame.flow)).to_csv(index=False).encode()


def other_host(content):
    return amended(content, lambda flow: flow + np.random.default_rng(1).normal(0, 0.05, len(flow)))


def replace_whole(path, content):
    """So that no frame sees it half written."""
    path.with_suffix(".new").write_bytes(content)
    path.with_suffix(".new").replace(path)


def worked_on(workspace, content):
    workspace.open_upload("monday.csv", content)
    workspace.settle()
    workspace.revise(preparation={"smooth": 3}, normal=Stretch(200, 800))
    workspace.settle()
    workspace.set(window=44)
    workspace.triage.marks = MARKS
    workspace.settle()


def upload(workspace, content, name="tuesday.csv"):
    workspace.open_upload(name, content)
    workspace.settle()
    assert workspace.subject.table.name == name, workspace.problem
