"""Guess only what is safe, and offer the rest in order, with reasons."""

from och_core.clues import Survey
from och_core.suggesting.adjusters import offer_adjusters
from och_core.suggesting.covariates import offer_covariates
from och_core.suggesting.likely_outcomes import offer_baselines, offer_events, offer_outcomes
from och_core.suggesting.matching import counterpart, labels_in, unmatched_labels
from och_core.suggesting.offers import Offer, sure
from och_core.suggesting.rules import suggest_rules
from och_core.suggesting.suggester import Suggester, suggest
from och_core.suggesting.treatments import guess_arms, offer_treatments
from och_core.suggesting.visits import guess_patient, guess_visit_column, guess_visits

__all__ = [
    "Offer",
    "Suggester",
    "Survey",
    "counterpart",
    "guess_arms",
    "guess_patient",
    "guess_visit_column",
    "guess_visits",
    "labels_in",
    "offer_adjusters",
    "offer_baselines",
    "offer_covariates",
    "offer_events",
    "offer_outcomes",
    "offer_treatments",
    "suggest",
    "suggest_rules",
    "sure",
    "unmatched_labels",
]
