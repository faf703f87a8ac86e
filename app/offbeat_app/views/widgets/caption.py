"""The line beside a card's title."""

import param
from panel.custom import JSComponent

from offbeat_app.views.theme import asset


class Caption(JSComponent):
    """Tells a card what to say and when to dim.

    A Panel pane would lay the card's plot out again at each change of text.
    """

    card = param.String(doc="The name of the view.")
    status = param.Dict(default={"note": "", "notable": False, "state": "busy", "message": ""})

    _esm = asset("caption.js")
