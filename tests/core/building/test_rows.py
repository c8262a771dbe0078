"""A row that is not one independent patient. Each study must end up as that of its plain twin."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from och_core import InputError, InputWarning, Setup
from och_core.setup import Place

ROLES = {"treatment": "arm", "control": "Placebo", "treated": "Drug", "covariates": ["age", "sex"]}
SCORE = {"outcome": "score", "higher_is_better": True}
TIME = {"outcome": "days", "event": "died", "horizon": 730}
either_name = pytest.mark.parametrize("named", [True, False], ids=["usual names", "other names"])


def people(seed, count, tag):
    rng = np.random.default_rng(seed)
    age, treated = rng.integers(40, 80, count), rng.random(count) < 0.5
    dies, leaves = np.ceil(rng.exponential(1200 + 600 * treated)), rng.integers(800, 1500, count)
    return pd.DataFrame(
        {
            "id": [f"{tag}{number}" for number in range(count)],
            "age": age,
            "sex": rng.choice(["F", "M"], count),
            "arm": np.where(treated, "Drug", "Placebo"),
            "score": (age / 2 + 4 * treated + rng.normal(0, 8, count)).round(2),
            "days": np.minimum(dies, leaves).astype(int),
            "died": (dies <= leaves) * 1,
        }
    )


TRIAL, COHORT = people(0, 200, "T"), people(1, 400, "C")


def review(trial=TRIAL, cohort=COHORT, roles=SCORE, **changes):
    return Setup.from_keywords(trial, cohort, **ROLES | roles | changes).review(trial, cohort)


def questions(reviewed):
    return [issue for issue in reviewed.issues if issue.severity != "warning"]


def answered(reviewed, label, trial, cohort=COHORT):
    """The review once every question that has an answer with these words has been given it."""
    while options := [
        o for issue in reviewed.issues for o in issue.options if label in o.label and issue.severity != "warning"
    ]:
        reviewed = options[0].setup.review(trial, cohort)
    return reviewed


def assert_same(study, twin):
    for side in ("trial", "cohort"):
        for part in ("x", "arm", "after", "event", "entry"):
            np.testing.assert_array_equal(getattr(getattr(study, side), part), getattr(getattr(twin, side), part))
        assert getattr(study.profile, f"{side}_flow") == getattr(twin.profile, f"{side}_flow")


def shuffled(table):
    return table.sample(frac=1, random_state=0)


def in_periods(table, start="tstart", every=365):
    rows = table.loc[table.index.repeat(np.ceil(table["days"] / every).astype(int))].reset_index(drop=True)
    begins = every * rows.groupby("id").cumcount()
    ends = np.minimum(rows["days"], begins + every)
    return rows.assign(**{start: begins}, days=ends, died=rows["died"] * (ends == rows["days"])).drop(columns="score")


@pytest.mark.parametrize("roles", [SCORE, TIME, {"outcome": "died", "higher_is_better": False}])
def test_plain_files_draw_no_question(roles):
    rng = np.random.default_rng(0)

    def with_more(table):
        count, treated = len(table), table["arm"] == "Drug"
        more = {"site": np.arange(count) % 10, "N": rng.integers(0, 4, count), "born": 2020 - table["age"]}
        more |= {"dose": treated * rng.choice([5, 10, 20, 40], count), "weight": rng.normal(75, 12, count).round(1)}
        more |= {"IMP": 1 + treated, "imputation": np.arange(count) % 9 == 0, "codes": [[1, 2]] * count}
        return table.assign(**more, id=np.arange(count))

    assert review(with_more(TRIAL), with_more(COHORT), roles).issues == ()
    assert review(with_more(TRIAL).drop(columns="id"), with_more(COHORT).drop(columns="id"), roles).issues == ()


@pytest.mark.parametrize("identifier", ["id", "q1", None])
@pytest.mark.parametrize("order", [shuffled, pd.DataFrame.copy])
def test_periods_are_joined_and_asked_about(identifier, order):
    tables = [order(in_periods(table, "q2")).rename(columns={"id": identifier or "id"}) for table in (TRIAL, COHORT)]
    tables = [table if identifier else table.drop(columns="id") for table in tables]
    asked, twin = review(*tables, TIME), review(roles=TIME).study
    assert [issue.place for issue in questions(asked)] == [Place("entry", side, 0) for side in ("trial", "cohort")]
    assert_same(asked.study, twin)
    joined = answered(asked, "Join", *tables)
    assert not questions(joined) and joined.study.setup.cohort.patient == identifier
    assert_same(joined.study, twin)


def test_periods_may_count_from_day_one_and_in_another_unit():
    cohort = in_periods(COHORT).eval("tstart = tstart + 1").rename(columns={"days": "t"})
    trial = TRIAL.assign(days=TRIAL["days"] / 7).rename(columns={"days": "t"})
    units = TIME | {"outcome": "t", "unit": "weeks", "cohort_unit": "days", "horizon": 100}
    assert_same(review(trial, cohort, units).study, review(trial, COHORT.rename(columns={"days": "t"}), units).study)


def test_joined_periods_keep_a_late_entry_and_end_at_an_event_or_a_gap():
    odd = [("a", 100, 200, 0), ("a", 200, 301, 1), ("a", 301, 900, 0), ("b", 0, 302, 0), ("b", 600, 700, 1)]
    odd = pd.DataFrame(odd, columns=["id", "tstart", "days", "died"]).assign(age=99, sex="F", arm="Drug")
    study = review(TRIAL, pd.concat([odd, in_periods(COHORT)]), TIME, entry="tstart", patient="id").study
    own = study.cohort[study.cohort.values[:, 0] == 99]
    assert np.column_stack([own.entry, own.after, own.event]).tolist() == [[100, 301, 1], [0, 302, 0]]
    assert "first gap for 1 patient" in " ".join(study.notes)


def test_late_entries_on_round_days_are_not_taken_for_periods():
    cohort = (
        people(2, 3000, "C")
        .drop(columns="id")
        .assign(age=lambda t: t["age"] // 20, years=lambda t: t["days"] // 365 + 1)
    )
    cohort["entered"] = (cohort.index % 10 == 0) * (cohort["years"] - 1) * (cohort["years"] > 3)
    trial = TRIAL.assign(age=TRIAL["age"] // 20, years=TRIAL["days"] // 365 + 1)
    assert len(review(trial, cohort, TIME, outcome="years", horizon=2, entry="entered").study.cohort) == 3000


@pytest.mark.parametrize("identified", [True, False])
def test_a_change_of_treatment_is_a_question(identified):
    cohort = in_periods(COHORT)
    switches = (cohort["arm"] == "Placebo") & (cohort["tstart"] >= 365) & (cohort["sex"] == "F")
    cohort = cohort.assign(arm=cohort["arm"].mask(switches, "Drug")).drop(columns=[] if identified else "id")
    changed = (COHORT["arm"] == "Placebo") & (COHORT["days"] > 365) & (COHORT["sex"] == "F")
    asked = review(TRIAL, cohort, TIME, entry="tstart")
    assert [f"for {changed.sum()} patients" in issue.text for issue in questions(asked)] == [True]
    assert_same(answered(asked, "first 'arm'", TRIAL, cohort).study, review(roles=TIME).study)

    ended = COHORT.assign(days=COHORT["days"].mask(changed, 365), died=COHORT["died"].mask(changed, 0))
    assert_same(answered(asked, "End follow-up", TRIAL, cohort).study, review(TRIAL, ended, TIME).study)
    later = answered(asked, "landmark at time 365", TRIAL, cohort).study.profile.cohort_flow.analysed
    assert later[1] == ((COHORT["days"] > 365) & (changed | (COHORT["arm"] == "Drug"))).sum()


@pytest.mark.parametrize("identifier", ["id", "q1", None])
def test_a_row_for_each_type_of_event(identifier):
    def stacked(table):
        sooner = table.assign(days=table["days"] // 2 + 1, died=table.index % 2, q7=1)
        both = pd.concat([sooner, table.assign(q7=2)]).drop(columns="score")
        return shuffled(both.rename(columns={"id": identifier}) if identifier else both.drop(columns="id"))

    tables = [stacked(table) for table in (TRIAL, COHORT)]
    for asked in (review(*tables, TIME), review(*tables, TIME, patient=identifier)):
        assert "'1', '2' in 'q7'" in questions(asked)[0].text
        kept = answered(asked, "Keep only '2'", *tables)
        assert not questions(kept)
        assert_same(kept.study, review(roles=TIME).study)


def test_two_eyes_may_be_clusters():
    other = TRIAL.assign(eye="right", score=TRIAL["score"].to_numpy()[::-1])
    trial = pd.concat([TRIAL.assign(eye="left"), other])
    reviewed = answered(review(trial), "in clusters of 'id'", trial)
    assert not questions(reviewed) and reviewed.study.profile.clusters[0] == len(TRIAL)


@either_name
def test_counts_of_patients(named):
    name, roles = "Freq" if named else "q3", {"outcome": "died", "higher_is_better": False}
    plain = [table.assign(age=table["age"] // 10 * 10)[["age", "sex", "arm", "died"]] for table in (TRIAL, COHORT)]
    tables = [table.value_counts().rename(name).reset_index() for table in plain]
    asked = review(*tables, roles)
    assert [issue.place for issue in questions(asked)] == [Place("weight", "trial"), Place("weight", "cohort")]
    for counted in (answered(asked, "counts the", *tables), review(*tables, roles, weight=name)):
        assert counted.issues == ()
        assert_same(counted.study, review(*plain, roles).study)


@pytest.mark.parametrize(("name", "weights"), [("w", [0.5, 1.5]), ("survey_weight", [2, 3]), ("iptw", [1.2, 4.5])])
def test_sampling_weights_are_not_counts(name, weights):
    cohort = COHORT.assign(**{name: np.resize(weights, len(COHORT))})
    for asked in (review(cohort=cohort), review(cohort=cohort, weight=name)):
        assert ["not counts of patients" in issue.text for issue in questions(asked)] == [True]
        assert_same(asked.study, review().study)
        assert answered(asked, "each row is one patient", TRIAL, cohort).issues == ()


def test_large_counts_beside_exact_measurements_are_doubted():
    (question,) = questions(review(cohort=COHORT.assign(q=7), weight="q"))
    assert "looks like weights" in question.text


@pytest.mark.parametrize(("count", "message"), [(-1, "'-1', which is no"), (np.nan, "'blank'"), (1e6, "400,000,000")])
def test_impossible_counts_are_refused_with_a_way_on(count, message):
    problem = review(cohort=COHORT.assign(n=count), weight="n").issues[0]
    assert problem.blocks and message in problem.text and problem.place == Place("weight", "cohort")
    assert problem.options[0].setup.cohort.weight is None


@either_name
def test_clusters_are_found_by_their_one_treatment(named):
    name, group = "practice" if named else "q4", TRIAL.index % 12
    trial = TRIAL.assign(**{name: group}, arm=np.where(group % 2, "Drug", "Placebo"))
    asked = review(trial)
    assert [issue.place for issue in questions(asked)] == [Place("cluster", "trial")]
    allowed = answered(asked, "Allow for", trial)
    assert allowed.issues == () and allowed.study.profile.clusters == (12, 0)
    assert answered(asked, "independent", trial).issues == ()


@either_name
@pytest.mark.parametrize("has_original", [True, False])
def test_stacked_imputations(named, has_original):
    name, is_blank = "Imputation_" if named else "q5", TRIAL.index % 4 == 0
    copies = [TRIAL.assign(score=TRIAL["score"] + is_blank * (copy - 1), **{name: copy}) for copy in (1, 2, 3)]
    original = TRIAL.assign(score=TRIAL["score"].mask(is_blank))
    trial = pd.concat([original.assign(**{name: 0})] * has_original + copies).drop(columns="id")
    asked = review(trial)
    assert ["3 imputed copies" in issue.text for issue in questions(asked)] == [True]
    kept = answered(asked, "the original rows" if has_original else "one copy", trial)
    assert not questions(kept)
    assert_same(kept.study, review(original if has_original else TRIAL).study)
    assert ("too narrow" in " ".join(kept.study.warnings)) == (named and not has_original)
    restored = answered(asked, "original rows", trial)
    assert restored.issues == ()
    assert_same(restored.study, review(original).study)


@either_name
def test_repeated_patients_are_a_question(named):
    name = "id" if named else "q6"
    trial = pd.concat([TRIAL.assign(score=TRIAL["score"] + step) for step in (-1, 1)]).rename(columns={"id": name})
    asked = review(trial)
    assert [issue.place for issue in questions(asked)] == [Place("patient", "trial")]
    with pytest.warns(InputWarning, match=f"400 rows have 200 different.*patient='{name}'"):
        asked.study.warn()
    once = answered(answered(asked, "identifies patients", trial), "Average", trial)
    assert not questions(once)
    assert np.sort(once.study.trial.after) == pytest.approx(np.sort(TRIAL["score"]))


def test_exact_copies_can_be_counted_once():
    trial = pd.concat([TRIAL, TRIAL[:50]]).drop(columns="id")
    once = answered(review(trial), "equal rows once", trial)
    assert once.issues == ()
    assert_same(once.study, review().study)


@pytest.mark.parametrize("how", ["the values of 'id'", "equal rows"])
def test_the_trials_patients_are_left_out_of_the_cohort(how):
    is_identified = how != "equal rows"
    # A registry's own measurement differs, and so does the age that it gives.
    again = TRIAL.assign(score=TRIAL["score"] + 0.37, age=TRIAL["age"] + 1) if is_identified else TRIAL.assign(id=None)
    reviewed = review(cohort=shuffled(pd.concat([COHORT, again[:120]])))
    assert_same(reviewed.study, review().study)
    assert reviewed.study.notes == (f"Left out 120 patients of the cohort who are in the trial too, as {how} show.",)


def test_the_same_file_twice_is_a_question():
    assert ["same file given twice" in issue.text for issue in questions(review(TRIAL, TRIAL))] == [True]


def test_recorded_columns_and_clusters_keep_a_fixed_order():
    halves = np.arange(len(COHORT)) % 2
    cohort = COHORT.assign(age=60, u=halves, v=1 - halves, ward=np.arange(len(COHORT)) % 7)
    roles = {"outcome": "died", "adjust_for": ["u", "v"], "cluster": "ward"}
    first, second = (review(TRIAL, table, roles).study.cohort for table in (cohort, shuffled(cohort)))
    assert np.array_equal(first.recorded, second.recorded) and np.array_equal(first.cluster, second.cluster)


@pytest.mark.parametrize("role", ["cluster", "weight", "entry", "start", "exposure", "adjust_for"])
def test_a_column_has_one_role(role):
    setup = Setup.from_keywords(TRIAL, COHORT, **ROLES | SCORE, **{role: "score"})
    assert "one role" in setup.needs()[0].text
    with pytest.raises(InputError, match="one role"):
        setup.study(TRIAL, COHORT)


def test_a_cluster_may_be_a_covariate_too():
    setup = Setup.from_keywords(TRIAL, COHORT, **ROLES | SCORE, cluster="sex")
    assert setup.needs() == ()
    assert "at most 200" in replace(setup, adjust_for=[f"x{j}" for j in range(201)]).needs()[0].text
