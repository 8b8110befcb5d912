#include "exec/check/expected_answers.hpp"

#include <algorithm>
#include <utility>

#include "exec/check/blank_nodes.hpp"
#include "exec/check/matching.hpp"

namespace triplemill::exec {
namespace {

constexpr std::uint64_t sampled_rows = 5;

/// Turns rows into what is matched. It drops a row with blank nodes when it comes again.
struct Hasher {
  RowReader& reader;
  bool counts_repeats;
  BlankNodeRows blank_rows;

  std::optional<HashedRow> operator()(io::Row row) {
    const std::uint64_t hash = reader.read(row);
    const bool has_blank_nodes = !reader.blank_nodes().empty();
    const HashedRow hashed{hash, reader.numbers(), counts_repeats || has_blank_nodes};
    if (has_blank_nodes && !counts_repeats && !blank_rows.add(hashed, reader.blank_nodes()))
      return std::nullopt;
    return hashed;
  }
};

/// With `may_survey`, the rows also decide how all rows are read.
ExpectedRows read_rows(const RowSource& source, Hasher& hasher, bool is_ordered, bool may_survey) {
  Rows given;
  // Rows that are nothing but a hash need no sorted order beside them.
  std::vector<std::uint64_t> plain;
  // Where a column's first number comes after other rows, those have to be read again.
  for (bool is_stale = static_cast<bool>(source); std::exchange(is_stale, false);) {
    given = {};
    plain.clear();
    hasher.blank_rows = {};
    source([&](io::Row row) {
      if (may_survey && hasher.reader.survey(row) && given.size() + plain.size() > 0)
        is_stale = true;
      const std::optional<HashedRow> hashed = is_stale ? std::nullopt : hasher(row);
      if (!hashed) return;
      if (hashed->numbers.empty() && !hashed->is_counted && !is_ordered)
        return add_to_set(plain, hashed->hash);
      given.add(*hashed);
    });
  }
  given.width = hasher.reader.inexact_columns();
  if (given.size() > 0) {
    for (const std::uint64_t hash : plain) given.add({hash});
    return {given, is_ordered};
  }
  sort_distinct(plain);
  ExpectedRows expected;
  expected.rows = {given.width, {}, {}, std::vector<bool>(plain.size())};
  expected.rows.hashes = std::move(plain);
  return expected;
}

/// Counts distinct rows.
class RowCount {
 public:
  void add(const HashedRow& row) {
    if (!row.is_counted) return add_to_set(identities_, row.identity());
    ++counted_;
  }
  std::uint64_t finish() {
    sort_distinct(identities_);
    return counted_ + identities_.size();
  }
  /// Call `finish` first.
  [[nodiscard]] bool has(const HashedRow& row) const {
    return std::ranges::binary_search(identities_, row.identity());
  }

 private:
  std::vector<std::uint64_t> identities_;
  std::uint64_t counted_ = 0;
};

double fraction_or_one(std::uint64_t part, std::uint64_t whole) {
  return whole == 0 ? 1 : static_cast<double>(part) / static_cast<double>(whole);
}

}  // namespace

struct ExpectedAnswers::Digest {
  Digest(const Expectation& expectation, bool by_text)
      : reader(expectation.variables, expectation.loose_columns, by_text) {
    if (expectation.is_expected) return;
    if (expectation.further_rows)
      expectation.further_rows([&](io::Row row) { reader.survey(row); });
    Hasher hasher{reader, expectation.counts_repeats};
    required = read_rows(expectation.rows, hasher, expectation.is_ordered, true);
    blank_rows = std::move(hasher.blank_rows);
    further = read_rows(expectation.further_rows, hasher, false, false);
  }

  /// Only a flawed reply needs these, so they are read late.
  const ExpectedRows& stated_rows(const Expectation& expectation) {
    Hasher hasher{reader, expectation.counts_repeats};
    if (!stated) stated = read_rows(expectation.stated_rows, hasher, false, false);
    return *stated;
  }

  std::uint64_t missed_stated_rows(const Expectation& expectation,
                                   const std::vector<bool>& is_found) {
    if (is_stated.empty()) {
      Matching matching(required, [](const HashedRow&) {});
      const Rows& rows = stated_rows(expectation).rows;
      for (std::size_t row = 0; row < rows.size(); ++row) matching.add(rows[row]);
      matching.finish();
      is_stated = matching.is_taken();
    }
    std::uint64_t missed = 0;
    for (std::size_t row = 0; row < is_stated.size(); ++row)
      missed += is_stated[row] && !is_found[row] ? 1 : 0;
    return missed;
  }

  io::Strings missing_sample(const Expectation& expectation, const Matching& matching) {
    const Rows& rows = required.rows;
    const std::uint64_t most = std::min(sampled_rows, rows.size() - matching.taken());
    std::vector<std::uint64_t> numbered;
    if (rows.width > 0 && most > 0) {
      for (std::size_t i = 0; i < rows.size(); ++i) {
        if (!matching.is_taken()[i]) numbered.push_back(rows[i].identity());
      }
      sort_distinct(numbered);
    }
    return sample_of(expectation.rows, expectation.variables, most, [&](io::Row row) {
      const HashedRow hashed{reader.read(row), reader.numbers()};
      if (rows.width > 0) return std::ranges::binary_search(numbered, hashed.identity());
      // Equal rows are taken from the first on, so the last tells whether any is left.
      const auto end = std::ranges::upper_bound(rows.hashes, hashed.hash);
      return end != rows.hashes.begin() && !matching.is_taken()[end - rows.hashes.begin() - 1];
    });
  }

  RowReader reader;
  ExpectedRows required, further;
  BlankNodeRows blank_rows;
  std::optional<ExpectedRows> stated;
  /// One for each required row.
  std::vector<bool> is_stated;
};

double Score::completeness() const { return fraction_or_one(correct_rows, expected_rows); }

double Score::soundness() const {
  return fraction_or_one(correct_rows + further_rows + unjudged_rows, distinct_rows);
}

ExpectedAnswers::ExpectedAnswers(Expectation expectation) : expectation_(std::move(expectation)) {}

Score ExpectedAnswers::score(const io::Path& reply, io::ResultFormat format) {
  io::ResultSummary summary;
  const auto returned = [&](const io::RowSink& sink) {
    summary = read_reply(reply, format, expectation_.form, expectation_.variables, sink);
  };
  Score result = score(returned, format == io::ResultFormat::csv);
  result.lacks_line_end = summary.lacks_line_end;
  return result;
}

Score ExpectedAnswers::score(const RowSource& returned, bool by_text) {
  if (!digest_ || digest_->reader.is_by_text() != by_text) {
    digest_.reset();
    digest_ = std::make_shared<Digest>(expectation_, by_text);
  }
  Score result = expectation_.is_expected ? score_by_test(returned) : score_by_matching(returned);
  if (expectation_.is_all_stated || result.missed_rows() == 0)
    result.missed_stated_rows = result.missed_rows();
  return result;
}

// A row goes down a chain until it is matched: to the required rows, the further ones, and those
// that are right without reasoning.
Score ExpectedAnswers::score_by_matching(const RowSource& returned) {
  RowCount surplus;
  RowCount impossible;
  bool is_surplus = false;
  const auto on_surplus = [&](const HashedRow& row) {
    surplus.add(row);
    is_surplus = true;
  };
  std::vector<std::uint64_t> sampled;
  const auto sample = [&](const HashedRow& row) {
    if (sampled.size() < sampled_rows && !io::contains(sampled, row.identity()))
      sampled.push_back(row.identity());
  };
  std::optional<Matching> stated;
  Matching further(digest_->further, [&](const HashedRow& row) {
    if (!expectation_.is_lower_bound || !expectation_.doubt.empty()) sample(row);
    if (!stated) stated.emplace(digest_->stated_rows(expectation_), on_surplus);
    stated->add(row);
  });
  Matching required(digest_->required, [&](const HashedRow& row) { further.add(row); });

  Score score;
  RowReader reader = digest_->reader;
  Hasher hasher{reader, expectation_.counts_repeats};
  returned([&](io::Row row) {
    ++score.rows;
    const std::optional<HashedRow> hashed = hasher(row);
    if (!hashed) return;
    is_surplus = false;
    required.add(*hashed);
    if (is_surplus && expectation_.may_be_right && !expectation_.may_be_right(row)) {
      impossible.add(*hashed);
      sample(*hashed);
    }
  });
  required.finish();
  further.finish();
  if (stated) stated->finish();

  const std::uint64_t others = surplus.finish();
  const std::uint64_t required_rows = digest_->required.rows.size();
  score.unreasoned_rows = stated ? stated->taken() : 0;
  score.distinct_rows = required.taken() + further.taken() + score.unreasoned_rows + others;
  score.expected_rows = expectation_.count.value_or(required_rows);
  score.correct_rows = required.in_order();
  score.misplaced_rows = required.taken() - required.in_order();
  if (expectation_.count) {
    score.correct_rows += std::min(further.taken(), score.expected_rows - required_rows);
  } else {
    score.further_rows = further.taken();
  }
  if (expectation_.is_lower_bound) score.unjudged_rows = others - impossible.finish();
  if (score.correct_rows == score.expected_rows) {
    score.correct_rows -=
        std::min(score.correct_rows, hasher.blank_rows.mislinked_rows(digest_->blank_rows));
  } else if (expectation_.stated_rows) {
    score.missed_stated_rows = digest_->missed_stated_rows(expectation_, required.is_taken());
  }
  score.missing_sample = digest_->missing_sample(expectation_, required);
  score.surplus_sample =
      sample_of(returned, expectation_.variables, sampled.size(), [&](io::Row row) {
        return io::contains(sampled, HashedRow{reader.read(row), reader.numbers()}.identity());
      });
  return score;
}

Score ExpectedAnswers::score_by_test(const RowSource& returned) {
  Score score{.expected_rows = expectation_.count.value()};
  RowCount correct, unjudged, wrong;
  Matching stated(digest_->stated_rows(expectation_), [](const HashedRow&) {});
  returned([&](io::Row row) {
    ++score.rows;
    const HashedRow hashed{digest_->reader.read(row)};
    if (expectation_.is_expected(row)) {
      stated.add(hashed);
      return correct.add(hashed);
    }
    const bool is_open = expectation_.is_lower_bound && expectation_.may_be_right(row);
    (is_open ? unjudged : wrong).add(hashed);
  });
  score.correct_rows = correct.finish();
  score.unjudged_rows = unjudged.finish();
  const std::uint64_t wrong_rows = wrong.finish();
  score.distinct_rows = score.correct_rows + score.unjudged_rows + wrong_rows;
  score.missing_sample = sample_of(
      expectation_.listed_rows, expectation_.variables, std::min(sampled_rows, score.missed_rows()),
      [&](io::Row row) { return !correct.has({digest_->reader.read(row)}); });
  score.surplus_sample =
      sample_of(returned, expectation_.variables, std::min(sampled_rows, wrong_rows),
                [&](io::Row row) { return wrong.has({digest_->reader.read(row)}); });
  score.missed_stated_rows = stated.is_taken().size() - stated.taken();
  return score;
}

}  // namespace triplemill::exec
