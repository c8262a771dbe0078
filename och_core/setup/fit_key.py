"""What in a set-up decides one outcome's fit."""

import hashlib
from dataclasses import replace

from och_core.domain.labels import name_key
from och_core.setup.issues import NAMES
from och_core.setup.mirroring import as_fitted
from och_core.setup.parts import SIDES, FileSetup, OutcomeColumns, Side
from och_core.setup.plain import PlainSetup


def fit_key(setup: PlainSetup, index: int) -> str:
    chosen = setup.outcomes[index]
    used = {side: {name_key(name) for name in setup.used_columns(side, index)} for side in SIDES}
    wordless = replace(chosen, name="", unit="", time_point="", better=None, kind="benefit", event_free="")
    wordless = replace(wordless, better_word="", competing_name="")
    rules = setup.plain_rules
    names = (*setup.covariates, *(name for rule in rules for name in rule.columns))
    about = [key for key in setup.confirmed if not key.startswith(f"{NAMES}:")]
    parts = (
        [_as_fitted(setup, side, used[side]) for side in SIDES],
        replace(wordless, cohort=OutcomeColumns()) if chosen.trial_only else wordless,
        [(name, setup.name_in("cohort", name), setup.column(name).categorical) for name in names],
        rules,
        setup.method,
        () if chosen.trial_only else setup.adjust_for,
        sorted(
            key for key in about if any(name_key(key).endswith(f": {name}") for name in used["trial"] | used["cohort"])
        ),
        *as_fitted(setup.published, setup.outcomes, index),
    )
    return hashlib.sha256(ascii(parts).encode()).hexdigest()[:16]


def _as_fitted(setup: PlainSetup, side: Side, used: set[str]) -> FileSetup:
    """A file's set-up without its words, and without what it says of other outcomes' columns."""
    file = setup.file(side)
    stems = tuple(f"{name.replace('=', ' ')}:" for name in used)
    answers = [
        (key, answer) for key, answer in file.reading.answers if ":" not in key or name_key(key).startswith(stems)
    ]
    return replace(
        file,
        recode=tuple(recode for recode in file.recode if name_key(recode.column) in used),
        multiply=tuple((name, factor) for name, factor in file.multiply if name_key(name) in used),
        bands=tuple((name, labels) for name, labels in file.bands if name_key(name) in used),
        or_more=tuple((name, top) for name, top in file.or_more if name_key(name) in used),
        reading=replace(file.reading, answers=tuple(sorted(answers))),
        source="",
    )
