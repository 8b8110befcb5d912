#!/bin/sh
# Finds Jena, in JENA_HOME or where Debian puts it, and compiles or runs the launcher.
#   launch.sh version | compile CLASSES [JAVAC OPTION...] | serve CLASSES JAVA_OPTION PORT STORE
set -eu

if [ -n "${JENA_HOME:-}" ]; then
  class_path="$JENA_HOME/lib/*"
  for core in "$JENA_HOME"/lib/jena-core-*.jar; do :; done
else
  class_path=
  for name in jena-base jena-core jena-arq jena-iri jena-tdb2 jena-dboe-base jena-dboe-index \
    jena-dboe-storage jena-dboe-trans-data jena-dboe-transaction commons-codec commons-compress \
    commons-csv commons-io commons-lang3 jackson-core jackson-databind jackson-annotations \
    dexx.collection gson guava httpclient httpcore jakarta.json-api jsonld-java protobuf thrift \
    titanium-json-ld slf4j-api slf4j-nop; do
    class_path="$class_path${class_path:+:}/usr/share/java/$name.jar"
  done
  for core in /usr/share/java/jena-core-*.jar; do :; done
fi
[ -f "$core" ] || { echo "there is no $core" >&2; exit 1; }

case $1 in
  version)
    command -v javac >/dev/null || { echo "there is no javac" >&2; exit 1; }
    version=${core##*/jena-core-}
    echo "Jena ${version%.jar}"
    ;;
  compile)
    cd "$2"
    shift 2
    javac -proc:none -cp "$class_path" -d . "$@" "$(dirname "$0")"/*.java "$(dirname "$0")"/../java/*.java
    # Debian's build looks for these under xerces/, and fails as it starts.
    jar xf "$core" org/apache/jena/ext/xerces/impl/msg org/apache/jena/ext/xerces/impl/xpath/regex
    if [ -d org/apache/jena/ext/xerces ]; then
      find org -name '*.class' -delete
      rm -rf xerces
      mv org/apache/jena/ext/xerces .
    fi
    ;;
  serve)
    # A class path cannot hold a colon, and the folder's name may.
    ln -s "$2" classes
    # The JVM would leave its performance data in /tmp when it is killed.
    exec java "$3" -XX:-UsePerfData -XX:+ExitOnOutOfMemoryError -Dsun.net.httpserver.nodelay=true \
      -cp "classes:$class_path" Launcher "$4" "$5"
    ;;
esac
