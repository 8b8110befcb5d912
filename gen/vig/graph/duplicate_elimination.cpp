#include "gen/vig/graph/duplicate_elimination.hpp"

#include <array>

namespace triplemill::gen::vig {
namespace {

constexpr char gap_mark = '\0';

/// A term's text with gaps for its values. An IRI's is cut at the slashes, as no value has one.
struct Outline {
  io::Term::Kind kind;
  /// None if the term has no fixed frame.
  io::Strings parts;

  Outline(const TermMap& map, Values row) : kind(map.kind) {
    const std::optional<TermFrame> frame = fixed_frame(map, row);
    if (!frame) return;
    parts.emplace_back();
    for (const char letter : io::join(frame->texts, {&gap_mark, 1})) {
      if (letter == '/' && kind == io::Term::Kind::iri) {
        parts.emplace_back();
      } else {
        parts.back() += letter;
      }
    }
  }

  /// Its text tells the values: "{a}-{b}" does not.
  [[nodiscard]] bool is_unambiguous() const {
    return std::ranges::all_of(
        parts, [](const auto& part) { return part.find(gap_mark) == part.rfind(gap_mark); });
  }
  bool operator==(const Outline&) const = default;
};

bool may_be_equal(const std::string& a, const std::string& b) {
  const auto agree_up_to_a_gap = [](auto at, const auto& end, auto other, const auto& other_end) {
    std::tie(at, other) = std::mismatch(at, end, other, other_end,
                                        [](char x, char y) { return x == y && x != gap_mark; });
    return (at == end && other == other_end) || (at != end && *at == gap_mark) ||
           (other != other_end && *other == gap_mark);
  };
  return agree_up_to_a_gap(a.begin(), a.end(), b.begin(), b.end()) &&
         agree_up_to_a_gap(a.rbegin(), a.rend(), b.rbegin(), b.rend());
}

bool may_meet(const Outline& a, const Outline& b) {
  return a.kind == b.kind &&
         (a.parts.empty() || b.parts.empty() || std::ranges::equal(a.parts, b.parts, may_be_equal));
}

/// What fills a gap: columns with equal fillings write one seed value as one text, in any block.
struct Filling {
  /// `no_index` if the values stay.
  Index domain = no_index;
  ColumnType rule;

  bool operator==(const Filling&) const = default;
};

struct LineSource {
  PlannedQuery* planned;
  Index statement;
  const StatementFacts* facts;
  /// The predicate is first, as it tells most statements apart.
  std::array<Outline, 3> outlines;
  Indexes fields;
  std::vector<Filling> fillings;

  [[nodiscard]] Index term() const { return planned->terms[statement]; }
  [[nodiscard]] bool is_like(const LineSource& other) const {
    return outlines == other.outlines && fillings == other.fillings;
  }
  [[nodiscard]] bool is_framed() const {
    return planned->query.statements[statement].graphs.empty() &&
           (term() != no_index || facts->lines == 0) &&
           std::ranges::none_of(outlines, [](const Outline& term) { return term.parts.empty(); });
  }
  [[nodiscard]] LineStatus& status(Index row) const {
    return planned->line_statuses[std::size_t{row} * planned->terms.size() + statement];
  }
};

class DuplicateFinder {
 public:
  DuplicateFinder(GraphPlan& plan, const std::vector<StatementFacts>& facts,
                  const ScaledDatabase& database)
      : database_(database) {
    for (const Copies& copies : database.copies) {
      may_merge_.push_back(std::ranges::find(copies.entries, Copies::Way::geometry,
                                             &Copies::Entry::way) != copies.entries.end());
    }
    for (PlannedQuery& planned : plan.queries) {
      const std::size_t first = sources_.size();
      for (Index at = 0; at < planned.terms.size(); ++at) add(planned, at, facts[sources_.size()]);
      if (planned.method == Method::replay &&
          std::ranges::all_of(std::span(sources_).subspan(first), &LineSource::is_framed)) {
        planned.line_statuses.assign(planned.rows * planned.terms.size(), LineStatus::unknown);
      }
    }
    for (const LineSource& source : sources_) {
      const bool is_silent = source.planned->method == Method::replay && source.facts->lines == 0;
      if (!is_silent) by_term_[source.term()].push_back(&source);
    }
    of_any_term_ = by_term_[no_index];
  }

  void decide() const {
    for (const LineSource& source : sources_) {
      if (source.planned->line_statuses.empty()) continue;
      if (!source.facts->grows || source.facts->lines == 0) {
        set_all(source, LineStatus::same_in_all_blocks);
      } else if (source.facts->is_own && keeps_values_apart(source)) {
        const Family family = family_led_by(source);
        if (mark_first_lines(family)) continue;
        for (const LineSource* member : family) set_all(*member, LineStatus::unknown);
      }
    }
  }

 private:
  using Family = std::vector<const LineSource*>;

  void add(PlannedQuery& planned, Index at, const StatementFacts& facts) {
    const MappingQuery& query = planned.query;
    const Statement& statement = query.statements[at];
    const std::vector<Value> row = typed_row(query);
    // Where SQL gives the values, it also decides their datatypes.
    const auto outline = [&](const TermMap& map) {
      Outline found(map, row);
      if (map.kind == io::Term::Kind::literal && planned.method != Method::replay)
        found.parts.clear();
      return found;
    };
    LineSource source{
        &planned,
        at,
        &facts,
        {outline(statement.predicate), outline(statement.object), outline(query.subject)},
        query.fields_of(statement)};
    for (const Index field : source.fields) {
      const ColumnRef origin = query.fields[field].origin;
      const bool varies = origin.exists() && database_[origin].variation != Variation::fixed;
      source.fillings.push_back(
          {varies ? database_[origin].domain : no_index, lexical_rule(*row[field].type)});
    }
    sources_.push_back(std::move(source));
  }

  [[nodiscard]] bool keeps_values_apart(const LineSource& source) const {
    return std::ranges::all_of(source.outlines, &Outline::is_unambiguous) &&
           std::ranges::none_of(source.fillings, [&](const Filling& filling) {
             return filling.domain != no_index && may_merge_[filling.domain];
           });
  }

  // All that could make one of its lines, if they are like it and it is the first of them.
  [[nodiscard]] Family family_led_by(const LineSource& source) const {
    const auto meets = [&](const LineSource* other) {
      return std::ranges::equal(source.outlines, other->outlines, may_meet);
    };
    if (std::ranges::any_of(of_any_term_, meets)) return {};
    Family family;
    for (const LineSource* other : by_term_.at(source.term())) {
      if (!meets(other)) continue;
      if (other < &source || other->planned->line_statuses.empty() || !other->is_like(source))
        return {};
      family.push_back(other);
    }
    return family;
  }

  // False if different values gave the same line in the seed database, as rounding can make them.
  [[nodiscard]] bool mark_first_lines(const Family& family) const {
    std::uint64_t lines = 0;
    for (const LineSource* member : family) lines += member->facts->first_lines;
    LineSet seen(lines);
    std::string values;
    std::uint64_t firsts = 0;
    for (auto run = family.begin(); run != family.end();) {
      const PlannedQuery* const planned = (*run)->planned;
      const auto end = std::find_if(
          run, family.end(), [&](const LineSource* member) { return member->planned != planned; });
      for (Index row = 0; row < planned->rows; ++row) {
        for (const LineSource* member : std::span(run, end)) {
          const bool is_first = spell(*member, row, values) && seen.insert(hash_line(values));
          member->status(row) = is_first ? LineStatus::unique : LineStatus::duplicate;
          firsts += is_first ? 1 : 0;
        }
      }
      run = end;
    }
    return firsts == lines;
  }

  // False if one of the values is NULL.
  bool spell(const LineSource& source, Index row, std::string& values) const {
    const std::vector<QueryField>& fields = source.planned->query.fields;
    values.clear();
    for (const Index field : source.fields) {
      const Index cell = source.planned->cells[row * fields.size() + field];
      if (cell == no_index) return false;
      values.append(database_.seed_database[fields[field].origin].values[cell]).push_back(gap_mark);
    }
    return true;
  }

  static void set_all(const LineSource& source, LineStatus status) {
    for (Index row = 0; row < source.planned->rows; ++row) source.status(row) = status;
  }

  const ScaledDatabase& database_;
  /// By domain. A geometry's copy is spelt anew and rounded, so two can become one.
  std::vector<bool> may_merge_;
  std::vector<LineSource> sources_;
  std::map<Index, Family> by_term_;
  Family of_any_term_;
};

}  // namespace

void mark_duplicates(GraphPlan& plan, const std::vector<StatementFacts>& facts,
                     const ScaledDatabase& database) {
  DuplicateFinder(plan, facts, database).decide();
}

}  // namespace triplemill::gen::vig
