"""One self-contained page for a statistician or a committee. It has no script, and nothing of any one patient."""

from datetime import date

from jinja2 import Environment, PackageLoader, StrictUndefined

from dashboard.evidence.sections import Picture, Table, sections
from dashboard.figures.svg import svg
from dashboard.wording import checks, usability
from dashboard.wording.analysis import analysis_in_words, patient_flow
from dashboard.wording.quantities import Terms
from dashboard.wording.readback import read_back, read_back_saved
from dashboard.wording.study import caveat, provenance
from och_core import Model, Study
from och_core.version import __version__

_TEMPLATES = Environment(
    loader=PackageLoader("dashboard.evidence"),
    autoescape=True,
    undefined=StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
)
_TEMPLATES.globals.update(
    ANSWERS=usability.ANSWERS, QUESTION=usability.QUESTION, VERDICT_NAMES=checks.VERDICT_NAMES, svg=svg
)
_TEMPLATES.tests.update(picture=lambda block: isinstance(block, Picture), table=lambda block: isinstance(block, Table))


def usability_html(model: Model) -> str:
    """For one outcome. The page and the report both open on it."""
    return _TEMPLATES.get_template("usability.html").render(use=usability.usability(model))


def report(model: Model, study: Study | None = None) -> str:
    """With the `study` that was fitted, the read-back also names the columns and gives the trial's own result."""
    outcomes = [
        {
            "title": Terms(outcome.profile).title,
            "use": usability.usability(outcome),
            "trial_only": checks.trial_only(outcome) * outcome.profile.trial_only,
            "sections": sections(outcome),
            "flow": Table(patient_flow(outcome.profile), "Patient flow"),
            "analysis": analysis_in_words(outcome),
        }
        for outcome in model.outcomes
    ]
    return _TEMPLATES.get_template("report.html").render(
        # Only a title will do: a data file's name may name a patient.
        title=model.profile.title or "Untitled study",
        made=f"Made on {date.today().isoformat()} by OCH {__version__}. {provenance(model)}",
        about=about(model),
        read_back=read_back(study) if study else read_back_saved(model),
        outcomes=outcomes,
        closing=[checks.NOT_PROOF, caveat(model)],
    )


def about(model: Model) -> list[str]:
    return [paragraph for paragraph in (model.setup.about if model.setup else "").split("\n\n") if paragraph.strip()]
