"""A set-up's issues as text, each with the options that settle it."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

from dashboard.commands.answers import Flag, Replay, flags_between, outcome_prefix, typed
from och_core import Setup
from och_core.building.naming import Files
from och_core.errors import quoted
from och_core.once import once
from och_core.setup import Issue
from och_core.suggesting import Offer, Suggester, offer_events, offer_outcomes, offer_treatments

Answer = tuple[str, list[Flag]]

_HEADINGS = {"needed": "Needed", "problem": "Problem", "question": "Question", "warning": "Warning"}
_MOST_OFFERED = 4
_MOST_ANSWERS = 12


class Asker:
    """Puts issues to someone at the command line."""

    def __init__(self, setup: Setup, files: Files, replay: Replay) -> None:
        self.setup, self.files, self.replay = setup, files, replay

    def texts(self, issues: Iterable[Issue]) -> list[str]:
        """One option usually settles both files, so the cohort's need is left out while the trial has the same."""
        issues = list(issues)
        needed = {
            (i.place.control, i.place.outcome) for i in issues if (i.severity, i.place.side) == ("needed", "trial")
        }
        kept = (
            issue
            for issue in issues
            if (issue.severity, issue.place.side) != ("needed", "cohort")
            or (issue.place.control, issue.place.outcome) not in needed
        )
        # Two files' questions that have the very same answers are one.
        texts: dict[str, str] = {}
        for issue in kept:
            text = self._text(issue)
            texts.setdefault((issue.options and text.partition("\n    --")[2]) or text, text)
        return list(texts.values())

    def _text(self, issue: Issue) -> str:
        options = (*issue.options[:-1][: _MOST_ANSWERS - 1], *issue.options[-1:])
        answers = [
            (one.label, flags_between(self.setup, Setup.of(one.setup).completed(), self.replay)) for one in options
        ]
        answers = [*self._likely(issue), *answers]
        lines = (f"    {typed(flags)}    {meaning}".rstrip() for meaning, flags in answers if flags)
        return "\n".join([f"{_HEADINGS[issue.severity]}: {issue.text}", *lines])

    def adjusting(self) -> list[str]:
        """The cohort's own columns that matter most, if none is adjusted for yet. It is an offer, not a question."""
        offers = [] if self.setup.adjust_for else self._suggester.adjusters(self.setup)
        if not (safe := [offer for offer in offers if offer.sure]):
            return []
        flags = flags_between(
            self.setup, replace(self.setup, adjust_for=tuple(one.column for one in safe)), self.replay
        )
        why = "; ".join(f"'{offer.column}' ({offer.reason})" for offer in safe[:_MOST_OFFERED])
        return [f"Advice: Adjust for what the cohort recorded before treatment: {why}.\n    {typed(flags)}"]

    @once
    def _suggester(self) -> Suggester:
        return Suggester(self.files.tables["trial"], self.files.tables["cohort"], randomised=not self.setup.published)

    def _likely(self, issue: Issue) -> Iterator[Answer]:
        """The answers that take a name or a value of the user's choosing, with the likeliest ones."""
        place = issue.place
        if issue.severity == "needed":
            yield from self._needed(issue)
        elif place.control == "names" and place.column == self.setup.treatment:
            yield "", [("--control-name", "NAME"), ("--treated-name", "NAME")]
        elif place.control == "levels" and issue.blocks:
            prefix = outcome_prefix(self.setup, place.outcome or 0)
            yield "Put them in order", [("--outcome-levels", f"{prefix}LOWEST,...,HIGHEST")]
            yield "Count some as yes", [("--outcome-yes", f"{prefix}LABELS")]
        elif place.control == "names" and place.column is None:
            yield "", [("--competing-name", f"{outcome_prefix(self.setup, place.outcome or 0)}NAME")]
        elif place.control == "names":
            yield "Name each code, such as sex:1=Male", [("--code-name", f"{place.column}:CODE=NAME")]
        elif place.side == "cohort" and place.control != "adjust" and "has no column" in issue.text:
            if not self.setup.published:
                yield "If the cohort has it under another name", [("--cohort-column", "TRIAL=COHORT")]
            if place.control == "outcome" and place.outcome:
                name = outcome_prefix(self.setup, place.outcome).removesuffix(":")
                yield "If only the trial recorded it", [("--trial-only", name)]
        elif place.side == "cohort" and place.control == "arms" and issue.blocks:
            yield "If it labels them otherwise", [("--cohort-control", "LABEL"), ("--cohort-treated", "LABEL")]

    def _needed(self, issue: Issue) -> Iterator[Answer]:
        place, setup, trial = issue.place, self.setup, self._suggester.trial
        file = setup.file(place.side or "trial")
        if place.control == "treatment":
            yield from _offered("--treatment", [offer for offer in offer_treatments(trial) if offer.sure])
        elif place.control == "arms":
            flag = f"--{'cohort-' * (place.side == 'cohort')}{'control' if 'control' in issue.text else 'treated'}"
            labels = self.files.labels(place.side or "trial", file.treatment)
            yield f"It holds {quoted(labels, 8)}" if labels else "", [(flag, "LABEL")]
        elif place.control == "visits":
            yield f"It holds {quoted(self.files.labels(place.side or 'trial', file.visit), 8)}", [("--after", "LABEL")]
        elif place.control == "outcome":
            offers = offer_outcomes(trial, setup.treatment)[:_MOST_OFFERED]
            for offer in offers or [Offer("COLUMN", "")]:
                named = {"--outcome": offer.column, "--baseline": offer.baseline, "--event": offer.event}
                yield _sentence(offer.reason), [(flag, name) for flag, name in named.items() if name]
        elif place.control == "event":
            column = setup.outcomes[place.outcome or 0].trial.column
            offers = offer_events(trial, column)[:2] if column is not None and column in trial else []
            yield from _offered("--event", offers, outcome_prefix(setup, place.outcome or 0))
        elif place.control == "covariates":
            safe = [offer.column for offer in self._suggester.covariates(setup) if offer.sure]
            yield "Known before treatment" * bool(safe), [("--covariates", ",".join(safe) or "COLUMNS")]


def _offered(flag: str, offers: list[Offer], prefix: str = "") -> Iterator[Answer]:
    for offer in offers or [Offer("COLUMN", "")]:
        yield _sentence(offer.reason), [(flag, prefix + offer.column)]


def _sentence(reason: str) -> str:
    return reason[:1].upper() + reason[1:]
