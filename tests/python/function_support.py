"""What the tests of Python functions share."""

import runpy
import textwrap

import numpy as np

SMALL = {"seeds": 3, "horizon": 12, "dimension": 3, "precision": "float64", "base_seed": 7}
DISTANCE = {"loss": "distance", "noise": 0.3}


def function_from(text, folder, name="mine.py"):
    """The last thing that this text defines. Its first line is line 2."""
    (folder / name).write_text(
        "import cabsim, numpy as np; from cabsim.language import *\n"
        + textwrap.dedent(text).lstrip("\n")
    )
    return list(runpy.run_path(str(folder / name)).values())[-1]


def assert_replays(cabsim, study, cell=0):
    study = SMALL | {"metrics": {"paid": "total_loss"}} | study
    last = cabsim.run(study).last_metrics.loc[cell]
    for seed in range(study["seeds"]):
        replay = cabsim.replay(study, seed=seed, cell=cell)
        found = replay.variables | {"paid": replay.losses.sum()}
        for name in last.index:
            mine = found[name.removesuffix("_now").rstrip("_")]
            np.testing.assert_allclose(mine, last.loc[name, seed], 1e-9, 1e-9, err_msg=name)
    return replay
