"""How a view follows the state. A fault in one view is shown, and spares the others."""

import logging
from collections.abc import Callable
from functools import partial

import param

from offbeat_app.views.mailbox import current_mailbox

log = logging.getLogger(__name__)


def watch(state: param.Parameterized, redraw: Callable[..., None], *names: str) -> None:
    """While a new subject is coming in, `redraw` waits, so that it never meets half of each."""
    state.param.watch(partial(guarded, redraw), list(names))


def guarded(redraw: Callable[..., None], *events: param.parameterized.Event) -> None:
    if (mailbox := current_mailbox()) is None:
        redraw(*events)
    elif mailbox.is_holding():
        is_first = any(event.name == "subject" for event in events)
        mailbox.held.append((is_first, partial(guarded, redraw, *events)))
    else:
        try:
            redraw(*events)
        except Exception as error:
            log.exception("Drawing a view failed")
            view = getattr(getattr(redraw, "func", redraw), "__self__", None)
            getattr(view, "fail", mailbox.fail)(error)
