#!/bin/bash
# What scripts/check-platforms runs inside a bare Debian. The argument names the check.
set -euxo pipefail
cd /cabsim

install() {
  apt-get update -qq
  DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends "$@" >/dev/null
}

# build CMAKE_OPTION ...: with warnings as errors
build() {
  cmake -B build -G Ninja -DCABSIM_STRICT=ON "$@"
  cmake --build build --parallel "$(nproc)"
}

# expect_regret FOLDER LEARNER COMPARATOR MEAN: the first such row, within 2%
expect_regret() {
  awk -F, -v learner="$2" -v comparator="$3" -v mean="$4" '
    NR == 1 { for (i = 1; i <= NF; i++) column[$i] = i; next }
    $column["learner"] == learner && $column["comparator"] == comparator {
      good = ($column["mean_regret"] / mean - 1) ^ 2 < 0.02 ^ 2; exit }
    END { exit !good }' "$1/summary.csv"
}

# The two examples ran on the SIMD path, to the known regrets, and have their figures.
expect_examples() {
  [ "$(grep -cE '^back end: cpu \(avx(2|512)\)' "$1")" -eq 2 ]
  expect_regret results/norm_adaptivity convex target 44.6
  expect_regret results/heart_scale convex-smooth origin -2748
  grep -q '</svg>' results/norm_adaptivity/figures/regret_by_target_norm.svg
  grep -q '</svg>' results/heart_scale/figures/regret_over_time.svg
}

check_debian13() {
  CXXFLAGS=-Werror scripts/quickstart 2>&1 | tee /tmp/output
  expect_examples /tmp/output
}

check_clang13() {
  scripts/install-dependencies --dev
  install clang
  CC=clang CXX=clang++ build -DCABSIM_TESTS=ON -DCABSIM_BENCH=ON
  ctest --test-dir build --parallel "$(nproc)" --output-on-failure --exclude-regex Long
}

check_clang12() {
  scripts/install-dependencies
  install clang
  CC=clang CXX=clang++ build
  build/bin/cabsim run examples/norm_adaptivity.toml
  expect_regret results/norm_adaptivity convex target 44.6
}

check_aarch64() {
  dpkg --add-architecture arm64
  install g++-aarch64-linux-gnu qemu-user cmake ninja-build libeigen3-dev libxsimd-dev libcli11-dev \
    libboost-math-dev libfast-float-dev gnuplot-nox \
    {libfmt,libtomlplusplus,libhdf5,libcsv,libxxhash,libzip,libbz2,liblzma,libgtest,libgmock,librapidcheck}-dev:arm64
  CC=aarch64-linux-gnu-gcc CXX=aarch64-linux-gnu-g++ build -DCABSIM_TESTS=ON -DCMAKE_SYSTEM_NAME=Linux \
    -DCMAKE_SYSTEM_PROCESSOR=aarch64 -DCMAKE_CROSSCOMPILING_EMULATOR=qemu-aarch64
  aarch64-linux-gnu-objdump -d build/lib/libcabsim.so | grep -cE 'fmla\s+v[0-9]+\.4s'
  # Some tests start the command, which this kernel cannot run by itself.
  mv build/bin/cabsim build/bin/cabsim-aarch64
  printf '#!/bin/sh\nexec qemu-aarch64 "$0-aarch64" "$@"\n' >build/bin/cabsim
  chmod +x build/bin/cabsim
  qemu-aarch64 build/bin/cabsim_tests --gtest_brief=1 \
    --gtest_filter='*portable*:Packs*:*Philox*:Version1*:Formula*:AskTell*-Long*'
  build/bin/cabsim run examples/norm_adaptivity.toml --no-report --set seeds=64
  expect_regret results/norm_adaptivity convex target 44.6
}

# Zig carries Clang, libc++ and the headers of macOS. The libraries are not there, so nothing is linked.
check_macos() {
  scripts/install-dependencies
  install python3-venv
  python3 -m venv /tmp/zig
  /tmp/zig/bin/pip install --quiet ziglang==0.17.1
  mkdir /tmp/include
  ln -s /usr/include/{fmt,toml++,CLI,xsimd,boost,fast_float,csv.h,xxhash.h,eigen3/Eigen} /tmp/include
  ln -s /usr/include/{zlib.h,zconf.h,bzlib.h,lzma.h,lzma,zip.h,zipconf.h} /tmp/include
  touch /tmp/include/features.h  # Debian configured its HDF5 for glibc
  CXX=c++ cmake -B build -G Ninja -DCABSIM_MPI=OFF  # for the sources that it generates
  find build -name 'unity_*.cxx' | cat - <(ls kernels/{simd,formula}/*.cpp kernels/cuda/absent.cpp) |
    xargs -P "$(nproc)" -I FILE /tmp/zig/bin/python -m ziglang c++ -target aarch64-macos.13.3 -std=c++20 \
      -O0 -g0 -Wall -Wextra -Werror -Wno-missing-field-initializers -Wno-nullability-completeness \
      -I. -Iinclude -isystem /tmp/include -isystem /usr/include/hdf5/serial -DFMT_CONSTEVAL= \
      -DCABSIM_VERSION='"0"' -DCABSIM_KERNELS=portable_kernels -DCABSIM_FLAGS_BY_INSTRUCTION_SET='""' \
      -DCABSIM_INTERPRETERS=portable_interpreters -DCABSIM_DIALOGUE=portable_dialogue -c FILE -o FILE.o
}

# The toolkit's packages depend on a driver and on gigabytes of libraries, so a few are only unpacked.
check_cuda12() {
  sed -i 's/ main$/ main contrib non-free/' /etc/apt/sources.list
  scripts/install-dependencies
  install g++-13 libcu++-dev libcub-dev libthrust-dev
  (cd /tmp && apt-get download nvidia-cuda-toolkit nvidia-cuda-dev libcudart12 libnvvm4 libnvrtc12 \
    libnvrtc-builtins12.4 && for package in *.deb; do dpkg-deb -x "$package" /; done)
  ldconfig
  CUDAHOSTCXX=g++-13 CUDAARCHS=70 build -DCABSIM_KERNEL_OPTIMIZATION=-O0
  cuobjdump --list-elf build/lib/libcabsim.so | grep sm_70
  build/bin/cabsim devices | grep 'too old for CUDA 12'
}

check_slurm() {
  scripts/install-dependencies
  install slurm-wlm munge iproute2 hostname
  echo '127.0.0.1 localhost' >/etc/hosts
  build
  PATH=$PWD/build/bin:$PATH bash tests/platforms/slurm.sh
}

check_wheel() {
  install python3-venv
  if command -v c++ || command -v gnuplot; then exit 1; fi
  useradd --create-home user
  cp examples/*.{toml,whl,ipynb} examples/heart_scale /home/user
  runuser -u user -- bash /cabsim/tests/platforms/checks.sh wheel_as_user
}

check_wheel_as_user() {
  cd /home/user
  python3 -m venv venv
  venv/bin/pip install --quiet ./cabsim-*.whl
  venv/bin/cabsim run norm_adaptivity.toml 2>&1 | tee output
  venv/bin/cabsim run heart_scale.toml --set data=heart_scale 2>&1 | tee -a output
  expect_examples output
  venv/bin/cabsim devices | grep 'no NVIDIA driver'  # and not "built without the CUDA toolkit"
  venv/bin/pip install --quiet nbconvert ipykernel
  venv/bin/jupyter nbconvert --execute --to html first_study.ipynb
  grep -q 'data:image/svg+xml' first_study.html
  grep -q 'data:image/png' first_study.html
}

"check_$1"
