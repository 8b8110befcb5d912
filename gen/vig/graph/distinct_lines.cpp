#include "gen/vig/graph/distinct_lines.hpp"

namespace triplemill::gen::vig {
namespace {

constexpr std::size_t batch_bytes = 12 << 10;
constexpr std::size_t most_lines_remembered = 3'000'000;

/// Text with a Piece's slack behind it.
struct Padded {
  std::string_view text;

  [[nodiscard]] std::size_t size() const { return text.size(); }
  char* copy_to(char* out) const { return io::copy_in_blocks(text, out); }
};

}  // namespace

DistinctLines::DistinctLines(const GraphPlan& plan, io::LineWriter& out)
    : counts(plan.terms.size()),
      plan_(plan),
      out_(out),
      seen_(plan.seed_lines),
      text_(batch_bytes) {}

void DistinctLines::restart(bool has_seed) {
  flush();
  forget(has_seed);
}

void DistinctLines::forget(bool has_seed) {
  if (seen_.size() > 0) seen_.clear();
  if (has_seed) return;
  for (const LineHash line : plan_.shared_lines) seen_.insert(line);
}

void DistinctLines::make_room(std::size_t bytes) {
  flush();
  text_.resize(std::max(batch_bytes, 2 * bytes + io::Piece::block_bytes));
}

void DistinctLines::flush() {
  const char* const text = text_.data();
  std::size_t begin = 0;
  for (Waiting& line : waiting_) {
    line.hash = hash_line({text + begin, text + line.end});
    if (line.term != no_index) line.hash = plan_.terms[line.term].neighbourhood.settle(line.hash);
    seen_.prefetch(line.hash);
    begin = line.end;
  }
  begin = 0;
  for (const auto& [end, term, hash] : waiting_) {
    if (may_forget_ && seen_.size() > most_lines_remembered + plan_.shared_lines.size()) {
      forget(false);
    }
    if (seen_.insert(hash)) {
      out_.line(Padded{{text + begin, text + end}});
      if (term != no_index) ++counts[term];
    }
    begin = end;
  }
  waiting_.clear();
  used_ = 0;
}

}  // namespace triplemill::gen::vig
