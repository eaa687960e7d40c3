import sys
import warnings
from collections.abc import Mapping, Sequence
from os import PathLike

from cabsim import _core
from cabsim._data import Tables
from cabsim._functions import written_out
from cabsim._messages import StudyWarning, in_pythons_words, reworded
from cabsim._results import Results, results_from
from cabsim._settings import to_settings, to_toml


class _Console:
    def __init__(self, progress: bool | None) -> None:
        self.shows = (
            sys.stderr.isatty() or "ipykernel" in sys.modules if progress is None else progress
        )
        self.width = 0

    def clear(self) -> None:
        if self.width:
            print("\r" + " " * self.width, end="\r", file=sys.stderr, flush=True)
        self.width = 0

    def show(self, done: float, total: float, rate: float) -> None:
        if self.shows and rate > 0:
            bar = "#" * int(30 * done / total)
            left = (total - done) / rate
            line = f"[{bar:30}] {done / total:4.0%}  {rate:.2e} rounds/s  {left:.0f} s left"
            self.width = max(self.width, len(line))
            print("\r" + line.ljust(self.width), end="", file=sys.stderr, flush=True)

    def note(self, text: str) -> None:
        if self.shows:
            self.clear()
            print(reworded(text), file=sys.stderr)

    def warn(self, text: str) -> None:
        self.clear()
        warnings.warn(reworded(text), StudyWarning, stacklevel=3)


def parsed(
    study: str | PathLike[str] | Mapping[str, object], overrides: Mapping[str, object] | None
) -> _core.Study:
    tables = Tables()
    result = (
        _core.Study.parse(to_toml(tables.named(written_out(study))))
        if isinstance(study, Mapping)
        else _core.Study.load(study)
    )
    for key, value in to_settings(tables.named(written_out(overrides or {}))):
        result.set(key, value)
    while tables.found:
        result.add_data(*tables.found.popitem())
    return result


def run(
    study: str | PathLike[str] | Mapping[str, object],
    *,
    overrides: Mapping[str, object] | None = None,
    out: str | PathLike[str] | None = None,
    backend: str = "auto",
    threads: int = 0,
    device: int | Sequence[int] = (),
    force: bool = False,
    resume: bool = False,
    report: bool = True,
    max_time: float | None = None,
    progress: bool | None = None,
    compile: str = "auto",
    extend: bool = False,
    ledger: bool = True,
) -> Results:
    """Runs a study file, or a dict of the same shape. The options are those of `cabsim run`.

    A learner or the environment may be a function under `@cabsim.learner`, `loss` or `environment`.
    `data` and `test_data` may be arrays, data frames, or pairs (X, y) of features and labels.

    Files are written only if `out` is given, and then Ctrl-C leaves a checkpoint there. Progress is
    shown on a terminal and in a notebook, unless `progress` says otherwise.
    """
    options = _core.RunOptions()
    options.out = out or ""
    options.backend, options.threads, options.max_seconds = backend, threads, max_time
    options.force, options.resume, options.report, options.compile = force, resume, report, compile
    options.extend, options.ledger = extend, ledger
    options.devices = [device] if isinstance(device, int) else list(device)
    console = _Console(progress)
    try:
        with in_pythons_words():
            return results_from(
                _core.run(
                    parsed(study, overrides), options, console.show, console.note, console.warn
                )
            )
    finally:
        console.clear()
