#!/bin/sh
# Runs a PostgreSQL in store/, on loopback, for the user triplemill with the password PGPASSWORD.
#   postgresql.sh version | serve PORT | load PORT DATASET | psql PORT ARGUMENT...
set -eu

# Debian keeps the server's programs off the PATH.
if ! command -v initdb >/dev/null; then
  PATH=$(printf '%s\n' /usr/lib/postgresql/*/bin /usr/pgsql-*/bin | grep -v '[*]' | sort -V | tail -n 1):$PATH
fi
command -v initdb >/dev/null || { echo "there is no initdb, which PostgreSQL brings" >&2; exit 1; }

# The user's own settings are for another server.
for name in $(env | sed -n 's/^\(PG[A-Z_]*\)=.*/\1/p'); do
  [ "$name" = PGPASSWORD ] || unset "$name"
done
export PGHOST=127.0.0.1 PGPORT="${2:-}" PGUSER=triplemill PGDATABASE=postgres LC_MESSAGES=C

# PostgreSQL refuses to run as root. In a user namespace root is someone else and still owns its
# files. Containers forbid that, so there it runs as nobody, with the right to reach its folder.
choose_user() {
  as_user=
  [ "$(id -u)" = 0 ] || return 0
  as_user="unshare --map-user=65534 --map-group=65534"
  if $as_user true 2>/dev/null; then
    [ ! -e store/data ] || [ -O store/data ] || chown -R 0:0 store/data
  else
    as_user="setpriv --reuid=65534 --regid=65534 --clear-groups"
    as_user="$as_user --inh-caps=+dac_override --ambient-caps=+dac_override"
    [ ! -e store/data ] || chown -R 65534:65534 store/data
  fi
}

case $1 in
  version)
    command -v psql >/dev/null || { echo "there is no psql" >&2; exit 1; }
    postgres --version | awk '{ print "PostgreSQL", $3 }'
    ;;
  serve)
    choose_user
    # In this locale texts are ordered by code point, as in SPARQL.
    if [ ! -e store/data ]; then
      (umask 077 && printf '%s\n' "$PGPASSWORD" >password)
      $as_user initdb --pgdata store/data --username triplemill --pwfile password \
        --auth scram-sha-256 --encoding UTF8 --locale C.UTF-8 --no-sync
      rm password
    fi
    cat postgresql.conf >store/data/postgresql.auto.conf
    exec $as_user postgres -D store/data -h 127.0.0.1 -p "$2" -c unix_socket_directories= \
      -c wal_level=minimal -c max_wal_senders=0 -c timezone=UTC -c log_min_error_statement=panic
    ;;
  load)
    if [ ! -f "$3/load-postgresql.sh" ] || [ ! -f "$3/mapping.ttl" ]; then
      echo "$3 is not a database with a mapping; make one with" \
        "\`triplemill gen vig --format csv --mapping FILE\`, or give the study a [grid] of vig" >&2
      exit 1
    fi
    sh "$3/load-postgresql.sh"
    # Otherwise this work would fall into the time of the first queries.
    psql --quiet --no-psqlrc --set ON_ERROR_STOP=1 --command 'VACUUM (FREEZE)' --command CHECKPOINT
    ;;
  psql)
    shift 2
    exec psql --quiet --no-psqlrc "$@"
    ;;
esac
