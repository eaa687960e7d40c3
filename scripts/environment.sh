# Sourced by the scripts that build for development. It installs what they need.
set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/.."

scripts/install-dependencies --dev

# The wheel is a second build of the same sources, which the cache makes nearly free.
export CXX="${CXX:-c++}" CMAKE_CXX_COMPILER_LAUNCHER=ccache CCACHE_DIR="$PWD/build/ccache" CCACHE_BASEDIR="$PWD"
export CCACHE_SLOPPINESS=locale # Python sets one where there is none, which would miss the cache
export CMAKE_BUILD_PARALLEL_LEVEL="${CMAKE_BUILD_PARALLEL_LEVEL:-$(nproc)}"

# python_environment FOLDER REQUIREMENTS
python_environment() {
  cmp -s "$2" "$1/requirements.txt" && return
  python3 -m venv "$1"
  "$1/bin/pip" install --quiet --disable-pip-version-check --no-compile --requirement "$2"
  cp "$2" "$1/requirements.txt"
}

step() { echo "== $* ($SECONDS s)"; }
