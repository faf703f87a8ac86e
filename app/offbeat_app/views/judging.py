"""The buttons that act on what is inspected. The verdict and the inspector both have them."""

from functools import partial

from markupsafe import Markup

from offbeat_app.data.marks import CONFIRMED, DISMISSED
from offbeat_app.state.workspace import Workspace
from offbeat_app.views.widgets.part import Part


def verdict_buttons(part: Part, workspace: Workspace, noun: str = "") -> list[Markup]:
    """`noun` completes their names, where the labels alone would not tell them from others."""
    triage = workspace.triage
    mark = triage.mark_at(triage.target, triage.channels)
    return [
        part.button(
            label,
            hint,
            partial(workspace.go.judge, verdict),
            name=noun and f"{label} {noun}",
            pressed=mark is not None and mark.verdict == verdict,
        )
        for label, hint, verdict in [
            ("Confirm", "It is an anomaly, and those like it are likelier to be (C).", CONFIRMED),
            ("Dismiss", "It is harmless, and so are those like it (X).", DISMISSED),
        ]
    ]


def search_button(part: Part, workspace: Workspace, noun: str = "") -> Markup:
    hint, name = (
        "List the other stretches that look like it (F).",
        noun and f"Find similar to {noun}",
    )
    return part.button("Find similar", hint, workspace.find_similar, name=name)
