"""Who got the treatment: the share treated, and how much fitter they were, along each rule's covariate."""

import numpy as np
import plotly.graph_objects as go
from plotly.subplots import make_subplots

from dashboard.figures.style import line, shade, styled, text
from dashboard.palette import ARM_COLOURS, COMBINED, NEUTRAL
from dashboard.wording.quantities import Terms, capitalised
from dashboard.wording.selection import fitter
from och_core.arrays import Mask, stretches
from och_core.checks.evidence import SelectionCheck, Treated
from och_core.domain.profile import Profile

_MOST_ABREAST, _PANEL_HEIGHT = 3, 190
# In the outcome's SDs. An axis that hugged the data would make a trifle look like a cliff.
_LEAST_REACH = 0.1


def who_was_treated(profile: Profile, check: SelectionCheck) -> go.Figure:
    """A column of panels for each covariate. More than fit abreast go on beneath."""
    columns, deep = min(len(check.along), _MOST_ABREAST), 1 + any(along.fitter for along in check.along)
    rows = deep * -(-len(check.along) // columns)
    figure = make_subplots(rows, columns, shared_yaxes=True, horizontal_spacing=0.04, vertical_spacing=0.3 / rows)
    unit = f" ({Terms(profile).difference_unit})" * bool(Terms(profile).unit)
    titles = ["Treated, in 100", text(f"{'Higher' if profile.outcome.higher_is_better is None else 'Fitter'} by{unit}")]
    heights = [(0, 100), _reach(profile, check)]
    for number, along in enumerate(check.along):
        covariate, (start, end) = profile.covariates[along.covariate], _ends(along)
        marked, label = _excluded(profile, along)
        for depth, traces in enumerate(_traces(profile, along)[:deep]):
            place = {"row": deep * (number // columns) + depth + 1, "col": number % columns + 1}
            figure.add_traces(traces, rows=place["row"], cols=place["col"])
            for stretch in stretches(along.points, marked, start, end):
                shade(figure, *stretch, label * (depth == 0), **place)
            figure.update_xaxes(
                range=[start, end], title=text(capitalised(covariate.label)) * (depth == deep - 1), **place
            )
            if not covariate.is_numeric:
                names = [text(covariate.show(point)) for point in along.points]
                figure.update_xaxes(tickvals=along.points, ticktext=names, **place)
            figure.update_yaxes(title=titles[depth] * (place["col"] == 1), range=heights[depth], **place)
    return styled(figure, 50 + _PANEL_HEIGHT * rows, margin_t=8, showlegend=False)


def _excluded(profile: Profile, along: Treated) -> tuple[Mask, str]:
    """Which groups to shade, and as what. A rule with further conditions may exclude only a few of each."""
    covariate, marked = profile.covariates[along.covariate], along.excluded >= 0.5
    for condition in (each for rule in profile.rules for each in rule.conditions if each.column == covariate.name):
        marked |= condition.excludes(covariate, along.points) & (along.excluded > 0)
    return marked, "Excluded" if np.all(along.excluded[marked] >= 0.9) else "Some excluded"


def _reach(profile: Profile, check: SelectionCheck) -> tuple[float, float]:
    least = _LEAST_REACH * profile.scale.sd * Terms(profile).factor
    gaps = [fitter(profile, gap) for along in check.along for gap in along.fitter]
    return 1.1 * min([-least, *(gap.low for gap in gaps)]), 1.1 * max([least, *(gap.high for gap in gaps)])


def _ends(along: Treated) -> tuple[float, float]:
    margin = np.ptp(along.points) / max(2 * len(along.points) - 2, 1) or 0.5
    return along.points[0] - margin, along.points[-1] + margin


def _traces(profile: Profile, along: Treated) -> list[list[go.Scatter]]:
    mode = "lines+markers" if profile.covariates[along.covariate].is_numeric else "markers"

    def dots(heights: object, colour: str) -> go.Scatter:
        return line(along.points, heights, "", colour, width=2, marker={"color": colour, "size": 9}).update(mode=mode)

    gaps = [fitter(profile, gap) for gap in along.fitter]
    whiskers = {"array": [gap.high - gap.value for gap in gaps], "color": COMBINED, "thickness": 2}
    return [
        [dots(100 * along.share_treated, ARM_COLOURS[1])],
        [
            line(_ends(along), [0, 0], "", NEUTRAL, "dot", 2),
            dots([gap.value for gap in gaps], COMBINED).update(error_y=whiskers),
        ],
    ]
