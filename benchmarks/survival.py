"""Times to an event against a known truth, beside Cox models: ``python -m benchmarks.survival [--draws N]``.

With ``--rows 10000 100000 1000000`` it measures time and memory instead.
"""

import argparse
import time
import warnings
from itertools import count, product
from typing import Any

import numpy as np
import pandas as pd
from statsmodels.duration.hazard_regression import PHReg

from benchmarks.harness import Row, in_fresh_process, peak_megabytes, print_table, score_all
from och_core import InputWarning, Study, fit
from och_core.arrays import Floats
from och_core.domain.records import COMPETING
from och_core.domain.results import Estimate
from och_core.simulation.survival import AGE_LIMIT, HORIZON, ROLES, Confounding, Effect, World, people

_PATIENTS = 300
_TIMES = np.array([1.0, HORIZON])
_RIVALS = ("Cox, trial", "Cox, trial, by age", "Cox, cohort", "Cox, cohort, by age")
_COVERED = {"difference": "Covers: difference", "early": "at 2 years", "time": "time gained", "bands": "curves"}
_EFFECTS: tuple[Effect, ...] = ("holds", "fades", "reverses", "flips", "wanes", "varies")
_CONFOUNDING: tuple[Confounding, ...] = ("none", "hidden")
TABLES = {
    "Effects that hold, fade and reverse past the rule": [World(*case) for case in product(_EFFECTS[:3], _CONFOUNDING)],
    "Other effects": [World(*case) for case in product(_EFFECTS[3:], _CONFOUNDING)],
    "Where the assumptions fail": [
        World("fades", "by marker"),
        World("fades", "hidden", frail_drop_out=True),
        World("holds", "fit elderly"),
        World("reverses", "fit elderly"),
        World("fades", "by age"),
    ],
    "Less regular hazards, and late entry that nobody declared": [
        World("peaks"),
        World("fades", "hidden", uneven=True),
        World(late_entry=True),
    ],
}
# Each world, and the file, if any, that counts other deaths as drop-out.
_RECORDS: dict[str, tuple[World, str | None]] = {
    "Other deaths": (World("fades", other_deaths=1.0), None),
    "Other deaths, more on the drug; hidden confounding": (World("holds", "hidden", other_deaths=1.6), None),
    "Other deaths, coded in the cohort only": (World("fades", other_deaths=1.0), "trial"),
    "Other deaths, coded in the trial only": (World("fades", other_deaths=1.0), "cohort"),
    "Late entry": (World("fades", late_entry=True), None),
    "12 clusters": (World("fades", clusters=12), None),
    "12 clusters; hidden confounding": (World("holds", "hidden", clusters=12), None),
    **{
        f"Fit elderly, {share:.0%} of frailty recorded": (World("holds", "fit elderly", recorded=share), None)
        for share in (0.8, 0.5, 0.2)
    },
}
FIGURES = {"error": "Error", "covers": "Covers", "width": "Width", "risk": "Risk is off by", "bands": "Bands cover"}


def cox_effect(table: pd.DataFrame, patients: pd.DataFrame, by_age: bool) -> Floats:
    """The difference in the chance of no event by the horizon. With `by_age`, the hazard ratio follows age."""

    def design(rows: pd.DataFrame) -> Floats:
        columns = (rows[ROLES["covariates"]] - table[ROLES["covariates"]].mean()).assign(arm=rows["arm"])
        return (columns.assign(by_age=columns["arm"] * columns["age"]) if by_age else columns).to_numpy(dtype=float)

    # In whole months, which is many times quicker and moves the effect by a small fraction of a point.
    months = np.ceil(12 * table["years"].clip(upper=HORIZON)).to_numpy()
    events = (table["died"] * (table["years"] <= HORIZON)).to_numpy()
    coefficients = PHReg(months, design(table), events).fit().params
    at_risk = np.exp(design(table) @ coefficients) @ (months[:, None] >= np.unique(months))
    breslow = np.sum(events @ (months[:, None] == np.unique(months)) / at_risk)
    control, treated = (np.exp(-breslow * np.exp(design(patients.assign(arm=arm)) @ coefficients)) for arm in (0, 1))
    return treated - control


def _covers(estimate: Estimate, truth: Floats, column: int = -1) -> float:
    return float(np.mean((estimate.low[:, column] <= truth) & (truth <= estimate.high[:, column])))


def score(world: World, seed: int) -> list[Row]:
    """One draw, scored on new patients of whom the trial would have taken none."""
    trial, cohort = world.draw(seed)
    patients = people(np.random.default_rng([seed, 1]), _PATIENTS, youngest=AGE_LIMIT + 0.1)
    times = np.linspace(0, HORIZON, 51)
    control, treated = world.event_free(patients, times)
    truth = treated - control
    curves = fit(Study(trial, cohort, **ROLES)).survival(patients, [times[20], HORIZON])
    rivals = (cox_effect(table, patients, by_age) for table in (trial, cohort) for by_age in (False, True))
    effects = {"robust": curves.difference.value[:, -1], **dict(zip(_RIVALS, rivals, strict=True))}
    row = {name: np.mean((100 * (effect - truth[:, -1])) ** 2) for name, effect in effects.items()}
    row |= {
        "difference": _covers(curves.difference, truth[:, -1]),
        "early": _covers(curves.difference, truth[:, 20], column=0),
        "time": _covers(curves.time_gained, np.trapezoid(truth, times)),
        "bands": (_covers(curves.chances.control, control[:, -1]) + _covers(curves.chances.treated, treated[:, -1]))
        / 2,
        "width": 100 * np.mean(curves.difference.high[:, -1] - curves.difference.low[:, -1]),
    }
    return [{"world": name_of(world), **row}]


def name_of(world: World) -> str:
    flags = [name.replace("_", " ") for name in ("frail_drop_out", "uneven", "late_entry") if getattr(world, name)]
    return ", ".join([world.effect, world.confounding, *flags])


def judge(world: World, seed: int, roles: dict[str, Any], lacking: str | None = None) -> Row:
    """The difference and each arm's risk at the horizon, in 100; and the difference at one year."""
    files = dict(zip(("trial", "cohort"), world.draw(seed), strict=True))
    if lacking:
        files[lacking] = files[lacking].replace({"died": {COMPETING: 0}})
    patients = people(np.random.default_rng([seed, 1]), _PATIENTS, youngest=AGE_LIMIT + 0.1)
    early, truth = np.moveaxis(world.event_free(patients, _TIMES), 2, 0)
    with warnings.catch_warnings(action="ignore", category=InputWarning):
        curves = fit(Study(files["trial"], files["cohort"], **roles)).survival(patients, _TIMES)
    effect, low, high = (100 * part[:, -1] for part in curves.difference)
    return {
        "error": np.mean((effect - 100 * (truth[1] - truth[0])) ** 2),
        "early error": 1e4 * np.mean((curves.difference.value[:, 0] - (early[1] - early[0])) ** 2),
        "covers": _covers(curves.difference, truth[1] - truth[0]),
        "width": np.mean(high - low),
        "risk": 100 * np.abs(np.array([curves.control, curves.treated])[..., -1] - truth).mean(),
        "bands": np.mean([_covers(arm, own) for arm, own in zip(curves.chances, truth, strict=True)]),
    }


def figures(row: pd.Series) -> list[str]:
    return [f"{row[name]:.0%}" if name in ("covers", "bands") else f"{row[name]:.1f}" for name in FIGURES]


def score_records(name: str, seed: int) -> list[Row]:
    """With the columns that say how the records were kept, and without them."""
    world, lacking = _RECORDS[name]
    untold = judge(world, seed, ROLES | {"event_value": 1}, lacking)
    return [{"case": name, **judge(world, seed, world.roles, lacking), **{f"untold {k}": v for k, v in untold.items()}}]


def records(draws: int, first_seed: int, jobs: int) -> None:
    cases = [(name, seed) for (name, _), seed in zip(product(_RECORDS, range(draws)), count(first_seed))]
    means = score_all(score_records, cases, jobs).groupby("case", sort=False).mean()
    print(f"Records as registries keep them, {draws} draws each\n")
    print_table(
        ["Case", *FIGURES.values(), "Not told: error", "covers", "risk is off by"],
        (
            [
                name,
                *figures(row),
                f"{row['untold error']:.1f}",
                f"{row['untold covers']:.0%}",
                f"{row['untold risk']:.1f}",
            ]
            for name, row in means.iterrows()
        ),
    )


def accuracy(draws: int, first_seed: int, jobs: int) -> None:
    print("Among the excluded: the mean squared error of the difference in 100 at the horizon, then 95% intervals.\n")
    seeds = count(first_seed)
    for title, worlds in TABLES.items():
        scores = score_all(score, [(world, next(seeds)) for world in worlds for _ in range(draws)], jobs)
        means = scores.groupby("world", sort=False).mean()
        means.loc["All"] = means.mean()
        print(f"{title}, {draws} draws each\n")
        header = ["Effect, confounding", "robust", *_RIVALS, "Over Cox, trial", *_COVERED.values(), "Width"]
        print_table(header, ([name, *_cells(row)] for name, row in means.iterrows()))


def _cells(row: pd.Series) -> list[str]:
    errors = (f"{row[method]:.0f}" for method in ("robust", *_RIVALS))
    covered = (f"{row[what]:.0%}" for what in _COVERED)
    return [*errors, f"{row['robust'] / row[_RIVALS[0]]:.2f}", *covered, f"{row['width']:.0f}"]


def cost(rows: int, columns: int) -> list[str]:
    """Processor seconds of each stage, and the peak memory of them all, tables included."""
    trial, cohort = World("fades", "hidden", recorded=0.5).draw(0, cohort=rows)
    rng = np.random.default_rng(0)
    own = {
        f"measure {j} of {columns}": (cohort["frailty"] + 3 * rng.normal(size=rows)).astype("float32")
        for j in range(columns)
    }
    cohort = cohort.assign(**own)
    clock, names = [time.process_time()], list(own)
    del own
    study = Study(trial, cohort, **ROLES, adjust_for=names)
    clock.append(time.process_time())
    model = fit(study)
    clock.append(time.process_time())
    _ = model.evidence
    clock.append(time.process_time())
    model.effect_estimate(cohort)
    clock.append(time.process_time())
    return [f"{rows:,}", *(f"{seconds:.1f}" for seconds in np.diff(clock)), f"{peak_megabytes():.0f}"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--draws", type=int, default=20, help="for each world")
    parser.add_argument("--seed", type=int, default=0, help="of the first draw")
    parser.add_argument("--jobs", type=int, default=-1)
    parser.add_argument("--rows", type=int, nargs="+", help="sizes of cohort to time")
    parser.add_argument("--adjust", type=int, default=0, help="how many columns a timed cohort is adjusted for")
    parser.add_argument("--records", action="store_true", help="only competing events, late entry, clusters, adjusting")
    options = parser.parse_args()
    if options.rows:
        header = ["Cohort", "Study, s", "Fit, s", "Checks, s", "Answer for every row, s", "Peak MB"]
        print_table(header, [in_fresh_process(cost, rows, options.adjust) for rows in options.rows])
    else:
        for table in [records] if options.records else [accuracy, records]:
            table(options.draws, options.seed, options.jobs)


if __name__ == "__main__":
    main()
