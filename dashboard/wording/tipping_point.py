"""What an excluded patient's verdict rests on, beside the two measures of bias that the data give."""

import math

from dashboard.consult.outlook import Detail, Outlook
from dashboard.wording.differences import Difference
from dashboard.wording.quantities import Terms, listed, spoken


def tipping_sentences(outlook: Outlook, detail: Detail, effect: Difference) -> str:
    """To the digits of `effect`. Empty if there is no tipping point."""
    if math.isnan(detail.tipping_point):
        return ""
    terms, way = Terms(outlook.model.profile), math.copysign(1, outlook.effect.value)
    size = effect.size(terms.factor * detail.tipping_point)
    further = size if size.startswith("less") else f"another {size}"
    said = [f"The difference is in doubt if the records overstate it by {further} in such patients."]
    if not math.isnan(detail.adjustment):
        columns = listed([spoken(adjuster.label) for adjuster in terms.profile.adjusters], 3)
        moved = effect.size(terms.factor * detail.adjustment)
        said.append(
            f"Adjusting for {columns} {f'added {moved}' if way * detail.adjustment > 0 else f'took off {moved}'}."
        )
    if outlook.bias:
        found = terms.scaled(outlook.bias, way)
        erred = (
            f"{'overstated' if found.value > 0 else 'understated'} it by {effect.size(found.value)}, now allowed for"
        )
        unclear = f"had no clear bias (at most {effect.size(found.high)})"
        said.append(f"In the trial's patients the records {unclear if found.low <= 0 <= found.high else erred}.")
    return " ".join(said)
