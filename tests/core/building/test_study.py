import numpy as np
import pandas as pd
import pytest

from och_core import InputError, Rule, fit


def by_visit(table):
    long = table.assign(id=range(len(table))).melt(["id", "age", "sex", "arm"], var_name="visit", value_name="score")
    return long.sample(frac=1, random_state=0)


VISITS = {"outcome": "score", "baseline": None, "time": "visit", "before": "week_0", "after": "week_12"}


def same_rows(first, second):
    return all(
        np.array_equal(getattr(getattr(first, side), part), getattr(getattr(second, side), part), equal_nan=True)
        for side in ("trial", "cohort")
        for part in ("x", "arm", "before", "after")
    )


def test_one_row_per_visit_is_the_same_study_as_one_per_patient(clinic):
    trial, cohort = clinic.tables()
    assert same_rows(clinic.study(by_visit(trial), by_visit(cohort), patient="id", **VISITS), clinic.study())


def test_row_order_plays_no_part(clinic):
    shuffled = (table.sample(frac=1, random_state=1) for table in clinic.tables())
    assert same_rows(clinic.study(*shuffled), clinic.study())


def test_the_cohort_may_spell_columns_and_labels_its_own_way(clinic):
    _, cohort = clinic.tables()
    cohort = cohort.assign(arm=(cohort["arm"] == "Drug") * 1.0, sex=cohort["sex"].map({"F": "woman", "M": " m"}))
    study = clinic.study(
        cohort=cohort.rename(columns={"arm": "rx", "age": " AGE "}),
        cohort_columns={"arm": "rx"},
        cohort_arms=(0, 1),
        recode={"sex": {"woman": "F"}},
    )
    assert same_rows(study, clinic.study())


def test_accents_match_however_they_are_encoded(clinic):
    trial, cohort = clinic.tables()
    study = clinic.study(trial.replace("F", "Fe\u0301minin"), cohort.replace("F", "F\u00e9minin"))
    assert same_rows(study, clinic.study())


def test_a_patient_with_repeated_rows_counts_once(clinic):
    trial, cohort = (table.assign(id=range(len(table))) for table in clinic.tables())
    study = clinic.study(pd.concat([trial, trial]), cohort, patient="id")
    assert same_rows(study, clinic.study())
    assert "240 patients of the trial have repeated rows" in " ".join(study.warnings)


def test_everyone_is_accounted_for(clinic):
    trial, _ = clinic.tables()
    trial.loc[:9, "arm"] = "Third"
    trial.loc[10:29, "week_12"] = np.nan
    trial.loc[30:36, "sex"] = None
    flow = clinic.study(trial, rules=["age above 50"]).profile.trial_flow

    def per_arm(rows):
        return tuple(int((rows & (trial["arm"] == arm)).sum()) for arm in ("Placebo", "Drug"))

    young = trial["age"] <= 50
    assert flow.other_arm == 10
    assert flow.removed_by_rule == (per_arm(~young),)
    assert flow.missing_outcome == per_arm(young & trial["week_12"].isna())
    assert flow.missing_covariate == per_arm(young & trial["sex"].isna())
    assert flow.analysed == per_arm(young & trial["week_12"].notna())


def test_rules_narrow_the_trial_and_only_mark_the_cohort(clinic):
    _, cohort = clinic.tables()
    study = clinic.study(rules=[Rule("age", "above", 50), "sex is M"])
    assert study.trial.values[:, 0].max() == 50
    assert len(study.cohort) == len(cohort)
    assert study.turned_away.sum() == ((cohort["age"] > 50) | (cohort["sex"] == "M")).sum()


@pytest.mark.parametrize(
    ("values", "kind"),
    [([0, 1], "binary"), (["no", "yes"], "binary"), ([0, 1, 2, 3, 4], "ordinal"), (range(28), "continuous")],
)
def test_outcome_type_is_detected(clinic, values, kind):
    tables = (table.assign(week_12=np.resize(list(values), len(table))) for table in clinic.tables())
    assert clinic.study(*tables, baseline=None).profile.scale.type == kind


def test_outcome_type_can_be_overridden(clinic):
    tables = (table.round() for table in clinic.tables())
    assert clinic.study(*tables, outcome_type="ordinal").profile.scale.is_discrete


def setting(column, rows, value):
    return lambda table: table.assign(**{column: table[column].astype(object).mask(table.index < rows, value)})


REFUSALS = {
    "absent arm": ("cohort", lambda t: t[t["arm"] == "Drug"], ["cohort", "'arm'", "'Placebo'", "'Drug'"]),
    "small arm": ("trial", lambda t: pd.concat([t[t["arm"] == "Drug"], t[t["arm"] != "Drug"][:3]]), ["too small"]),
    "other labels": ("cohort", lambda t: t.assign(sex=t["sex"].map({"F": "w", "M": "h"})), ["'sex'", "'w'", "'F'"]),
    "text in numbers": ("trial", setting("age", 2, "forty"), ["trial", "'age'", "'forty'", "Replace"]),
    "infinity": ("cohort", setting("week_12", 1, np.inf), ["cohort", "'week_12'", "infinite"]),
    "constant outcome": ("trial", lambda t: t.assign(week_12=4), ["trial", "'week_12'", "constant"]),
    "covariate lacking": ("cohort", lambda t: t.drop(columns="sex"), ["cohort", "no column 'sex'"]),
    "no rows": ("trial", lambda t: t[:0], ["trial", "no rows"]),
}


@pytest.mark.parametrize(("where", "spoil", "words"), REFUSALS.values(), ids=REFUSALS)
def test_bad_input_is_refused_by_name(clinic, where, spoil, words):
    tables = dict(zip(("trial", "cohort"), clinic.tables(), strict=True))
    with pytest.raises(InputError) as refusal:
        clinic.study(**{where: spoil(tables[where])})
    assert [word for word in words if word not in str(refusal.value)] == []


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"covariates": []}, "No covariates"),
        ({"covariates": ["age", "week_12"]}, "used twice"),
        ({"cohort_columns": {"age": "week_12"}}, "cohort's column 'week_12' is used twice"),
        ({"patient": "mrn"}, "no column 'mrn'"),
        ({"arm_names": ("Same", "Same")}, "different names"),
        ({"treated": "placebo"}, "two different arms"),
        ({"rules": ["age over the hill"]}, "Cannot read the rule"),
        ({"rules": ["sex above 3"]}, "'is' or 'is not'"),
        ({"rules": ["age above 10"]}, "loosen them"),
        ({"bounds": (0, 10)}, "outside its bounds"),
        ({"outcome_type": "binary"}, "at most 2"),
        ({"covariates": [f"x{j}" for j in range(61)]}, "at most 60"),
    ],
)
def test_bad_settings_are_refused(clinic, changes, message):
    with pytest.raises(InputError, match=message):
        clinic.study(**changes)


def numbered(table):
    return table.assign(code=np.arange(len(table)))


def dated(table):
    return table.assign(seen=pd.date_range("2020-01-01", periods=len(table)))


def losing_drug_outcomes(table):
    return table.assign(week_12=table["week_12"].mask((table["arm"] == "Drug") & (table.index % 3 == 0)))


WARNINGS = {
    "units": (lambda t, c: (t, c.assign(age=c["age"] * 12)), {}, "different units"),
    "identifier": (lambda t, c: (numbered(t), numbered(c)), {"covariates": ["age", "code"]}, "an identifier"),
    "date": (lambda t, c: (dated(t), dated(c)), {"covariates": ["age", "seen"]}, "is a date"),
    "same file": (lambda t, c: (t, t), {}, "same file given twice"),
    "repeats": (lambda t, c: (t.assign(id=t.index // 2), c), {}, "repeats values of 'id'"),
    "category": (lambda t, c: (t, setting("sex", 20, "X")(c)), {}, "Only the cohort has 'X'"),
    "slip in an arm": (lambda t, c: (setting("arm", 2, "Drug.")(t), c), {}, "2 rows with the arm 'Drug.'"),
    "outlier": (lambda t, c: (t, setting("week_12", 1, 3_000)(c)), {}, "Check the extreme values"),
    "drop-out": (lambda t, c: (losing_drug_outcomes(t), c), {}, "missing much more in one arm"),
    "assumption 3": (lambda t, c: (t, c), {"covariates": ["age"], "rules": ["sex is M"]}, "assumption 3"),
}


@pytest.mark.parametrize(("spoil", "changes", "words"), WARNINGS.values(), ids=WARNINGS)
def test_what_is_probably_wrong_gets_a_warning(clinic, spoil, changes, words):
    assert words in " ".join(clinic.study(*spoil(*clinic.tables()), **changes).warnings)


def test_a_clean_study_gets_no_warning(clinic):
    assert clinic.study().warnings == ()


DEGENERATE = {
    "constant covariate": lambda t: t.assign(age=50),
    "no change": lambda t: t.assign(week_12=t["week_0"]),
    "no noise": lambda t: t.assign(week_0=t["age"] * 0.5, week_12=t["age"] * 0.5 + (t["arm"] == "Drug")),
    "tiny": lambda t: t.groupby("arm").head(5),
    "huge numbers": lambda t: t.assign(week_0=t["week_0"] * 1e9, week_12=t["week_12"] * 1e9, age=t["age"] * 1e-6),
    "rare event": lambda t: t.assign(week_0=0, week_12=(t.index < 2) * 1),
}


@pytest.mark.parametrize("method", ["robust", "och2"])
@pytest.mark.parametrize("change", DEGENERATE.values(), ids=DEGENERATE)
def test_degenerate_but_legal_input_gets_an_answer(clinic, change, method):
    trial, cohort = map(change, clinic.tables(trial_size=60, cohort_size=150))
    model = fit(clinic.study(trial, cohort), method)
    densities = model.densities(cohort[:5])
    assert np.isfinite(model.effect_estimate(cohort[:5])).all()
    assert densities.treated @ densities.cell_widths == pytest.approx(1)
    assert np.isfinite(model.evidence.hull.effect.excess)
