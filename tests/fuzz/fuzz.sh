#!/usr/bin/env bash
# fuzz.sh [SECONDS] [TARGET...]: builds the fuzz targets and runs each in turn. `./run fuzz` calls it.
set -euo pipefail
cd "$(dirname "$0")/../.."

folder=build/fuzz
seconds=60
if [[ ${1:-} =~ ^[1-9][0-9]*$ ]]; then seconds=$1; shift; fi
mapfile -t known < <(ls tests/fuzz/corpus)
(($#)) || set -- "${known[@]}"
for target in "$@"; do
  [[ " ${known[*]} " == *" $target "* ]] && continue
  echo "usage: ./run fuzz [SECONDS] [TARGET...], where the targets are: ${known[*]}" >&2
  exit 2
done

[[ -f $folder/build.ninja ]] ||
  cmake -S . -B $folder -G Ninja --log-level=WARNING -DTRIPLEMILL_FUZZ=ON -DCMAKE_BUILD_TYPE=None \
    -DCMAKE_CXX_COMPILER=clang++-16 >&2
cmake --build $folder --parallel "${CMAKE_BUILD_PARALLEL_LEVEL:-$(nproc)}" --target "${@/#/fuzz_}" >&2

# On a disk, the journal's target would spend its time waiting.
if [[ -w /dev/shm ]]; then export TMPDIR=/dev/shm; fi
for target in "$@"; do
  log=$folder/$target.log
  mkdir -p "$folder/corpus/$target"
  if ! "$folder/tests/fuzz/fuzz_$target" -max_total_time="$seconds" -max_len=4096 -timeout=25 \
    -close_fd_mask=2 -dict=tests/fuzz/words.dict -artifact_prefix="$folder/$target-" \
    "$folder/corpus/$target" "tests/fuzz/corpus/$target" 2>"$log"; then
    tail -n 60 "$log" >&2
    echo "$target: FAILED. To see why, give $folder/tests/fuzz/fuzz_$target the input named above." >&2
    exit 1
  fi
  awk -v target="$target" '/inline 8-bit counters/ { all = substr($5, 2) }
    $2 == "DONE" { print target ": clean; " substr($1, 2) " inputs reached " $4 " of " all " edges" }' "$log"
done
