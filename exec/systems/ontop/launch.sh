#!/bin/sh
# Compiles or runs the launcher of the Ontop in the folder INSTALLED.
#   launch.sh version INSTALLED | compile INSTALLED CLASSES [JAVAC OPTION...]
#   launch.sh serve INSTALLED CLASSES JAVA_OPTION PORT
set -eu
here=$(dirname "$0")

# A class path cannot hold a colon, and the folders' names may.
[ "$1" = version ] || ln -sfn "$2/lib" jars

case $1 in
  version)
    for program in javac zstd; do
      command -v $program >/dev/null || { echo "there is no $program" >&2; exit 1; }
    done
    for jar in "$2"/lib/ontop-model-*.jar; do :; done
    version=${jar##*/ontop-model-}
    database=$(sh "$here/postgresql.sh" version)
    echo "Ontop ${version%.jar} on $database"
    ;;
  compile)
    classes=$3
    shift 3
    javac -proc:none -cp 'jars/*' -d "$classes" "$@" "$here"/*.java
    ;;
  serve)
    ln -sfn "$3" classes
    # The JVM would leave its performance data in /tmp when it is killed. Ontop's trees are deep.
    exec java "$4" -Xss16m -XX:-UsePerfData -XX:+ExitOnOutOfMemoryError -Duser.timezone=UTC \
      -Dsun.net.httpserver.nodelay=true -cp 'classes:jars/*' Launcher "$5"
    ;;
esac
