"""The Learn page's text, in Markdown."""

from dashboard.wording.quantities import rounded
from och_core.checks.evidence import Interval

PARTS = {
    "The problem": (
        "How much does the drug lower the score, at each age? The data are simulated, so the truth is known. A trial "
        "is fair but narrow: lower its age limit, and its estimate goes astray where it has no patients. A cohort has "
        "everyone but is unfair: the better doctors are at picking who will respond, the more it flatters the drug."
    ),
    "The hull": (
        "If routine care flatters each treatment, the truth lies somewhere between the cohort's *before* and its "
        "*after*: that is the hull. One weight per treatment says where. Move the weights until the effect fits "
        "the trial, and it follows the truth beyond the trial too."
    ),
    "The mixture": (
        "If some respond and the rest stay as before, a weight is a share of people. Their two curves add up to the "
        "curve for everyone. With a large response, hardly anyone ends up near the average. Whether a real "
        "treatment works like this is for its trial to show."
    ),
    "When it fails": (
        "The hull as published is called och2. Move a slider to break one of its assumptions, and it goes wrong. If "
        "everyone responds in part, its average stays right, but it draws two humps where there is one. The checks "
        "can notice, and the recommended method lets the trial overrule the cohort. But the trial cannot notice what "
        "happens only where it has no patients."
    ),
    "Who got the drug": (
        "Past the trial's age limit, doctors keep the drug for the fit, who would have done better anyway. The trial "
        "cannot see this, but the cohort recorded frailty. Switch the adjustment on: the method removes the bias that "
        "frailty shows, and allows for about as much again that nobody wrote down. Then record none of it, or all."
    ),
    "A race": (
        "One dataset can be lucky. Here every method meets the same fresh draws; each dot is its typical error on "
        "one of them, over all ages. Change the scenario, and see whether the order changes."
    ),
}

ASSUMPTIONS = """
1. **The trial is randomised.** Chance alone decided who got which treatment.
2. **The cohort covers the trial.** On both treatments, it has patients like those in the trial.
3. **Entry depends on the covariates.** Whatever kept a patient out of the trial is among them.
4. **The truth lies in the hull.** On each treatment, the true average lies between the cohort's before and
   after, and equally far along for every kind of patient.
5. **The same holds for whole curves.** A share of patients respond as in routine care; the rest stay as before.

The recommended method lets the trial overrule 4 and 5, where it has patients. Beyond them, it has only the
cohort's own columns to go by.
"""

GLOSSARY = """
- **Adjusting.** Comparing treated and untreated patients who are alike in something recorded, such as frailty.
- **Cohort.** Patients seen in routine care, whose doctors chose their treatment.
- **Confounding.** Treated and untreated patients differ in ways that also affect the outcome.
- **Covariate.** Something known about a patient before treatment, such as age.
- **Density.** A curve that is high where outcomes are common. The area under a stretch is its chance.
- **Effect.** The average outcome on one treatment minus that on the other, in patients who are alike.
  Statisticians call it the conditional average treatment effect (CATE).
- **Extrapolation.** An estimate for a kind of patient whom the trial did not have.
- **Hull.** Everything between the cohort's outcome before treatment and its outcome after.
- **Mixture.** A density made by adding others, each with its share.
- **95% interval.** The averages that fit the data. It is not the range of what may happen to one person.
- **OCH.** Optimum in Convex Hulls: the point in the hull that fits the trial best.
- **och2.** That method as it was published. The recommended method builds on it.
- **Tipping point.** How much more the cohort would have to flatter a treatment in excluded patients before their
  verdict is lost.
- **Weight.** How far along the hull the truth lies: 0 is before, 1 is after.
"""


def against_the_truth(age: int, truth: float, answer: Interval) -> str:
    value, low, high = (rounded(each, 1, True) for each in (answer.value, answer.low, answer.high))
    holds = "holds" if answer.low <= truth <= answer.high else "misses"
    return (
        f"At {age}, the truth is **{rounded(truth, 1, True)}** points. The answer is **{value}** ({low} to {high}), "
        f"and its interval **{holds}** the truth."
    )


def mixture_in_words(average: float, near: float) -> str:
    return f"The average score is **{average:.0f}**, and **{round(100 * near)} in 100** end up within 3 points of it."
