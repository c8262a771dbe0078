"""A consult as HTML. Every template escapes what it is given."""

from datetime import date
from pathlib import Path
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined

from dashboard.consult import drawing
from dashboard.consult.outlook import Limits, Outlook, Sweep
from dashboard.consult.state import VIEWS, Consult, goal_choices
from dashboard.palette import CSS_COLOURS
from dashboard.wording.patient import CAVEAT, PatientWords
from dashboard.wording.quantities import Terms, capitalised
from och_core import Model
from och_core.study.profile import Profile

_HANDOUT_WIDTH = 700
_TEMPLATES = Environment(
    loader=PackageLoader("dashboard.consult"),
    autoescape=True,
    undefined=StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
    auto_reload=False,
)
_TEMPLATES.globals.update(drawing=drawing, caveat=CAVEAT)
_TEMPLATES.filters.update(capitalised=capitalised)


def frontend_file(name: str) -> str:
    return (Path(__file__).parent / "frontend" / name).read_text(encoding="utf-8")


def styles(name: str) -> str:
    """What the page and the handout share, followed by the sheet of that name."""
    return "\n".join([CSS_COLOURS, frontend_file("charts.css"), frontend_file(name)])


def render_controls(profile: Profile) -> str:
    """The parts that stay in place while results change."""
    context = {"profile": profile, "terms": Terms(profile), "goals": goal_choices(profile), "views": VIEWS}
    return _TEMPLATES.get_template("controls.html").render(context)


def render_results(model: Model, limits: Limits, consult: Consult, width: int) -> dict[str, str]:
    """The HTML of each part that follows the controls and, in the take-away view, the handout and note."""
    profile = model.profile
    outlook = Outlook.of(model, consult.values, consult.goal)
    pinned = Outlook.of(model, consult.pinned, consult.goal) if consult.pinned else None
    words = PatientWords(model, outlook)
    context: dict[str, Any] = {"words": words, "pinned": pinned and PatientWords(model, pinned)}
    if consult.view == "curves":
        context["mixtures"] = drawing.draw_mixtures(profile, limits, outlook, pinned, width)
    if consult.view == "matters":
        sweep = Sweep.of(model, consult.values, consult.along, consult.single_sources)
        context["trend"] = drawing.draw_trend(profile, limits, sweep, outlook, pinned, width)
        context["along"] = profile.covariates[consult.along].label
    names = {"summary": "summary", "view": f"views/{consult.view}", "footer": "footer"}
    parts = {part: _TEMPLATES.get_template(f"{name}.html").render(context) for part, name in names.items()}
    if consult.view == "takeaway":
        parts |= {"handout": render_handout(model, limits, outlook), "note": words.note}
    return parts


def render_handout(model: Model, limits: Limits, outlook: Outlook) -> str:
    return _TEMPLATES.get_template("handout.html").render(
        words=PatientWords(model, outlook),
        mixtures=drawing.draw_mixtures(model.profile, limits, outlook, None, _HANDOUT_WIDTH),
        pinned=None,
        styles=styles("handout.css"),
        today=date.today().isoformat(),
    )
