"""A study whose checks came out as a test needs them."""

from dataclasses import replace
from types import SimpleNamespace

from och_core.checks.evidence import SelectionCheck

CHECKS = ("hull", "selection", "rehearsal", "overlap", "curves")


def with_verdicts(evidence, **verdicts):
    """Every check that is not named has passed."""
    evidence = replace(evidence, selection=evidence.selection or SelectionCheck(None, ()))
    verdicts = dict.fromkeys(CHECKS, "passed") | verdicts
    return replace(evidence, **{name: replace(getattr(evidence, name), verdict=v) for name, v in verdicts.items()})


def judged(model, method="robust", **verdicts):
    evidence = with_verdicts(model.evidence, **verdicts)
    return SimpleNamespace(method=method, profile=model.profile, evidence=evidence, warnings=())
