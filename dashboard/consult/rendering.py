"""A consult as HTML: its controls, its results, and its handout."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import date
from typing import Any

from markupsafe import Markup

from dashboard.consult import state
from dashboard.consult.answers import Answers
from dashboard.consult.drawing.mixtures import Mixtures, draw_mixtures
from dashboard.consult.drawing.survival import States, Survival, draw_states, draw_survival
from dashboard.consult.drawing.trend import draw_trend
from dashboard.consult.limits import axis_limits
from dashboard.consult.outlook import Outlook
from dashboard.consult.remembering import once_per_model
from dashboard.consult.state import VIEWS, VIEWS_OF_ALL_OUTCOMES, Consult
from dashboard.consult.templating import render, styles
from dashboard.consult.tracks import Track
from dashboard.wording import study
from dashboard.wording.arms import choices
from dashboard.wording.clinician import ClinicianWords
from dashboard.wording.consult import ConsultWords
from dashboard.wording.patient import PatientWords
from dashboard.wording.quantities import Terms, spoken_label
from och_core import Model

# The HTML of each part of the page that follows the controls.
Frame = dict[str, str]

_PHONE_WIDTH, _HANDOUT_WIDTH = 520, 700
# The clinician's figures go below the chart, and should start on the same screen.
_HEIGHT, _CLINICIANS_HEIGHT, _PHONE_HEIGHT, _HANDOUT_HEIGHT = 270, 200, 126, 170
_MOST_ON_ONE_PAGE = 4
# How many letters a page holds at 10 points in a wide typeface, and how many each kind of picture displaces.
_LETTERS_PER_PAGE, _LETTERS_PER_OUTCOME, _LETTERS_PER_CHART = 2_400, 300, 500
_SMALLEST_TYPE, _USUAL_TYPE, _LARGEST_TYPE = 5.5, 9.5, 11.5


@once_per_model
def render_controls(model: Model) -> str:
    """The parts that stay in place while results change."""
    return render(
        "controls",
        sliders=model.sliders,
        outcomes=[Terms(outcome.profile) for outcome in model.outcomes],
        views={view: name for view, name in VIEWS.items() if model.others or view != "glance"},
        clinicians_views=state.CLINICIANS_VIEWS,
        choices=choices(model.profile.arms),
        model=model,
        study=study,
        goal_choices=state.goal_choices,
        opening_view=state.opening_view,
        time_stops=state.time_stops,
        track=Track.over,
    )


def render_frames(model: Model, consults: Sequence[Consult], width: int) -> Iterator[Frame]:
    """Each consult's exact result."""
    answers = Answers(model, consults)
    return (_frame(answers, consult, width) for consult in consults)


def render_handout(model: Model, consult: Consult) -> str:
    """A page without any script, so its type is sized here for all that it says to fit."""
    consult = replace(consult, view="glance", clinician=False)
    answers, count = Answers(model, [consult]), len(model.outcomes)
    said = ConsultWords(model, consult, [PatientWords(answers.outlook(consult, i)) for i in range(count)])
    first = said.outcomes[0]
    has_chart = count == 1 and first.has_reliable_counts and state.opening_view(first.profile) == "curves"
    chart = _chart(model, first.outlook, None, _HANDOUT_WIDTH, _HANDOUT_HEIGHT) if has_chart else None
    context = {"said": said, "study": study, "chart": chart, "choices": choices(model.profile.arms)}
    sheet = Markup(render("sheet", today=date.today().isoformat(), **context))
    letters = len(sheet.striptags()) + _LETTERS_PER_OUTCOME * count + _LETTERS_PER_CHART * has_chart
    fitting = 10 * math.sqrt(_LETTERS_PER_PAGE / letters) if count <= _MOST_ON_ONE_PAGE else _USUAL_TYPE
    points = round(min(max(fitting, _SMALLEST_TYPE), _LARGEST_TYPE), 1)
    return render("handout", sheet=sheet, points=points, styles=styles("handout.css"))


def _frame(answers: Answers, consult: Consult, width: int) -> Frame:
    model, view = answers.model, consult.view
    is_of_all = view in VIEWS_OF_ALL_OUTCOMES
    on_screen = range(len(model.outcomes)) if is_of_all else [consult.outcome]
    said = ConsultWords(model, consult, [PatientWords(answers.outlook(consult, i)) for i in on_screen])
    pinned = [PatientWords(answers.outlook(consult, i, pinned=True)) for i in on_screen if consult.pinned]
    context: dict[str, Any] = {"said": said, "clinician": consult.clinician, "in_full": ClinicianWords}
    context |= {"words": None, "each_pinned": pinned}
    if not is_of_all:
        context |= {"words": said.outcomes[0], "pinned": pinned[0] if pinned else None}
    height = _PHONE_HEIGHT if width <= _PHONE_WIDTH else _CLINICIANS_HEIGHT if consult.clinician else _HEIGHT
    outcome, outlook = model.outcomes[consult.outcome], said.outcomes[0].outlook
    ghost = pinned[0].outlook if pinned else None
    if view == "curves":
        context["chart"] = _chart(outcome, outlook, ghost, width, height)
    if view == "matters":
        along, sweep = model.sliders.covariates[consult.along], answers.sweep(consult)
        trend = draw_trend(along, sweep, outlook, ghost, axis_limits(outcome), width, height)
        context |= {"trend": trend, "along": spoken_label(along)}
    templates = {"summary": "summary", "view": f"views/{view}", "footer": "footer"}
    return {part: render(template, **context) for part, template in templates.items()}


def _chart(
    outcome: Model, outlook: Outlook, pinned: Outlook | None, width: int, height: int
) -> Mixtures | Survival | States:
    if outlook.moment and (follow_up := outcome.profile.follow_up):
        draw = draw_survival if outlook.moment.course.competing is None else draw_states
        return draw(outlook.moment, pinned.moment if pinned else None, follow_up, width, height)
    return draw_mixtures(outlook, pinned, axis_limits(outcome), width, lane_height=height // 2 - 4)
