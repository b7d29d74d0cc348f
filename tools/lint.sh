#!/bin/sh
# Runs the linters and type checks on the named files, or on the whole tree.
set -eu
cd "$(dirname "$0")/.."

if [ $# -gt 0 ]; then
    files=$(printf '%s\n' "$@")
else
    files=$(find . -type f -not -path './build/*' -not -path './.git/*' | cut -c3- | sort)
fi
matching() {
    printf '%s\n' "$files" | grep -E "$1" || true
}

matching '\.(c|h|cpp)$' | xargs -r clang-format --dry-run --Werror
matching '(\.sh|^\.ci/run)$' | xargs -r shellcheck
matching '\.py$' | xargs -r flake8
matching '\.py$' | grep -v '^tests/' | MYPYPATH=bench:python xargs -r mypy --strict --cache-dir build/mypy
python3 -B tools/check_layers.py
# A file that the build leaves out borrows another's flags, which may lack the public headers.
matching '\.c$' | grep -v /arm/ | xargs -r -n 4 -P "${JOBS:-$(nproc)}" clang-tidy --quiet \
    -p build/check --extra-arg=-fno-caret-diagnostics --extra-arg="-I$PWD/include" \
    --extra-arg="-I$PWD/drivers"

# The NEON kernels, and the files that choose them, as aarch64 sees them. They need only libc.
matching '^src/.*\.c$' | xargs -r grep -lE 'BL_ARM|_neon|/arm/' |
    xargs -r -I FILE -P "${JOBS:-$(nproc)}" clang-tidy --quiet FILE -- --target=aarch64-linux-gnu \
        -march=armv8-a+crc -std=c11 -D_GNU_SOURCE -DBL_BUILT_IN -Iinclude -Idrivers -Isrc \
        -fno-caret-diagnostics
