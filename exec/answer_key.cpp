#include "exec/answer_key.hpp"

#include "io/checksum.hpp"

namespace triplemill::exec {
namespace {

class RowHashes {
 public:
  explicit RowHashes(bool by_text) : by_text_(by_text) {}

  void add(io::Row row) {
    text_.clear();
    for (const io::Term& term : row) append(term);
    // A reply that repeats its rows without end takes no more memory than its distinct rows.
    if (hashes_.size() == hashes_.capacity() && hashes_.size() >= (1 << 20)) {
      drop_duplicates();
      hashes_.reserve(hashes_.size() * 3 / 2);
    }
    hashes_.push_back(io::hash(text_));
  }

  std::vector<std::uint64_t> take_distinct() {
    drop_duplicates();
    return std::move(hashes_);
  }

 private:
  void append(const io::Term& term) {
    append_field(term.value);
    if (by_text_) return;
    text_ += static_cast<char>(term.kind);
    if (term.kind != io::Term::Kind::literal) return;
    const bool is_string = term.datatype.ends_with("string") && term.datatype.starts_with(io::xsd);
    append_field(is_string || !term.language.empty() ? std::string_view() : term.datatype);
    append_field(io::lower_case(term.language));
  }

  void append_field(std::string_view field) {
    const std::size_t size = field.size();
    text_.append(reinterpret_cast<const char*>(&size), sizeof size).append(field);
  }

  void drop_duplicates() {
    std::ranges::sort(hashes_);
    hashes_.erase(std::unique(hashes_.begin(), hashes_.end()), hashes_.end());
  }

  bool by_text_;
  std::string text_;
  std::vector<std::uint64_t> hashes_;
};

double fraction_or_one(std::uint64_t part, std::uint64_t whole) {
  return whole == 0 ? 1 : static_cast<double>(part) / static_cast<double>(whole);
}

}  // namespace

double Score::completeness() const { return fraction_or_one(correct_rows, expected_rows); }

double Score::soundness() const { return fraction_or_one(correct_rows, distinct_rows); }

AnswerKey::AnswerKey(Expectation expectation) : expectation_(std::move(expectation)) {}

Score AnswerKey::score(const io::Path& reply, io::ResultFormat format) {
  const bool by_text = format == io::ResultFormat::csv;
  if (by_text_ != by_text) {
    RowHashes expected(by_text);
    expectation_.rows([&](io::Row row) { expected.add(row); });
    hashes_ = expected.take_distinct();
    by_text_ = by_text;
  }

  Score score{.expected_rows = hashes_.size()};
  RowHashes returned(by_text);
  const io::ResultSummary summary =
      io::read_results(reply, format, expectation_.variables, [&](io::Row row) {
        ++score.rows;
        returned.add(row);
      });
  if (summary.boolean) throw io::BadResults(false, "it is true or false, not rows");
  score.lacks_line_end = summary.lacks_line_end;
  auto expected = hashes_.begin();
  for (const std::uint64_t hash : returned.take_distinct()) {
    ++score.distinct_rows;
    while (expected != hashes_.end() && *expected < hash) ++expected;
    if (expected != hashes_.end() && *expected == hash) ++score.correct_rows;
  }
  return score;
}

}  // namespace triplemill::exec
