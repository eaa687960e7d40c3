"""Times `cabsim check` on data: reading beside pandas, the optimum beside liblinear, and
the optimum of a formula beside that of the built-in loss.

Usage: data.py CABSIM [LIBSVM_FILE ...]. Without files it makes two, of the shapes of w8a and rcv1.
"""

import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np
import pandas as pd

STUDY = """
horizon = 1
[environment]
loss = "logistic"
[[learner]]
algorithm = "convex"
"""


def write_sparse(file: Path, rows: int, features: int, per_row: int, is_text: bool) -> Path:
    """Features of Zipf's frequencies, and noisy labels. Texts have weights, and rows of norm 1."""
    random = np.random.default_rng(0)
    frequencies = np.cumsum(1 / (np.arange(features) + 10))
    truth = random.normal(size=features)
    with file.open("w") as out:
        for count in 1 + random.geometric(1 / per_row, rows):
            indices = np.unique(
                np.searchsorted(frequencies, frequencies[-1] * random.random(count))
            )
            values = np.log(2 + indices) if is_text else np.ones(len(indices))
            margin = truth[indices] @ values / np.linalg.norm(values)
            values /= np.linalg.norm(values) if is_text else 1
            is_positive = margin + 0.2 * random.logistic() > (0 if is_text else 2)
            pairs = " ".join(f"{i + 1}:{x:.7g}" for i, x in zip(indices, values, strict=True))
            out.write(f"{1 if is_positive else -1} {pairs}\n")
    return file


def write_table(file: Path) -> Path:
    numbers = np.random.default_rng(0).normal(size=(1_000_000, 10)).round(6)
    frame = pd.DataFrame(numbers, columns=list("abcdefghij"))
    frame.assign(label=(numbers.sum(1) > 0).astype(int)).to_csv(file, index=False)
    return file


def write_unscaled(file: Path, rows: int, features: int) -> Path:
    """Correlated features whose sizes span six decades, and noisy classes."""
    random = np.random.default_rng(0)
    numbers = random.normal(size=(rows, features)) + 3 * random.normal(size=(rows, 1))
    labels = np.sign(numbers @ random.normal(size=features) + 3 * random.normal(size=rows))
    frame = pd.DataFrame(numbers * np.logspace(-3, 3, features)).add_prefix("f")
    frame.assign(label=labels).to_csv(file, index=False)
    return file


def command(*words: object) -> Callable[[], object]:
    return lambda: subprocess.run(list(map(str, words)), check=True, capture_output=True)


def compare(what: str, ours: Callable[[], object], peer: str, theirs: Callable[[], object]) -> None:
    """The two alternate, and the ratio is the median of three."""

    def seconds(work: Callable[[], object]) -> float:
        start = time.perf_counter()
        work()
        return time.perf_counter() - start

    pairs = [(seconds(ours), seconds(theirs)) for _ in range(3)]
    ratio = statistics.median(a / b for a, b in pairs)
    print(
        f"{what}: {statistics.median(a for a, _ in pairs):.2f} s, {ratio:.2f} times {peer}'s",
        flush=True,
    )


def compare_formulas(check: tuple[object, ...], file: Path) -> None:
    on_file = (*check, f"data={file}", "--set")
    for loss, formula in [
        ("logistic", "log(1 + exp(-y * dot(w, x)))"),
        ("hinge", "max(0, 1 - y * dot(w, x))"),
        ("absolute", "abs(dot(w, x) - y)"),
        ("hinge", "max(0, 1 - y * dot(w, x)) + 0.001 * dot(w, w)"),
    ]:
        written = command(
            *on_file, "loss=formula", "--set", f"formula={formula}", "--set", "lipschitz=1"
        )
        compare(f"{formula} on {file.name}", written, loss, command(*on_file, f"loss={loss}"))


def main(cabsim: str, files: list[Path]) -> None:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        (folder / "study.toml").write_text(STUDY)
        check = (cabsim, "check", folder / "study.toml", "--set")
        table = write_table(folder / "table.csv")
        reading = command(*check, f"data={table}", "--set", "optimum=false")
        compare("reading 1,000,000 × 11", reading, "pandas", lambda: pd.read_csv(table))
        for rows, features in [(569, 30), (2000, 60)]:
            compare_formulas(check, write_unscaled(folder / f"{rows}x{features}", rows, features))
        for file in files or [
            write_sparse(folder / "like-w8a", 49_749, 300, 12, is_text=False),
            write_sparse(folder / "like-rcv1", 20_242, 47_236, 85, is_text=True),
        ]:
            options = ("-s", 0, "-c", 1000, "-e", 1e-6)
            fit = command("liblinear-train", *options, file, folder / "model")
            compare(
                f"the optimum of {file.name}", command(*check, f"data={file}"), "liblinear", fit
            )


if __name__ == "__main__":
    main(sys.argv[1], [Path(name).resolve() for name in sys.argv[2:]])
