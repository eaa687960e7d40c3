import fcntl
import importlib
import sys

import pytest
from support import ROOT, call


@pytest.fixture(scope="session")
def site(tmp_path_factory):
    """A wheel, installed outside the checkout. It is also the build without the CUDA toolkit."""
    folder = tmp_path_factory.mktemp("wheel")
    pip = [sys.executable, "-m", "pip", "--disable-pip-version-check"]
    lock = (ROOT / "build/wheel.lock").open("w")  # the workers share the build folder
    fcntl.flock(lock, fcntl.LOCK_EX)
    call(
        *pip,
        "wheel",
        "--no-deps",
        "--no-build-isolation",
        "--wheel-dir",
        folder,
        ROOT,
        "--config-settings=build-dir=build/wheel",
        env={"SKBUILD_CMAKE_DEFINE": "CABSIM_STRICT=ON;CABSIM_CUDA=OFF"},
    )
    lock.close()
    call(*pip, "install", "--no-deps", "--target", folder / "site", *folder.glob("*.whl"))
    return folder / "site"


@pytest.fixture(scope="session")
def cabsim(site):
    sys.path.insert(0, str(site))
    return importlib.import_module("cabsim")


@pytest.fixture(scope="session")
def written(cabsim):
    return importlib.import_module("written_functions")
