#include <set>

#include "gen/core/random.hpp"
#include "gen/suites.hpp"
#include "gen/templates/query_template.hpp"
#include "gen/vig/scale/slots.hpp"
#include "io/dataset/manifest.hpp"
#include "tests/testing.hpp"

namespace triplemill::gen::vig {
namespace {

/// The files of a dataset, without its shards.
struct Dataset : TemporaryFolder {
  Dataset() {
    std::ignore = file("schema.sql", R"(
      CREATE TABLE t (id integer, name text, price decimal(5,2), nothing_here text);
      INSERT INTO t VALUES (1, 'a', 1.5, NULL), (2, 'b', 1.5, NULL), (3, NULL, 2, NULL),
                           (4, 'd', 3, NULL), (5, 'e', 4, NULL);
      CREATE TABLE odd (v text);
      INSERT INTO odd VALUES ('x "y''> \' || char(10) || '.');)");
    io::Recipe recipe{"vig", {{{"from", path.string()}, {"growth", "0"}}}, "csv"};
    for (const ExtraFile& extra : prepare_generator(recipe)->files()) {
      std::ignore = file(extra.path, extra.text);
    }
  }

  [[nodiscard]] std::string fill(std::string_view text, std::uint64_t mix = 0,
                                 std::uint64_t seed_database = 0) const {
    return QueryTemplate(text, "q.rq", path).fill(seed_database, mix);
  }
};

TEST_CASE("Placeholders of one number take one row, and each mix takes another") {
  const Dataset dataset;
  std::set<std::string> seen;
  std::set<std::string> pairs;
  std::set<std::string> by_seed;
  for (std::uint64_t mix = 0; mix < 4; ++mix)
    seen.insert(dataset.fill("${1:t.id} '${1:T.Name:none}'", mix));
  CHECK(seen == std::set<std::string>{"1 'a'", "2 'b'", "4 'd'", "5 'e'"});
  for (std::uint64_t seed_database = 0; seed_database < 30; ++seed_database) {
    pairs.insert(dataset.fill("${1:t.id} ${2:t.id}", 0, seed_database));
    by_seed.insert(dataset.fill("?p < ${1:t.price}", 0, seed_database));
  }
  CHECK(pairs.size() > 5);
  CHECK(by_seed == std::set<std::string>{"?p < 1.5", "?p < 2", "?p < 3", "?p < 4"});
  CHECK(dataset.fill("${1:t.id}", 7, 3) == dataset.fill("${1:t.id}", 7, 3));
}

TEST_CASE("A value stays a value wherever it is put") {
  const Dataset dataset;
  CHECK(dataset.fill(R"("#${1:odd.v}")") == R"("#x \"y\'> \\\n.")");
  CHECK(dataset.fill("'''it's ${1:odd.v:underscore}'''") == R"('''it's x_\"y\'>_\\\n.''')");
  CHECK(dataset.fill("<a:#${1:odd.v:percent}>") == "<a:#x%20%22y'%3E%20%5C%0A.>");
  CHECK(dataset.fill("a:b${1:odd.v:underscore} .") == R"(a:bx_%22y\'%3E_%5C%0A\. .)");
  CHECK(dataset.fill("(?a < ${1:odd.v})") == R"((?a < "x \"y\'> \\\n."))");
  CHECK(dataset.fill("# it's ${1:odd.v}\n$a") == "# it's ${1:odd.v}\n$a");
}

TEST_CASE("A faulty placeholder is refused with its line") {
  const Dataset dataset;
  CHECK_THROWS_WITH(dataset.fill("\n${1:t.nam}"), Contains("q.rq:2") && Contains("name"));
  CHECK_THROWS_WITH(dataset.fill("${1:u.id}"), Contains("no table 'u'"));
  CHECK_THROWS_WITH(dataset.fill("${t.id}"), Contains("no placeholder"));
  CHECK_THROWS_WITH(dataset.fill("${1:t.id\n}"), Contains("lacks its }"));
  CHECK_THROWS_WITH(dataset.fill("${1:t.id:percnt}"), Contains("percent"));
  CHECK_THROWS_WITH(dataset.fill("${1:t.nothing_here}"), Contains("no row"));
  CHECK_THROWS_WITH(QueryTemplate("${1:t.id}", "q.rq", dataset.path / "other"),
                    Contains("seed.sqlite"));
  CHECK(QueryTemplate("ASK {}", "q.rq", "").fill(0, 0) == "ASK {}");
}

TEST_CASE("Slots are free, apart and within bounds, and are found whenever there is room") {
  for (std::uint64_t round = 0; round < 500; ++round) {
    Random random(1, round);
    std::set<std::int64_t> used;
    for (auto left = random.between(1, 20); left > 0; --left)
      used.insert(static_cast<std::int64_t>(random.below(60)) - 30);
    const std::vector places(used.begin(), used.end());
    const NumberLine line(places);
    const auto count = static_cast<std::int64_t>(random.between(1, 5));
    const auto all = line.allot_all(places, count, -30, 29);
    REQUIRE(all.has_value() == ((count + 1) * std::ssize(places) <= 60));
    const auto check = [&](const std::vector<Slots>& allotted, std::int64_t least,
                           std::int64_t most) {
      std::set<std::int64_t> taken = used;
      for (const Slots slots : allotted) {
        for (std::int64_t at = 0; at < slots.count; ++at) {
          const std::int64_t place = line.place_of(slots, at);
          REQUIRE(place == line.place_of({slots.first, slots.count}, at));
          REQUIRE((taken.insert(place).second && place >= least && place <= most));
        }
      }
      return std::ssize(taken);
    };
    if (all) CHECK(check(*all, -30, 29) == (count + 1) * std::ssize(places));
    check(line.allot_nearby(places, count), places.front(), places.back());
  }
}

}  // namespace
}  // namespace triplemill::gen::vig
