"""What the priors for times to an event do: ``python -m benchmarks.survival_priors [--terms]``."""

import argparse
from itertools import count, product
from unittest import mock

from benchmarks.harness import Row, print_table, score_all
from benchmarks.survival import FIGURES, TABLES, figures, judge, name_of
from och_core.estimators import selection
from och_core.estimators.survival import priors
from och_core.simulation.survival import ROLES, World


def score_priors(world: World, seed: int, changes: list[str]) -> list[Row]:
    """A change is a factor on every prior SD, or a term to leave out."""
    rows = []
    for change in changes:
        factor = float(change[1:]) if change.startswith("×") else 1.0
        kept = {term: belief for term, belief in priors.BELIEFS.items() if " ".join(term) != change}
        with (
            mock.patch.dict(priors.BELIEFS, kept, clear=True),
            mock.patch.dict(priors.SD, {name: factor * sd for name, sd in priors.SD.items()}),
            mock.patch.dict(selection.SD, {name: factor * sd for name, sd in selection.SD.items()}),
        ):
            rows.append({"change": change, "world": name_of(world), **judge(world, seed, ROLES)})
    return rows


def sensitivity(draws: int, first_seed: int, jobs: int, terms: bool) -> None:
    changes = ["×1", "×0.5", "×2", *(" ".join(term) for term in priors.BELIEFS if terms and term[1] != "constant")]
    worlds = [world for title, own in TABLES.items() for world in own if "fail" not in title]
    cases = [(world, seed, changes) for (world, _), seed in zip(product(worlds, range(draws)), count(first_seed))]
    means = score_all(score_priors, cases, jobs).groupby(["change", "world"], sort=False).mean()
    rows = []
    for change in changes:
        ratios = (means.loc[change] / means.loc["×1"])[["error", "early error", "risk"]].max(axis=1)
        rows.append([change, *figures(means.loc[change].mean()), f"{ratios.idxmax()}: {ratios.max():.2f}"])
    print(f"With every prior SD scaled, or without one term, {draws} draws of each world\n")
    print_table(["Change", *FIGURES.values(), "Largest rise of an error"], rows)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--draws", type=int, default=5, help="for each world")
    parser.add_argument("--seed", type=int, default=0, help="of the first draw")
    parser.add_argument("--jobs", type=int, default=-1)
    parser.add_argument("--terms", action="store_true", help="also leave out each term in turn")
    options = parser.parse_args()
    sensitivity(options.draws, options.seed, options.jobs, options.terms)


if __name__ == "__main__":
    main()
