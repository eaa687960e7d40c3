"""Each example of the language's page gives what the page says."""

import json
import re

import numpy as np
import pandas as pd
import plain_numpy
import pytest
from support import CABSIM, ROOT, call, code_blocks

ROWS = re.findall(r"(?m)^\| .* \| `(.*)` \| `(.*)` \|$", (ROOT / "docs/language.md").read_text())


def checked(block):
    """Lines that leave in `wrong` how far the values are from those in the comments."""
    claims = re.findall(r"(?m)^(\w+) = .*# gives (\S+)$", block)
    assert claims, block
    return block + "wrong = " + " + ".join(f"abs({name} - {value})" for name, value in claims)


TEXTS = [f"wrong = sum(abs(({example}) - {value}))" for example, value in ROWS]
TEXTS += [checked(block) for _, block in code_blocks("formula")]


@pytest.mark.parametrize("precision", ["float32", "float64"])
def test_in_cabsim(precision, tmp_path):
    lines = ["seeds = 1", "horizon = 1", "dimension = 3", f"precision = '{precision}'"]
    lines += ["[environment]", "loss = 'distance'"]
    for text in TEXTS:
        lines += [
            "[[learner]]",
            f"round = {json.dumps(text + chr(10) + 'play(0)')}",
            "track = 'wrong'",
        ]
    (tmp_path / "study.toml").write_text("\n".join(lines))
    call(CABSIM, "run", "study.toml", "--out", ".", "--force", "--no-report", cwd=tmp_path)
    wrong = pd.read_csv(tmp_path / "curves.csv").mean_wrong[::2]
    assert len(wrong) > 40
    assert [text for text, one in zip(TEXTS, wrong, strict=True) if not one < 1e-6] == []


def test_on_numpy():
    names = plain_numpy.functions(3) | {"t": 1, "eye": np.eye}
    assert [
        text for text in TEXTS if not plain_numpy.evaluate(text + "\nwrong", names) < 1e-6
    ] == []
