"""What a verdict for excluded patients rests on, for the Evidence page."""

import math
from dataclasses import astuple, dataclass

import numpy as np
import pandas as pd

from dashboard.wording.quantities import Terms, rounded
from och_core import Model
from och_core.checks.evidence import Interval
from och_core.checks.reliance import is_unreliable
from och_core.checks.tipping import tipping_points
from och_core.domain.profile import Eligibility
from och_core.domain.results import Estimate

QUESTION = "How much hidden bias would undo the result?"
UNTESTABLE = (
    "The result allows for the bias that the trial found in its own patients, and for what the recorded columns "
    "suggest. What left no trace in the records cannot be tested. Judge whether it could be as large as this."
)
EXPLAINED = "The tipping point is how much more the cohort must flatter a treatment before its verdict is lost."
_ON_SCREEN = "the patient on screen"
NOBODY = "There is no group of excluded patients whose result can be relied on."


@dataclass(frozen=True)
class Stakes:
    """An effect in excluded patients, and its tipping point, which is NaN without a clear verdict.

    `moved` is how far adjusting for the cohort's own columns moved a patient's result, or for a group the cohort's
    estimate. It is NaN if nothing was adjusted for.
    """

    model: Model
    who: str
    effect: Interval
    tipping_point: float
    moved: float

    @classmethod
    def of(cls, model: Model, patient: pd.DataFrame | None = None) -> "Stakes | None":
        """For this patient if they are excluded, and otherwise for the cohort's excluded patients on average."""
        excluded = Eligibility("excluded" if model.profile.rules else "beyond trial")
        group = next((group for group in model.evidence.comparisons if group.group == "excluded"), None)
        if is_unreliable(model, excluded):
            return None
        if patient is not None and model.eligibility(patient)[0].status == excluded.status:
            who, effect = _ON_SCREEN, Interval(*np.ravel(model.effect_estimate(patient)).tolist())
            moved = float(model.adjustment(patient)[0])
        elif group and not group.is_unreliable:
            who, effect = "excluded patients on average", group.selected or group.combined
            selection = model.evidence.selection
            moved = selection.moved[1].value if selection and selection.moved and not group.selected else math.nan
        else:
            return None
        point = tipping_points(model, Estimate(*np.array(astuple(effect))[:, None]), [excluded])
        return cls(model, who, effect, float(point[0]), moved)

    @property
    def sign(self) -> float:
        return math.copysign(1, self.effect.value)

    @property
    def bias(self) -> Interval | None:
        """As shown: by how much the cohort overstated this difference in the trial's patients."""
        bias = self.model.evidence.bias
        return bias and Terms(self.model.profile).scaled(bias, self.sign)

    @property
    def recorded(self) -> float:
        """As shown: how much adjusting took off this difference."""
        return -self.sign * Terms(self.model.profile).factor * self.moved

    @property
    def in_brief(self) -> str:
        found = "no clear result to lose"
        if not math.isnan(self.tipping_point):
            found = self.size(Terms(self.model.profile).factor * self.tipping_point)
        return f"For {self.who}, {found}. {self.adjusting}".strip()

    @property
    def adjusting(self) -> str:
        what = "the result" if self.who == _ON_SCREEN else "the records' estimate"
        return "" if math.isnan(self.moved) else f"Adjusting moved {what} by {self.size(self.recorded)}."

    def size(self, shown: float) -> str:
        terms = Terms(self.model.profile)
        decimals = terms.decimals(terms.scaled(self.effect))
        if round(shown, decimals) == 0:
            return f"less than {terms.with_unit(rounded(10.0**-decimals, decimals))}"
        return terms.with_unit(rounded(abs(shown), decimals))

    def __str__(self) -> str:
        terms, bias = Terms(self.model.profile), self.bias
        sentences = [f"For {self.who}, the effect is {terms.signed(self.effect)}."]
        if math.isnan(self.tipping_point):
            sentences.append("That interval already includes no difference, so there is no verdict to lose.")
        else:
            further = self.size(terms.factor * self.tipping_point)
            sentences.append(
                f"The tipping point is {further}: the verdict is lost if, in such people, the cohort overstates this "
                "difference by that much more than the result allows for."
            )
        sentences += filter(None, [self.adjusting])
        if bias is None:
            return " ".join(sentences)
        if bias.low <= 0 <= bias.high:
            sentences.append(f"In its own patients, the trial found no clear bias (at most {self.size(bias.high)}).")
        else:
            erred = "overstated" if bias.value > 0 else "understated"
            sentences.append(f"In its own patients, the trial found it {erred} by {self.size(bias.value)}.")
        return " ".join(sentences)
