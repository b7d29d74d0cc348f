#!/bin/sh
# Fuzzes the named targets, or all, for FUZZ_SECONDS each. Run it through `make fuzz`.
# The corpus grows in build/fuzz/corpus, and an input that breaks something lands in build/fuzz.
set -eu
cd "$(dirname "$0")/.."

corpus() {
    PYTHONPATH=tests/support python3 -B tests/fuzz/corpus.py "$@"
}

targets=${*:-$(corpus)}
for target in $targets; do
    folder=build/fuzz/corpus/$target
    mkdir -p "$folder"
    corpus "$target" "$folder"
    echo "Fuzzing $target"
    export BITLANE_FUZZ_ARTIFACTS="$PWD/build/fuzz/$target-"
    BITLANE_FUZZ=$target build/fuzz/tests/fuzz/fuzz "$folder" -verbosity=0 -close_fd_mask=3 \
        -max_total_time="${FUZZ_SECONDS:-600}" -timeout=20 -print_final_stats=1 \
        -artifact_prefix="$BITLANE_FUZZ_ARTIFACTS"
done
