"""How much the headline figures owe to the priors: ``python -m benchmarks.priors``."""

from collections.abc import Callable, Iterator
from contextlib import ExitStack
from itertools import product
from pathlib import Path
from typing import Any
from unittest.mock import patch

import typer

from benchmarks import choosing, planted, planting, selection, varying_bias
from benchmarks.harness import Row, print_table, score_all
from och_core.estimators import selection as hidden
from och_core.estimators import trial_only
from och_core.estimators.robust import hypotheses, priors
from och_core.estimators.survival import priors as of_times

MODULES = (priors, hypotheses, hidden, trial_only, of_times)
Case = tuple[Callable[..., list[Row]], tuple[Any, ...]]


def cases(folder: Path | None) -> Iterator[Case]:
    scores = product(list(planting.populations(folder)), planting.BENEFITS, list(planting.CONFOUNDINGS)[:3])
    yield from ((planted.score, (*cell, [8, number])) for number, cell in enumerate(scores))
    choices = product(list(choosing.populations(folder))[:1], choosing.RATIOS, choosing.CHOICES, range(2))
    yield from ((selection.score, (*cell[:3], [9, number])) for number, cell in enumerate(choices))
    yield from (
        (varying_bias.score, cell) for cell in product(range(len(varying_bias.WORLDS)), (False, True), [50, 51])
    )


def score(factor: float, term: str, scorer: Callable[..., list[Row]], arguments: tuple[Any, ...]) -> list[Row]:
    with ExitStack() as stack:
        # Looked up here, since a worker would be sent copies of the tables.
        for table in (module.SD for module in MODULES):
            stack.enter_context(
                patch.dict(table, {name: factor * sd for name, sd in table.items() if term in ("", name)})
            )
        return [row | {"factor": factor, "part": row.get("outcome", scorer.__module__)} for row in scorer(*arguments)]


def main(folder: Path | None = None, term: str = "") -> None:
    """All prior SDs are halved and doubled; or, given a TERM of their tables, that one is taken out."""
    factors = (1e-6, 1.0) if term else (0.5, 1.0, 2.0)
    scores = score_all(score, [(factor, term, *case) for case in cases(folder) for factor in factors])
    scores["error"] /= scores["world"].map(dict(enumerate(varying_bias.PUBLISHED)))
    means = scores.groupby(["part", "factor"], sort=False).mean(numeric_only=True)
    parts = {
        "Planted effects": (planted.__name__, lambda m: (m["ours"] / m["shifted"], m["covered"])),
        "Doctors' choice, yes/no": ("yes/no", lambda m: (m["our error"] / m["peer error"], m["our covered"])),
        "Doctors' choice, times": ("time", lambda m: (m["our error"] / m["peer error"], m["our covered"])),
        "A bias that varies": (varying_bias.__name__, lambda m: (m["error"], m["covered"])),
    }
    print_table(
        ["Error over the peer's; coverage", *(f"SDs × {factor:.1f}" for factor in factors)],
        (
            [name, *("{:.2f}; {:.0%}".format(*read(means.loc[part, f])) for f in factors)]
            for name, (part, read) in parts.items()
        ),
    )


if __name__ == "__main__":
    typer.run(main)
