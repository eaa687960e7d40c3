"""How cabsim's own time and memory follow threads, comparators, dimension, horizon and seeds."""

from collections.abc import Iterator
from dataclasses import replace

from runner import Cabsim
from workloads import A, B


def measure_scaling(cabsim: Cabsim, shorten: int) -> Iterator[tuple[str, float]]:
    work = replace(A, seeds=1024, horizon=A.horizon // shorten)
    base = cabsim.measure(work)
    for full in (A, B):
        full = replace(full, horizon=full.horizon // shorten)
        yield (
            f"{full.name}: speed-up from two threads",
            cabsim.measure(full).seconds / cabsim.measure(full, "--threads", "2").seconds,
        )
    many = cabsim.measure(work, "--set", f"norms={list(range(2, 100))}")
    yield "time with 100 comparators / with 2", many.seconds / cabsim.measure(work).seconds
    yield (
        "time at v_min (δ = 0.6) / usual",
        cabsim.measure(work, "--set", "delta=0.6").seconds / base.seconds,
    )
    yield (
        "milliseconds for a tiny study",
        1000 * cabsim.measure(replace(A, seeds=64, horizon=100)).seconds,
    )
    longer = cabsim.measure(replace(work, horizon=10 * work.horizon))
    yield "time at 10 times the horizon / usual", longer.seconds / base.seconds
    yield "memory at 10 times the horizon / usual", longer.megabytes / base.megabytes
    for dimension in (2, 4, 7, 8, 9, 16, 17, 64, 256, 1024, 4096):
        sized = replace(
            work, seeds=64, dimension=dimension, horizon=8_000_000 // (dimension * shorten)
        )
        yield (
            f"d = {dimension}: nanoseconds per round and coordinate",
            1e9 / (cabsim.measure(sized).rate * dimension),
        )


def measure_long_runs(cabsim: Cabsim, shorten: int) -> Iterator[tuple[str, float]]:
    once = replace(cabsim, repeats=1)
    million = replace(A, seeds=1_000_000, horizon=10_000 // shorten)
    yield (
        f"megabytes for a million seeds at T = {million.horizon}",
        once.measure(million, "--threads", "0").megabytes,
    )
    long = replace(A, seeds=64, horizon=10**8 // shorten)
    narrow, wide = (
        once.measure(replace(long, precision=name), "--threads", "0")
        for name in ("float32", "float64")
    )
    yield (
        f"float32 from float64 at T = {long.horizon}, in standard errors",
        narrow.standard_errors_from(wide),
    )
