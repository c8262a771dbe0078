"""Mount the consult in a Streamlit page, and answer its requests."""

import json
import time
from typing import Any

import streamlit as st

from dashboard.consult.rendering import Frame, render_controls, render_frames, render_handout
from dashboard.consult.state import VIEWS_OF_ALL_OUTCOMES, Consult
from dashboard.consult.templating import frontend, styles
from och_core import Model

_USUAL_WIDTH, _NARROWEST = 900, 300
# After this much work, the page gets the frames that are ready and asks again from where the finger then is.
_SECONDS_PER_REPLY = 0.08
_HTML = '<div class="och"></div>'
_CSS = styles("controls.css", "results.css", "small-screens.css")
_JS = frontend("patch.js", "frames.js", "inputs.js", "takeaway.js", "consult.js")


def live_consult(model: Model, consult: Consult, key: str) -> Consult:
    """Show `consult`, or what has been entered since, and return the one shown."""
    fresh, request = Consult.on(model), st.session_state.get(key, {}).get("request")
    if request:
        consult = fresh.filled_in(request["entries"])
    data = {
        "controls": render_controls(model),
        "wholeViews": VIEWS_OF_ALL_OUTCOMES,
        "fresh": fresh.entries(),
        "entries": consult.entries(),
        **reply(model, consult, request or {}),
    }
    component = st.components.v2.component("och_consult", html=_HTML, css=_CSS, js=_JS)
    component(key=key, data=data, on_request_change=lambda: None)
    return consult


def reply(model: Model, consult: Consult, request: dict[str, Any]) -> dict[str, Any]:
    """The page names each frame that it wants by the JSON of its entries. Before it has asked, it gets `consult`'s."""
    if not request:
        return {"serial": 0, "opening": next(render_frames(model, [consult], _USUAL_WIDTH)), "frames": {}}
    fresh, wanted = Consult.on(model), request["wanted"]
    consults = [fresh.filled_in(json.loads(name)) for name in wanted]
    frames: dict[str, Frame] = {}
    deadline = None
    for name, frame in zip(wanted, render_frames(model, consults, max(request["width"], _NARROWEST)), strict=True):
        frames[name] = frame
        # Counted from the first frame, for which the core answers for all of them.
        deadline = deadline or time.thread_time() + _SECONDS_PER_REPLY
        if time.thread_time() > deadline:
            break
    handout = render_handout(model, consult) if request["handout"] else None
    return {"serial": request["serial"], "frames": frames, "handout": handout}
