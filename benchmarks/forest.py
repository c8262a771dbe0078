"""EconML's causal forest, the peer for accuracy and for scale."""

from typing import Any

from och_core.arrays import Floats


def causal_forest(x: Floats, arm: Floats, y: Floats, adjusting_for: Floats | None = None) -> Any:
    """The default forest, with linear nuisance models: much faster than its default search over models."""
    from econml.dml import CausalForestDML
    from sklearn.linear_model import LinearRegression, LogisticRegression

    forest = CausalForestDML(
        model_y=LinearRegression(), model_t=LogisticRegression(max_iter=2_000), discrete_treatment=True, random_state=0
    )
    return forest.fit(y, arm.astype(int), X=x, W=adjusting_for)
