#!/usr/bin/env bash
# Solves and verifies on 64-bit ARM Linux, under emulation. Needs Debian with qemu-user-static.
# Usage: tests/platforms/arm.sh FOLDER, which takes all that it downloads.
set -euo pipefail
project=$(cd "$(dirname "$0")/../.." && pwd)
mkdir -p "$1" && cd "$1"

if [ ! -d root ]; then
    mkdir -p apt/lists/partial apt/archives/partial && touch apt/status
    apt=(apt-get -qq -o APT::Architecture=arm64 -o APT::Architectures=arm64
        -o Dir::State="$PWD/apt" -o Dir::State::status="$PWD/apt/status" -o Dir::Cache="$PWD/apt")
    "${apt[@]}" update
    "${apt[@]}" install --download-only --no-install-recommends python3 libstdc++6
    for package in apt/archives/*.deb; do dpkg-deb --extract "$package" root; done
fi
version=$(basename "$(readlink root/usr/bin/python3)" | sed 's/python//')

if [ ! -d site ]; then
    python3 -m pip install -q --no-compile --no-warn-conflicts --target site --only-binary :all: \
        --python-version "$version" --platform manylinux2014_aarch64 \
        --platform=manylinux_2_2{7,8}_aarch64 $(python3 "$project/tests/platforms/requirements.py")
fi

# Workers are started through sys.executable, so that must be the emulator too.
cat > python <<END
#!/bin/sh
export PYTHONHOME="$PWD/root/usr" PYTHONPATH="$project:$PWD/site" NUMBA_CACHE_DIR="$PWD/kernels"
exec qemu-aarch64-static -L "$PWD/root" -0 "$PWD/python" "$PWD/root/usr/bin/python3" "\$@"
END
chmod +x python
./python "$project/tests/platforms/solve_and_verify.py"
./python -m bwbb solve "$project/instances/hypercube-5.mtx" --no-cache --certificate cube.cert
./python -m bwbb verify "$project/instances/hypercube-5.mtx" cube.cert
