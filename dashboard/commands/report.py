"""What `och fit` says of a study and of its checks."""

from collections.abc import Iterator

from dashboard.wording.checks import NOT_PROOF, VERDICT_NAMES, findings, trial_only
from dashboard.wording.methods import weights_in_words
from dashboard.wording.readback import read_back
from dashboard.wording.tipping import QUESTION, Stakes
from dashboard.wording.usability import ANSWERS, usability
from dashboard.wording.usability import QUESTION as CAN_IT_BE_USED
from och_core import Model, Study
from och_core.arrays import subsample
from och_core.domain.covariates import as_table
from och_core.patient_list import results_table

_MOST_ASKED = 100


def study_in_words(study: Study) -> Iterator[str]:
    """The page's read-back, then each outcome's count of patients and its notes."""
    yield from (f"{heading}: {text}" for heading, text in read_back(study))
    for each in (study, *study.others):
        profile, prefix = each.profile, f"{each.profile.outcome.name}: " * bool(study.others)
        flows = {"Trial": profile.trial_flow} | ({} if profile.trial_only else {"Cohort": profile.cohort_flow})
        counts = (f"{name}: {sum(f.analysed):,} of {f.in_file:,} patients analysed." for name, f in flows.items())
        yield from (prefix + text for text in (*counts, *each.notes))


def checks_in_words(model: Model, study: Study) -> Iterator[str]:
    for outcome, own in zip(model.outcomes, (study, *study.others), strict=True):
        yield f"\nChecks of {outcome.profile.outcome.name}"
        usable = usability(outcome)
        yield f"{CAN_IT_BE_USED} {usable.headline}"
        yield from (f"  {group.who}: {ANSWERS[group.tone]}. {group.why}" for group in usable.groups)
        if outcome.profile.trial_only:
            yield trial_only(outcome)
            continue
        yield from weights_in_words(outcome)
        for finding in findings(outcome):
            more = () if finding.tone == "passed" else (finding.detail, finding.advice)
            yield " ".join(filter(None, (f"{VERDICT_NAMES[finding.tone]}:", finding.question, finding.verdict, *more)))
        yield from _verdicts(outcome, own)
        if stakes := Stakes.of(outcome):
            yield f"{QUESTION} {stakes}"
    yield f"{NOT_PROOF}\n"


def _verdicts(outcome: Model, study: Study) -> Iterator[str]:
    """Who shows a verdict, as a list of patients words it, for some of the cohort on each side of the rules."""
    for who, is_in_group in (("not excluded", ~study.turned_away), ("excluded", study.turned_away)):
        if len(values := study.cohort.values[is_in_group]):
            patients = as_table(study.profile.covariates, values[subsample(len(values), _MOST_ASKED)])
            shares = results_table(outcome, patients)["verdict"].value_counts(normalize=True)
            yield f"Verdicts for {len(patients)} of the cohort's patients who are {who}:"
            yield from (f"  {share:4.0%} {verdict}" for verdict, share in shares.items() if share)
