"""The checks name covariates, so they must follow when a study's words change."""

from dataclasses import replace

from och_core.checks.evidence import Evidence
from och_core.domain.profile import Profile


def reword_evidence(evidence: Evidence, old: Profile, new: Profile) -> Evidence:
    """The same findings, in the words of `new`."""
    words = dict(zip(_phrases(old), _phrases(new), strict=True))
    balance = tuple(replace(row, label=words.get(row.label, row.label)) for row in evidence.overlap.balance)
    if rehearsal := evidence.rehearsal:
        subject, _, cut = rehearsal.edge.rpartition(" ")
        rehearsal = replace(rehearsal, edge=words.get(rehearsal.edge) or f"{words.get(subject, subject)} {cut}")
    return replace(evidence, overlap=replace(evidence.overlap, balance=balance), rehearsal=rehearsal)


def _phrases(profile: Profile) -> list[str]:
    phrases = [f"{profile.outcome.name} before treatment"]
    for covariate in profile.covariates:
        label = covariate.label
        phrases += [label, f"{label} above", f"{label} below"]
        phrases += [f"{label}{joint}{level}" for level in covariate.levels for joint in (": ", " is ")]
    return phrases
