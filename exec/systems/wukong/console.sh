#!/bin/bash
# Talks to Wukong's console, which is the only way to query it, through two named pipes.
#   console.sh serve COMMAND... | load | ask QUERY_FILE THREADS
set -eu

# Passes on what the console says until its next prompt, and fails if that has an error.
await_prompt() {
  local text status=0
  while IFS= read -r -d '>' text; do
    printf '%s>' "$text" >&2
    [[ $text != *ERROR* ]] || status=1
    [[ $text != *wukong ]] || return "$status"
  done
  echo "$text" >&2
  return 1
}

case $1 in
  serve)
    mkfifo begin commands replies
    echo waiting
    # Wukong loads as it starts, so it starts only once loading is timed.
    read -r <begin
    exec "${@:2}" <>commands 1<>replies
    ;;
  load)
    echo >begin
    await_prompt <replies
    ;;
  ask)
    : >rows
    cp "$2" query.rq
    exec 3<replies
    echo "sparql -f query.rq -m $3 -o rows" >commands
    await_prompt <&3
    # Its rows are numbered, and have no heading.
    tr '\n' ' ' <query.rq | grep -oiP '\bSELECT\b\K.*?(?=\bWHERE\b|\{)' | grep -oP '\?\w+' | paste -s
    sed -E 's/^[0-9]+: //; s/\t$//' rows
    ;;
esac
