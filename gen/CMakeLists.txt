add_module(gen/core OPTIMIZE 2 USES io/dataset)
target_include_directories(gen_core SYSTEM PUBLIC ${RANDOM123_INCLUDE_DIR})

# Without SQLite, all that remains of the scaler and of the templates is their refusal.
if(NOT SQLite3_FOUND)
  set(left_out [^/]*)
  add_compile_definitions(TRIPLEMILL_WITHOUT_SQLITE)
endif()
if(NOT PostgreSQL_FOUND)
  list(APPEND left_out read_postgresql)
  add_compile_definitions(TRIPLEMILL_WITHOUT_LIBPQ)
endif()
if(NOT MariaDB_FOUND)
  list(APPEND left_out read_mysql)
  add_compile_definitions(TRIPLEMILL_WITHOUT_LIBMARIADB)
endif()
set(databases
    $<TARGET_NAME_IF_EXISTS:SQLite::SQLite3> $<TARGET_NAME_IF_EXISTS:PostgreSQL::PostgreSQL>
    $<TARGET_NAME_IF_EXISTS:MariaDB::MariaDB>)
add_module(gen/vig/seed OPTIMIZE 2 USES gen/core LIBRARIES ${databases} EXCEPT ${left_out})
add_module(gen/vig/values OPTIMIZE 1 USES gen/vig/seed LIBRARIES ${databases} boost_headers
           EXCEPT ${left_out})
add_module(gen/vig/sql OPTIMIZE 1 USES gen/vig/values LIBRARIES ${databases} EXCEPT ${left_out})
add_module(gen/vig/r2rml USES gen/vig/sql LIBRARIES ${databases} EXCEPT ${left_out})
add_module(gen/vig/scale USES gen/vig/r2rml EXCEPT ${left_out})
add_module(gen/vig/graph USES gen/vig/scale LIBRARIES ${databases} PkgConfig::xxhash
           EXCEPT ${left_out})
if(NOT SQLite3_FOUND)
  set(left_out model model_bytes profile)
endif()
add_module(gen/vig OPTIMIZE 1 USES gen/vig/graph
           LIBRARIES ${databases} boost_serialization EXCEPT ${left_out})
add_module(gen/templates OPTIMIZE 1 USES gen/vig/r2rml)

add_module(gen/multionto/web OPTIMIZE 2 USES gen/core)
add_module(gen/multionto/reasoner OPTIMIZE 2 USES gen/multionto/web)
add_module(gen/multionto OPTIMIZE 2 HOT sources USES gen/multionto/reasoner)
add_module(gen/mosto OPTIMIZE 1 HOT distribution picker population USES gen/core
           LIBRARIES boost_headers)

# Every other folder is a suite that needs only the core.
file(GLOB suites CONFIGURE_DEPENDS RELATIVE ${PROJECT_SOURCE_DIR} */*.cpp)
list(TRANSFORM suites REPLACE "/[^/]*$" "")
list(REMOVE_DUPLICATES suites)
list(REMOVE_ITEM suites gen/core gen/mosto gen/multionto gen/templates gen/vig)
foreach(suite IN LISTS suites)
  add_module(${suite} USES gen/core LIBRARIES boost_headers)
endforeach()

add_module(gen USES ${suites} gen/mosto gen/multionto gen/vig gen/templates)
