"""Mount the consult in a Streamlit page."""

import streamlit as st

from dashboard.consult.outlook import Limits
from dashboard.consult.rendering import frontend_file, render_controls, render_results, styles
from dashboard.consult.state import Consult
from och_core import Model

_USUAL_WIDTH, _NARROWEST = 900, 420
_HTML, _CSS, _JS = '<div class="och"></div>', styles("consult.css"), frontend_file("consult.js")


def live_consult(model: Model, limits: Limits, consult: Consult, key: str) -> Consult:
    """Show `consult`, or what has been entered since, and return the one shown."""
    request = st.session_state.get(key, {}).get("request") or {}
    if request:
        consult = Consult.from_json(request["state"])
    data = {
        "serial": request.get("serial", 0),
        "controls": render_controls(model.profile),
        "fresh": Consult.fresh(model.profile).to_json(),
        "state": consult.to_json(),
        "results": render_results(model, limits, consult, max(request.get("width") or _USUAL_WIDTH, _NARROWEST)),
    }
    component = st.components.v2.component("och_consult", html=_HTML, css=_CSS, js=_JS)
    component(key=key, data=data, on_request_change=lambda: None)
    return consult
