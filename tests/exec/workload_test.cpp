#include "exec/workload/workload.hpp"

#include "tests/testing.hpp"

namespace triplemill::exec {

TEST_CASE("we give up only after costly failures in a row") {
  RetryPolicy retries({.give_up_after = 2});
  for (const Status status : {Status::timeout, Status::error, Status::crashed, Status::ok,
                              Status::malformed, Status::truncated, Status::timeout}) {
    retries.record(status);
    CHECK_FALSE(retries.has_given_up());
  }
  retries.record(Status::crashed);
  CHECK(retries.has_given_up());
}

TEST_CASE("a study's workload follows from its dataset and its keys") {
  const auto chosen = [](std::string_view study, bool is_exchange) {
    return choose_workload(io::parse_toml(study, "s.toml"), {.is_exchange = is_exchange}).name;
  };
  CHECK(chosen("runs = 2", false) == "queries");
  CHECK(chosen("runs = 2", true) == "exchange");
  CHECK(chosen("[mixes]", false) == "mixes");
  CHECK_THROWS_WITH(chosen("[mixes]", true), Contains("s.toml:1: 'mixes' is not for data exch"));
  CHECK_THROWS_WITH(chosen("runs = 2\n[mixes]", false), Contains("not for a study with [mixes]"));
  CHECK_THROWS_WITH(chosen("reason_target = true", false), Contains("only for data exchange"));
}

TEST_CASE("a measure that is not in the table is an error, and is never dropped") {
  CHECK(io::MeasureId::named("load_ms") == io::MeasureId("load_ms"));
  CHECK_THROWS_WITH(io::MeasureId::named("lode_ms"), Contains("not in the table of measures"));
}

}  // namespace triplemill::exec
