#include "gen/bowlogna/bowlogna.hpp"

#include <array>

#include "gen/bowlogna/answers.hpp"
#include "gen/bowlogna/names.hpp"
#include "gen/bowlogna/ontology.hpp"
#include "gen/bowlogna/queries.hpp"
#include "gen/bowlogna/triples.hpp"
#include "gen/core/parameter_specs.hpp"

namespace triplemill::gen::bowlogna {
namespace {

// Keeps every number and every sum of marks within 64 bits.
constexpr double most_lines = 1e17;
// Six for a Bachelor's degree and three for a Master's, if hardly an exam is failed.
constexpr std::uint32_t semesters_for_theses = 10;
constexpr const char* unit_name = "department";

Shape shape_from(const io::Parameters& parameters) {
  const std::string& part = parameters.text("part");
  return {static_cast<std::uint64_t>(parameters.integer("universities")),
          static_cast<std::uint64_t>(parameters.integer("departments")),
          static_cast<std::uint64_t>(parameters.integer("fields")),
          static_cast<std::uint32_t>(parameters.integer("semesters")),
          static_cast<std::uint32_t>(parameters.integer("students")),
          parameters.number("teaching_exponent"),
          parameters.number("missing_credits"),
          part == "all"      ? Part::all
          : part == "public" ? Part::public_only
                             : Part::private_only,
          static_cast<std::uint64_t>(parameters.integer("seed"))};
}

std::uint64_t lines_per_department(const Shape& shape, Part part) {
  // Measured: the private lines of a student who began 1, 2, ... semesters before the end.
  constexpr std::array<std::uint64_t, 13> private_lines{42,  78,  114, 149, 181, 211, 234,
                                                        256, 269, 281, 289, 292, 293};
  constexpr std::uint64_t public_lines = 6;
  constexpr std::uint64_t lines_per_unit = 8;
  std::uint64_t lines = 0;
  for (std::size_t age = 0; age < shape.semesters; ++age) {
    if (part != Part::public_only) {
      lines += shape.students * private_lines[std::min(age, private_lines.size() - 1)];
    }
    if (part != Part::private_only) {
      lines += shape.students * public_lines + units_per_semester * lines_per_unit;
    }
  }
  return shape.fields * lines;
}

class Bowlogna final : public Generator {
 public:
  explicit Bowlogna(const io::Parameters& parameters) : shape_(shape_from(parameters)) {
    const double lines = static_cast<double>(shape_.universities * shape_.departments) *
                         static_cast<double>(lines_per_department(shape_, Part::all));
    if (lines > most_lines) {
      io::refuse(
          "that would be {:.1e} triples, and {:.0e} is the limit; lower universities or "
          "departments",
          lines, most_lines);
    }
  }

  void use_shard_per_unit() override { shard_per_ = unit_name; }

  [[nodiscard]] Size size() const override {
    return {.units = shape_.universities * shape_.departments,
            .lines_per_unit = lines_per_department(shape_, shape_.part),
            .bytes_per_line = 209,
            .shard_per = shard_per_};
  }

  [[nodiscard]] std::vector<Ontology> ontologies() const override {
    return {{"ontology", ontology_text()}};
  }

  [[nodiscard]] std::vector<Query> queries() const override { return sparql_queries(shape_); }
  [[nodiscard]] io::Prefix prefix() const override {
    return {"bb", std::string(ontology_iri) + '#'};
  }

  [[nodiscard]] io::Strings warnings() const override {
    io::Strings texts;
    if (!shape_.has_private()) {
      texts.emplace_back("on the public part only q01, q02, q07, q09, q12 and q13 have answers");
    }
    if (!shape_.has_public()) {
      texts.emplace_back("on the private part only q04, q05 and q06 have answers");
    } else if (shape_.semesters < semesters_for_theses) {
      texts.push_back(fmt::format(
          "degrees take time: with fewer than {} semesters q01, q02, q07 and q09 may be empty",
          semesters_for_theses));
    }
    return texts;
  }

  Tally write(UnitRange units, io::LineWriter& out) const override {
    Tally tally;
    TripleWriter writer(shape_, out);
    for (auto number = units.begin * shape_.fields; number < units.end * shape_.fields; ++number) {
      const Field field(shape_, number);
      Summary summary(shape_, field);
      writer.write_field(field);
      field.visit_students([&](const Student& student) {
        writer.write_student(student);
        summary.add(shape_, student);
      });
      writer.write_professors(field, summary.theses);
      add_to_tally(shape_, field, summary, tally);
    }
    return tally;
  }

  [[nodiscard]] Counts counts(const Tally& tally, std::uint64_t lines) const override {
    return {lines, answer_counts(shape_, tally)};
  }

  void answer(std::size_t query, const io::RowSink& sink) const override {
    answer_rows(shape_, query, sink);
  }

 private:
  Shape shape_;
  std::string shard_per_;
};

std::vector<ParameterSpec> parameter_specs() {
  return {
      integer_parameter("universities", {"-u"}, "how many universities", 1, 1, 1e6),
      integer_parameter("departments", {"-d"},
                        "departments in each university, of some 1.2 million triples by default", 1,
                        1, 1e6),
      integer_parameter("fields", {}, "fields of study in each department", 4, 1, 1000),
      integer_parameter("semesters", {}, "how many semesters", 15, 1, 1000),
      integer_parameter("students", {}, "new students in each field and semester, on average", 87,
                        1, 1e5),
      number_parameter(
          "teaching_exponent", {},
          "the share of professors with k teaching units falls as k to minus this power", 2, 1, 10),
      number_parameter("missing_credits", {},
                       "the fraction of teaching units that lack their ECTS credits", 0.008, 0, 1),
      text_parameter("part", "which triples to write; students' names and evaluations are private",
                     "all", {"all", "public", "private"}),
      seed_parameter()};
}

}  // namespace

Suite suite() {
  Suite bowlogna{"bowlogna", "BowlognaBench: analytic queries on students' careers",
                 "--departments 10", parameter_specs(),
                 [](const io::Parameters& parameters) -> std::unique_ptr<Generator> {
                   return std::make_unique<Bowlogna>(parameters);
                 }};
  bowlogna.size_parameters = {"departments", "universities", "students"};
  bowlogna.has_warm_up = true;
  bowlogna.starter = {{"departments", {"2"}}, {"fields", {"1"}}, {"students", {"8"}}};
  bowlogna.unit_name = unit_name;
  bowlogna.title = "BowlognaBench";
  return bowlogna;
}

}  // namespace triplemill::gen::bowlogna
