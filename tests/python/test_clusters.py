"""MPICH, and the job scripts."""

import shutil

import pytest
from support import BUILD, CABSIM, ROOT, attempt, call

EXAMPLE = ROOT / "examples/norm_adaptivity.toml"


@pytest.mark.skipif(not shutil.which("mpicxx.mpich"), reason="MPICH is missing")
def test_ranks_of_mpich_give_one_processs_bytes(tmp_path):
    shutil.copy(BUILD / "lib/libcabsim.so.1", tmp_path)
    module = [ROOT / "host/mpi/mpi_team.cpp", "-o", tmp_path / "libcabsim_mpi.so"]
    call(
        "mpicxx.mpich",
        "-std=c++20",
        "-shared",
        "-fPIC",
        "-DMPICH_SKIP_MPICXX",
        f"-I{ROOT}",
        *module,
    )
    run = [CABSIM, "run", EXAMPLE, "--no-report", "--set", "horizon=2000", "--out"]
    call(*run, "alone", cwd=tmp_path)
    launcher = [
        "mpiexec.mpich",
        "-launcher",
        "fork",
        "-hosts",
        "127.0.0.1",
        "-iface",
        "lo",
        "-n",
        "3",
    ]
    environment = {"LD_LIBRARY_PATH": str(tmp_path), "UCX_TLS": "self,sm"}
    ranks = attempt(*launcher, *run, "ranks", cwd=tmp_path, env=environment)
    assert (ranks.returncode, "on each of 3 ranks" in ranks.stderr) == (0, True), ranks.stderr
    assert (tmp_path / "ranks/results.h5").read_bytes() == (
        tmp_path / "alone/results.h5"
    ).read_bytes()


def test_a_stopped_array_task_requeues_only_itself(tmp_path):
    for name, body in [("srun", "exit 75"), ("scontrol", 'echo "$@"')]:
        (tmp_path / name).write_text(f"#!/bin/sh\n{body}\n")
        (tmp_path / name).chmod(0o755)
    job = {"SLURM_JOB_ID": "700", "SLURM_ARRAY_JOB_ID": "700", "SLURM_ARRAY_TASK_ID": "15"}
    environment = job | {"PATH": f"{tmp_path}:/usr/bin:/bin"}
    result = attempt("bash", ROOT / "examples/slurm_array.sh", EXAMPLE, tmp_path, env=environment)
    assert (result.returncode, result.stdout) == (75, "requeue 700_15\n")


def test_slurms_grant_limits_the_threads(tmp_path):
    for name in ("SLURM_CPUS_PER_TASK", "SLURM_CPUS_ON_NODE"):
        run = [CABSIM, "run", EXAMPLE, "--no-report", "--set", "horizon=10", "--out", name]
        assert ", 1 thread" in attempt(*run, cwd=tmp_path, env={name: "1"}).stderr


@pytest.mark.skipif(not (BUILD / "lib/libcabsim_mpi.so").exists(), reason="built without MPI")
def test_srun_without_its_mpi_plugin_gets_a_hint(tmp_path):
    step = {
        "SLURM_STEP_NUM_TASKS": "2",
        "OMPI_MCA_btl": "self",
        "OMPI_MCA_ess_singleton_isolated": "1",
    }
    result = attempt(CABSIM, "run", EXAMPLE, cwd=tmp_path, env=step)
    assert result.returncode != 0
    assert result.stderr.startswith("warning: srun has started 2 tasks without --mpi=pmix")
