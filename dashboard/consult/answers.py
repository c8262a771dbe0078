"""The core's answers for several consults at once, such as all the positions of one slider."""

import math
from collections.abc import Callable, Hashable, Sequence
from typing import Any, TypeVar

from dashboard.consult.outlook import Course, Outlook
from dashboard.consult.state import Consult, Values
from dashboard.consult.sweep import Sweep
from och_core import Model

T = TypeVar("T")


class Answers:
    """The core answers for forty patients almost as fast as for one. So the first consult to ask a question has
    it answered for all that will ask the same, and nothing is computed that no view shows.
    """

    def __init__(self, model: Model, consults: Sequence[Consult]) -> None:
        self.model, self._consults = model, consults
        self._known: dict[Hashable, dict[Values, Any]] = {}

    def outlook(self, consult: Consult, outcome: int, pinned: bool = False) -> Outlook:
        def answer(patients: list[Values]) -> list[Outlook]:
            model, goal = self._at_time(consult, outcome), consult.goals[outcome]
            courses = self._courses(outcome, patients) if model.profile.follow_up else None
            return Outlook.of_each(model, self.model.sliders, patients, goal, consult.is_detailed, courses)

        def question(asking: Consult) -> Hashable:
            return "outlook", outcome, pinned, asking.goals[outcome], asking.times[outcome], asking.is_detailed

        def patient(asking: Consult) -> Values:
            return asking.pinned if pinned and asking.pinned else asking.values

        return self._shared(consult, question, patient, answer)

    def sweep(self, consult: Consult) -> Sweep:
        def answer(patients: list[Values]) -> list[Sweep]:
            model = self._at_time(consult, consult.outcome)
            return Sweep.of_each(model, self.model.sliders, patients, consult.along, consult.single_sources)

        def question(asking: Consult) -> Hashable:
            return "sweep", asking.outcome, asking.times[asking.outcome], asking.along, asking.single_sources

        def held(asking: Consult) -> Values:
            return tuple(math.nan if j == asking.along else value for j, value in enumerate(asking.values))

        return self._shared(consult, question, held, answer)

    def _courses(self, outcome: int, patients: list[Values]) -> list[Course]:
        """They are the same at whichever time is asked about."""
        known = self._known.setdefault(("course", outcome), {})
        if new := [patient for patient in patients if patient not in known]:
            known.update(zip(new, Course.of_each(self.model.outcomes[outcome], self.model.sliders, new), strict=True))
        return [known[patient] for patient in patients]

    def _at_time(self, consult: Consult, outcome: int) -> Model:
        model, time = self.model.outcomes[outcome], consult.times[outcome]
        return model if time is None else model.at_time(time)

    def _shared(
        self,
        consult: Consult,
        question: Callable[[Consult], Hashable],
        patient: Callable[[Consult], Values],
        answer: Callable[[list[Values]], list[T]],
    ) -> T:
        asked = question(consult)
        if patient(consult) not in self._known.setdefault(asked, {}):
            patients = list(dict.fromkeys(patient(c) for c in (consult, *self._consults) if question(c) == asked))
            self._known[asked].update(zip(patients, answer(patients), strict=True))
        return self._known[asked][patient(consult)]
