"""Time and peak memory of reading a CSV file, beside pandas.read_csv: ``python -m benchmarks.reading``."""

import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.harness import in_fresh_process, peak_megabytes
from och_core.reading import read_table

SIZES = (100_000, 1_000_000)
REPEATS = 3


def write_registry(path: Path, rows: int) -> None:
    """Ten columns as a registry has them: an identifier, words, counts and measurements with gaps."""
    random = np.random.default_rng(0)
    columns = {
        "id": np.arange(rows),
        "arm": random.choice(["Placebo", "Drug"], rows),
        "sex": random.choice(["Female", "Male"], rows),
        "site": random.choice([f"Site {number}" for number in range(40)], rows),
        "age": random.integers(18, 95, rows),
        "weight": random.normal(78, 14, rows).round(1),
        "creatinine": random.lognormal(0, 0.3, rows).round(2),
        "risk": random.random(rows).round(6),
        "week_0": random.normal(25, 5, rows).round(2),
        "week_12": np.where(random.random(rows) < 0.1, np.nan, random.normal(18, 7, rows).round(2)),
    }
    pd.DataFrame(columns).to_csv(path, index=False)


def measure(read: Callable[[Path], pd.DataFrame], path: Path) -> tuple[float, float]:
    """Seconds taken, and megabytes by which the process's peak memory grew."""
    before, start = peak_megabytes(), time.perf_counter()
    read(path)
    return time.perf_counter() - start, peak_megabytes() - before


def main() -> None:
    print("| Rows | Time | pandas.read_csv | Ratio | Peak memory | pandas.read_csv | Ratio |")
    print("|---:|---:|---:|---:|---:|---:|---:|")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "registry.csv"
        for rows in SIZES:
            in_fresh_process(write_registry, path, rows)
            runs = [
                [in_fresh_process(measure, read, path) for read in (read_table, pd.read_csv)] for _ in range(REPEATS)
            ]
            (seconds, memory), (plain_seconds, plain_memory) = np.median(runs, axis=0)
            print(
                f"| {rows:,} | {seconds:.2f} s | {plain_seconds:.2f} s | {seconds / plain_seconds:.1f}× "
                f"| {memory:.0f} MB | {plain_memory:.0f} MB | {memory / plain_memory:.1f}× |"
            )


if __name__ == "__main__":
    main()
