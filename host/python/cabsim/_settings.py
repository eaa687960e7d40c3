"""Python values as the values of study keys."""

import os
from collections.abc import Mapping

import numpy as np

from cabsim._core import InputError, Setting


def to_setting(key: str, value: object) -> Setting:
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, bool):
        return Setting.flag(value)
    if isinstance(value, int) and abs(value) < 2**63:
        return Setting.integer(value)
    if isinstance(value, int | float):
        return Setting.real(float(value))
    if isinstance(value, str | os.PathLike):
        return Setting.text(os.fspath(value))
    if isinstance(value, Mapping):
        return Setting.table(to_settings(value))
    if isinstance(value, list | tuple | range):
        return Setting.items([to_setting(key, item) for item in value])
    fix = "use a number, a text, a list or a dict"
    if callable(value):
        fix = 'put it under @cabsim.learner or its like, and give it as "learner" or "environment"'
    raise InputError(f"{key}: {value!r} cannot be a key's value\n  fix: {fix}")


def to_settings(values: Mapping[str, object]) -> list[tuple[str, Setting]]:
    return [(str(key), to_setting(key, value)) for key, value in values.items()]


def to_toml(study: Mapping[str, object]) -> str:
    """The text of a study file, so that results keep a study that the command can run."""
    # A table of one entry is "{key = value}", with the key quoted if need be.
    return "".join(Setting.table([entry]).toml[1:-1] + "\n" for entry in to_settings(study))
