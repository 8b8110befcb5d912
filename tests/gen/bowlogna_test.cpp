#include <set>

#include "gen/bowlogna/model.hpp"
#include "gen/suites.hpp"
#include "tests/testing.hpp"

namespace triplemill::gen::bowlogna {
namespace {

TEST_CASE("a field's units are taken by the students of its sources and no others") {
  const Shape shape{.universities = GENERATE(1U, 2U, 4U),
                    .departments = GENERATE(1U, 2U, 3U),
                    .fields = 4,
                    .semesters = 4,
                    .students = 60,
                    .teaching_exponent = 2};
  std::vector<std::set<std::uint64_t>> guests(shape.all_fields());
  for (std::uint64_t field = 0; field < shape.all_fields(); ++field) {
    Field(shape, field).visit_students([&](const Student& student) {
      for (const Evaluation& exam : student.evaluations) {
        guests[exam.unit->number / shape.units_per_field()].insert(field);
      }
    });
  }
  for (std::uint64_t field = 0; field < shape.all_fields(); ++field) {
    std::vector<std::uint64_t> sources = shape.sources_of(field);
    std::ranges::sort(sources);
    REQUIRE(std::ranges::equal(sources, guests[field]));
  }
}

TEST_CASE("a department far past 2^32 triples has its own numbers") {
  const auto generator = make_generator(
      "bowlogna", {{{"universities", "1000000"}, {"departments", "10000"}, {"students", "1"}}});
  std::string text;
  io::LineWriter out([&](std::string_view piece) { text += piece; });
  generator->write({9'999'999'999, 10'000'000'000}, out);
  out.flush();
  for (const char* name : {"#Department9999999999>", "#University999999>", "#Student599999999999>",
                           "#TeachingUnit35999999999999>", "\"TeachingUnit35999999\""}) {
    INFO(name);
    CHECK(text.find(name) != std::string::npos);
  }
}

}  // namespace
}  // namespace triplemill::gen::bowlogna
