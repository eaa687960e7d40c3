"""The built command's files, as other programs read them, and the documents' studies."""

import re
import xml.etree.ElementTree as ET

import h5py
import numpy as np
import pandas as pd
import pytest
from support import CABSIM, ROOT, call, code_blocks


def run_example(name, folder):
    call(CABSIM, "run", ROOT / "examples" / f"{name}.toml", "--out", folder, "--backend", "cpu")
    summary = pd.read_csv(folder / "summary.csv")
    curves = pd.read_csv(folder / "curves.csv")
    assert list(curves[curves["round"] == curves.horizon].mean_regret) == list(summary.mean_regret)
    with h5py.File(folder / "results.h5") as file:
        assert file.attrs["format_version"] == 1
        assert list(file["summary"]) == list(summary.columns)
        assert list(file["summary/in_domain"]) == list(summary.in_domain)
        regret = file["regret"][:]
    np.testing.assert_allclose(regret.mean(1), summary.mean_regret, rtol=1e-12)
    np.testing.assert_allclose(np.quantile(regret, 0.05, axis=1), summary.q05, rtol=1e-12)
    figures = list(folder.glob("figures/*.svg"))
    assert figures
    assert all(ET.parse(figure).getroot().tag.endswith("svg") for figure in figures)
    return summary


def test_the_example_shows_the_papers_claim(tmp_path):
    rows = run_example("norm_adaptivity", tmp_path).query("comparator == 'target'")
    convex = rows.query("learner == 'convex'")
    np.testing.assert_allclose(convex.mean_regret / convex.target_norm, 48_000, rtol=0.1)
    assert rows.query("learner == 'flaxman'").mean_regret.iloc[0] == pytest.approx(15_900, rel=0.01)


def test_heart_scale(tmp_path):
    origin = run_example("heart_scale", tmp_path).iloc[0]
    assert abs(origin.mean_regret + 2747.95) < 4 * np.hypot(origin.std_error, 4.1)


def test_the_documents_studies_are_valid(tmp_path):
    studies = [code for _, code in code_blocks("toml")] + [
        file.read_text() for file in ROOT.glob("examples/*.toml")
    ]
    (tmp_path / "patients.csv").write_text(
        "id,age,weight,sick\n1,30,70,no\n2,60,80,yes\n3,50,90,no\n"
    )
    for study in studies:
        (tmp_path / "study.toml").write_text(study)
        assert "rounds in all" in call(CABSIM, "check", "study.toml", cwd=tmp_path)


def test_the_documents_cpp_is_the_examples_that_are_built():
    files = [file for file in ROOT.glob("examples/**/*") if file.is_file()]
    examples = "".join("".join(file.read_text().split()) for file in files)
    for page, code in [*code_blocks("cpp"), *code_blocks("cmake")]:
        assert "".join(code.split()) in examples or "FetchContent" in code, page


def anchors_of(page):
    headings = re.findall(r"^#+ (.*)", page.read_text(), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def test_the_documents_links_lead_somewhere():
    for page in [*ROOT.glob("*.md"), *ROOT.glob("docs/*.md")]:
        for file, anchor in re.findall(r"\]\(([^)#: ]*)(?:#([^)]+))?\)", page.read_text()):
            target = page.parent / file if file else page
            assert target.exists(), f"{page.name}: {file}"
            assert not anchor or anchor in anchors_of(target), f"{page.name}: {file}#{anchor}"


def test_the_slurm_array_script_runs_a_shard(tmp_path):
    (tmp_path / "srun").write_text('#!/bin/sh\nshift\nexec "$@"\n')
    (tmp_path / "srun").chmod(0o755)
    environment = {"PATH": f"{tmp_path}:{CABSIM.parent}:/usr/bin:/bin", "SLURM_ARRAY_TASK_ID": "15"}
    call(
        "bash",
        ROOT / "examples/slurm_array.sh",
        ROOT / "examples/norm_adaptivity.toml",
        tmp_path,
        env=environment,
    )
    assert (tmp_path / "shard-15" / "shard.bin").exists()
