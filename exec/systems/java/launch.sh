#!/bin/sh
# Checks, compiles for or runs a system whose jars `triplemill systems --install` has fetched.
#   launch.sh version INSTALLED PROGRAM...          where these, java or javac, are new enough
#   launch.sh compile INSTALLED CLASSES SOURCE_FOLDER... [JAVAC OPTION...]
#   launch.sh run INSTALLED CLASSES JAVA ARGUMENT...
set -eu
action=$1 installed=$2
shift 2

# A class path cannot hold a colon, and the folders' names may.
link() {
  [ -L "$2" ] || ln -s "$1" "$2"
}

case $action in
  version)
    for program in "$@"; do
      release=$("$program" --version 2>/dev/null | sed -n '1s/^[^0-9]*\([0-9]*\).*/\1/p')
      [ "${release:-0}" -ge 17 ] || { echo "it needs $program, of Java 17 or later" >&2; exit 1; }
    done
    echo "version ${installed##*-}"
    ;;
  compile)
    cd "$1"
    shift
    link "$installed/lib" jars
    for argument in "$(dirname "$0")" "$@"; do
      if [ -d "$argument" ]; then set -- "$@" "$argument"/*.java; else set -- "$@" "$argument"; fi
      [ "$argument" = "$(dirname "$0")" ] || shift
    done
    exec javac -proc:none -cp 'jars/*' -d . "$@"
    ;;
  run)
    link "$installed/lib" jars
    link "$1" classes
    shift
    # The JVM would leave its performance data in /tmp when it is killed.
    exec java -XX:-UsePerfData -XX:+ExitOnOutOfMemoryError "-Djava.io.tmpdir=${TMPDIR:-/tmp}" \
      -Dfile.encoding=UTF-8 -Dsun.net.httpserver.nodelay=true -cp 'classes:jars/*' "$@"
    ;;
esac
