"""What an excluded patient's verdict rests on, beside the two measures of bias that the data give."""

import math

from dashboard.consult.outlook import Detail, Outlook
from dashboard.wording.differences import Difference
from dashboard.wording.quantities import Terms, listed, spoken


def tipping_sentences(outlook: Outlook, detail: Detail, effect: Difference) -> str:
    """To the digits of `effect`. An excluded patient with no verdict is still told what adjusting did."""
    terms, way = Terms(outlook.model.profile), math.copysign(1, outlook.effect.value)
    moved = terms.factor * detail.adjustment
    if math.isnan(detail.tipping_point):
        if math.isnan(moved) or (outlook.conclusion.ground, outlook.eligibility.status) != ("unclear", "excluded"):
            return ""
        # With a competing event the difference shown is in the event, and the core's is in going without it.
        adjusting = _adjusting(terms, effect, -moved if terms.competing else moved, ("lower", "higher"))
        return f"None: the difference is already in doubt. {adjusting}"
    size = effect.size(terms.factor * detail.tipping_point)
    further = size if size.startswith("less") else f"another {size}"
    said = [f"The difference is in doubt if the records overstate it by {further} in such patients."]
    if not math.isnan(moved):
        said.append(_adjusting(terms, effect, way * moved, ("smaller", "larger")))
    if outlook.bias:
        found = terms.scaled(outlook.bias, way)
        erred = (
            f"{'overstated' if found.value > 0 else 'understated'} it by {effect.size(found.value)}, now allowed for"
        )
        unclear = f"had no clear bias (at most {effect.size(found.high)})"
        said.append(f"In the trial's patients the records {unclear if found.low <= 0 <= found.high else erred}.")
    return " ".join(said)


def _adjusting(terms: Terms, effect: Difference, moved: float, ways: tuple[str, str]) -> str:
    did = f"made it {effect.size(moved)} {ways[moved > 0]}" if round(moved, effect.decimals) else "hardly moved it"
    return f"Adjusting for {listed([spoken(adjuster.label) for adjuster in terms.profile.adjusters], 3)} {did}."
