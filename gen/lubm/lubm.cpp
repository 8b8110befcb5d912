#include "gen/lubm/lubm.hpp"

#include <bit>
#include <bitset>

#include "gen/core/parameter_specs.hpp"
#include "gen/core/shard_plan.hpp"
#include "gen/lubm/closure.hpp"
#include "gen/lubm/ntriples_writer.hpp"
#include "gen/lubm/numbering.hpp"
#include "gen/lubm/ontology.hpp"
#include "gen/lubm/queries.hpp"
#include "gen/lubm/rdfxml_writer.hpp"
#include "gen/lubm/triples.hpp"
#include "gen/lubm/variations.hpp"
#include "io/base/stop.hpp"

namespace triplemill::gen::lubm {
namespace {

// UBA counts in Java's int.
constexpr std::int64_t largest_index = 2'147'483'647;
constexpr std::uint32_t distinct_seeds = 131'072;
constexpr const char* unit_name = "university";

// The only triples that repeat are the types of universities. So a tally's sums are each query's
// answers and then the number of those lines, and its flags are the universities that gave degrees.
void add_to_tally(const Department& department, Tally& tally) {
  for (std::size_t query = 0; query < paper_queries; ++query) {
    tally.sums[query] += questions()[query].count(department);
  }
  std::uint64_t& type_lines = tally.sums.back();
  type_lines += department.number == 0 ? 2 : 1;
  for_each_degree(department, [&](Entity, std::uint32_t university) {
    ++type_lines;
    tally.flags[university / 64] |= std::uint64_t{1} << (university % 64);
  });
}

class Lubm final : public Generator {
 public:
  explicit Lubm(const io::Parameters& parameters)
      : universities_(parameters.integer("universities")),
        first_(parameters.integer("start_index")),
        random_seed_(static_cast<std::uint32_t>(parameters.integer("seed"))),
        ontology_iri_(parameters.text("onto")),
        is_entailed_(parameters.flag("entailed")) {
    if (first_ + universities_ - 1 > largest_index) {
      io::refuse(
          "the last university would be number {}; lower start_index so that it is at most {}",
          first_ + universities_ - 1, largest_index);
    }
    if (!io::is_absolute_iri(ontology_iri_) || io::contains(ontology_iri_, '#')) {
      io::refuse(
          "onto must be an absolute IRI without '#', spaces, quotes or brackets, such as "
          "http://example.org/univ-bench.owl, not '{}'",
          io::excerpt(ontology_iri_));
    }
    variations_ = make_variations(extent());
  }

  [[nodiscard]] const Variations* variations() const override { return variations_.get(); }

  TermNumbering* term_numbering() override { return numbering_.get(); }

  void use_data_model(io::DataModel model) override {
    if (model == io::DataModel::integers) numbering_ = std::make_unique<Numbering>(extent());
    if (model == io::DataModel::documents) list_departments();
  }

  void use_shard_per_unit() override {
    if (!departments_.empty())
      io::refuse("RDF/XML has a file for each department; leave out --per-university");
    shard_per_ = unit_name;
  }

  [[nodiscard]] Size size() const override {
    Size size{.units = universities_,
              .lines_per_unit = is_entailed_ ? 183'000U : 138'000U,
              .bytes_per_line = 175,
              .shard_per = shard_per_,
              .first_number = first_};
    if (numbering_) {
      // A university has some 33,000 terms, and their lines in the dictionary are counted in.
      const std::size_t digits = std::to_string(33'000 * universities_ / 2 + 131'072).size();
      size.bytes_per_line = 2 * digits + 4 + 33'000 * (digits + 66) / size.lines_per_unit;
    }
    if (departments_.empty()) return size;
    return {.units = departments_.size(),
            .lines_per_unit = size.lines_per_unit * universities_ / departments_.size(),
            .bytes_per_line = 86,
            .shard_per = "department",
            .file_stem = [this](std::uint64_t unit) {
              return fmt::format("University{}_{}", departments_[unit].first,
                                 departments_[unit].second);
            }};
  }

  [[nodiscard]] std::vector<ExtraFile> files() const override {
    if (!numbering_) return {};
    return {{std::string(index_dictionary), numbering_->index_text()}};
  }

  [[nodiscard]] std::vector<Ontology> ontologies() const override {
    return {{"ontology", ontology_text(ontology_iri_)}};
  }

  [[nodiscard]] std::vector<Query> queries() const override {
    std::vector<Query> all = sparql_queries(ontology_iri_, is_entailed_);
    all.resize(paper_queries);
    return all;
  }

  [[nodiscard]] std::vector<Query> optional_queries() const override {
    std::vector<Query> all = sparql_queries(ontology_iri_, is_entailed_);
    all.erase(all.begin(), all.begin() + paper_queries);
    return all;
  }

  [[nodiscard]] io::Prefix prefix() const override { return {"ub", ontology_iri_ + '#'}; }

  [[nodiscard]] io::Strings warnings() const override {
    io::Strings texts;
    if (first_ != 0) {
      texts.emplace_back(
          "University0 is left out, so only q02, q06, q09, q13, q14, l1, l2 and l7 can have "
          "answers, unless mixes ask variants");
    }
    if (random_seed_ >= distinct_seeds) {
      texts.push_back(fmt::format("seed {} gives the same data as seed {}: LUBM's repeat every {}",
                                  random_seed_, random_seed_ % distinct_seeds, distinct_seeds));
    }
    return texts;
  }

  Tally write(UnitRange units, io::LineWriter& out) const override {
    if (numbering_ && !numbering_->has_counts())
      return write_with(NumberWriter(numbering_->counted_for(units.begin), units.begin, out),
                        units);
    if (numbering_) return write_with(NumberWriter(*numbering_, units.begin, out), units);
    if (!departments_.empty()) return write_with(RdfXmlWriter(ontology_iri_, out), units);
    return write_with(NTriplesWriter(ontology_iri_, out), units);
  }

  [[nodiscard]] Counts counts(const Tally& tally, std::uint64_t lines) const override {
    Counts counts{lines, {tally.sums.begin(), tally.sums.end() - 1}};
    if (is_entailed_) return counts;
    std::uint64_t typed = universities_;
    for (std::uint32_t university = 0; university < degree_universities; ++university) {
      const bool gave_degree = (tally.flags[university / 64] >> (university % 64) & 1) != 0;
      if (gave_degree && !is_generated(university)) ++typed;
    }
    counts.distinct_triples = lines - tally.sums.back() + typed;
    return counts;
  }

  void answer(std::size_t query, const io::RowSink& sink) const override {
    send_rows(questions()[query], sink);
    if (is_entailed_) further_answers(query, sink);
  }

  void further_answers(std::size_t query, const io::RowSink& sink) const override {
    Question question = questions()[query];
    question.find = question.find_further;
    if (question.find != nullptr) send_rows(question, sink);
  }

 private:
  [[nodiscard]] Extent extent() const {
    return {first_, universities_, random_seed_, ontology_iri_, is_entailed_};
  }

  void list_departments() {
    for (std::uint64_t i = 0; i < universities_; ++i) {
      const auto university = static_cast<std::uint32_t>(first_ + i);
      const std::uint32_t count = count_departments(university, random_seed_);
      if (departments_.size() + count > most_shards) {
        io::refuse(
            "RDF/XML has a file for each department, and a dataset has at most {} files, which is "
            "{} universities here; make several datasets with --start-index, or choose another "
            "format",
            most_shards, i);
      }
      for (std::uint32_t number = 0; number < count; ++number)
        departments_.emplace_back(university, number);
    }
  }

  template <class Writer>
  Tally write_with(Writer writer, UnitRange units) const {
    Tally tally;
    tally.sums.resize(paper_queries + 1);
    tally.flags.resize(degree_universities / 64 + 1);
    StatedTriples stated(writer, /*repeats_types=*/!is_entailed_);
    EntailedTriples closure(writer);
    if (is_entailed_ && units.begin == 0) closure.write_universities(outside_universities());
    const auto write_department = [&](const Department& department) {
      stated.write(department);
      if (is_entailed_) closure.write(department);
      add_to_tally(department, tally);
    };
    if (departments_.empty()) {
      visit(units, write_department);
    } else {
      for (std::uint64_t unit = units.begin; unit < units.end; ++unit) {
        const auto [university, number] = departments_[unit];
        visit_department(university, number, random_seed_, write_department);
      }
    }
    writer.finish();
    return tally;
  }

  [[nodiscard]] bool is_generated(std::uint32_t university) const {
    return university >= first_ && university < first_ + universities_;
  }

  // The universities that gave someone a degree and are not generated. A few universities have
  // graduates of them all, so this ends early.
  [[nodiscard]] std::vector<std::uint32_t> outside_universities() const {
    std::bitset<degree_universities> gave_degree;
    for (std::uint64_t unit = 0; unit < universities_ && !gave_degree.all(); ++unit) {
      visit({unit, unit + 1}, [&](const Department& department) {
        for_each_degree(department, [&](Entity, std::uint32_t from) { gave_degree.set(from); });
      });
    }
    std::vector<std::uint32_t> outside;
    for (std::uint32_t university = 0; university < degree_universities; ++university) {
      if (gave_degree[university] && !is_generated(university)) outside.push_back(university);
    }
    return outside;
  }

  void send_rows(const Question& question, const io::RowSink& sink) const {
    const bool is_local = question.scope != Question::Scope::everywhere;
    visit({0, is_local ? 1 : universities_}, [&](const Department& department) {
      question.answer(department, spelling(department, sink));
    });
  }

  void visit(UnitRange units, const std::function<void(const Department&)>& action) const {
    for (std::uint64_t unit = units.begin; unit < units.end; ++unit) {
      io::throw_if_stop_requested();
      for_each_department(static_cast<std::uint32_t>(first_ + unit), random_seed_, action);
    }
  }

  std::uint64_t universities_;
  std::uint64_t first_;
  std::uint32_t random_seed_;
  std::string ontology_iri_;
  bool is_entailed_;
  std::unique_ptr<Variations> variations_;
  std::string shard_per_;
  /// Only for integer triples.
  std::unique_ptr<Numbering> numbering_;
  /// Only for RDF/XML, whose units are departments: the university and the number of each.
  std::vector<std::pair<std::uint32_t, std::uint32_t>> departments_;
};

std::vector<ParameterSpec> parameter_specs() {
  return {integer_parameter("universities", {"-u", "--univ"},
                            "how many universities, of some 138,000 triples each", {}, 1,
                            largest_index),
          integer_parameter("start_index", {"-i", "--index"}, "the number of the first university",
                            0, 0, largest_index),
          seed_parameter(largest_index),
          text_parameter("onto", "the IRI of the ontology",
                         "http://swat.cse.lehigh.edu/onto/univ-bench.owl"),
          flag_parameter("entailed",
                         "also write all that the ontology entails, and each triple only once")};
}

}  // namespace

Suite suite() {
  Suite lubm{"lubm",
             "The Lehigh University Benchmark, byte for byte as its original generator writes it",
             "--universities 10", parameter_specs(),
             [](const io::Parameters& parameters) -> std::unique_ptr<Generator> {
               return std::make_unique<Lubm>(parameters);
             }};
  lubm.title = "LUBM";
  lubm.size_parameters = {"universities"};
  lubm.starter = {{"universities", {"1"}}};
  lubm.data_models = {io::DataModel::triples, io::DataModel::integers, io::DataModel::documents};
  lubm.unit_name = unit_name;
  return lubm;
}

}  // namespace triplemill::gen::lubm
