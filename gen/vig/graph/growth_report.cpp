#include "gen/vig/graph/growth_report.hpp"

#include <fmt/format.h>

#include <array>
#include <cmath>

#include "io/text/csv.hpp"

namespace triplemill::gen::vig {
namespace {

struct Summary {
  int terms = 0;
  int growing = 0;
  int far_off = 0;
  double deviation = 0;
  double deviation_of_growing = 0;
};

std::string summary_text(const std::array<Summary, 3>& summaries) {
  std::string text =
      "kind             terms  average deviation  growing  their deviation  off by over 50 %\n";
  for (Index kind = 0; kind < summaries.size(); ++kind) {
    const Summary& sum = summaries[kind];
    text += fmt::format("{:15}  {:5}  {:15.2f} %  {:7}  {:13.2f} %  {:16}\n",
                        name_of(static_cast<GraphTerm::Kind>(kind)), sum.terms,
                        sum.deviation / std::max(sum.terms, 1), sum.growing,
                        sum.deviation_of_growing / std::max(sum.growing, 1), sum.far_off);
  }
  return text;
}

}  // namespace

std::string_view name_of(GraphTerm::Kind kind) {
  return std::array{"class", "object property", "data property"}[static_cast<Index>(kind)];
}

std::vector<ExtraFile> growth_report(const GraphPlan& plan, double growth, const Tally& tally) {
  std::map<GraphTerm, Index> order;
  for (const TermFacts& facts : plan.terms) order.emplace(facts.term, size_of(order));
  std::array<Summary, 3> summaries{};
  std::string csv = "kind,term,growth,seed,expected,actual,deviation_percent\n";
  std::string list = fmt::format("{:15}  {:8}  {:>10}  {:>12}  {:>12}  {:>9}  term\n", "kind",
                                 "growth", "seed", "expected", "actual", "deviation");
  for (const auto& [term, at] : order) {
    const TermFacts& facts = plan.terms[at];
    const double expected =
        static_cast<double>(facts.seed_triples) * (facts.grows ? 1 + growth : 1);
    const std::uint64_t actual = tally.sums.at(at);
    const double deviation =
        100 * std::abs(static_cast<double>(actual) - expected) / std::max(expected, 1.0);
    Summary& summary = summaries[static_cast<Index>(term.kind)];
    ++summary.terms;
    summary.deviation += deviation;
    summary.growing += facts.grows ? 1 : 0;
    summary.deviation_of_growing += facts.grows ? deviation : 0;
    summary.far_off += deviation > 50 ? 1 : 0;
    const std::string_view way = facts.grows ? "linear" : "constant";
    io::append_csv_field(csv.append(name_of(term.kind)).append(","), term.iri);
    csv += fmt::format(",{},{},{:.15g},{},{:.4f}\n", way, facts.seed_triples, expected, actual,
                       deviation);
    list += fmt::format("{:15}  {:8}  {:10}  {:12.0f}  {:12}  {:7.2f} %  {}\n", name_of(term.kind),
                        way, facts.seed_triples, expected, actual, deviation, term.iri);
  }
  const std::string text = fmt::format(
      "Triples of each class and property at growth {}. A linear term is made of a column that\n"
      "gets new values, and should have {} times the seed's triples; a constant one, the seed's.\n"
      "{}\n{}\n{}",
      growth, 1 + growth,
      plan.is_without_repeats
          ? ""
          : "A triple that several blocks make may be counted more than once.\n",
      summary_text(summaries), list);
  return {{"growth.txt", text}, {"growth.csv", csv}};
}

}  // namespace triplemill::gen::vig
