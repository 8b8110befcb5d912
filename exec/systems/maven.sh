#!/bin/sh
# Has Maven put these libraries and all that they need into lib/.
#   maven.sh GROUP:ARTIFACT:VERSION[:alone]...
# With "alone" a jar comes without its dependencies, as befits one that has them all inside.
set -eu
command -v mvn >/dev/null || { echo "this needs Maven, whose program is mvn" >&2; exit 1; }

{
  echo '<project><modelVersion>4.0.0</modelVersion><groupId>triplemill</groupId>'
  echo '<artifactId>system</artifactId><version>1</version><dependencies>'
  printf '%s\n' "$@" | while IFS=: read -r group artifact version alone; do
    echo "<dependency><groupId>$group</groupId><artifactId>$artifact</artifactId>"
    echo "<version>$version</version>"
    [ -z "$alone" ] ||
      echo '<exclusions><exclusion><groupId>*</groupId><artifactId>*</artifactId></exclusion></exclusions>'
    echo '</dependency>'
  done
  echo '</dependencies></project>'
} >pom.xml

mvn --batch-mode --strict-checksums -DoutputDirectory=lib -DincludeScope=runtime \
  org.apache.maven.plugins:maven-dependency-plugin:3.8.1:copy-dependencies
rm -rf target
