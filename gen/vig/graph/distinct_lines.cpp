#include "gen/vig/graph/distinct_lines.hpp"

#include <utility>

namespace triplemill::gen::vig {
namespace {

constexpr std::size_t batch_bytes = 12 << 10;
constexpr std::size_t most_lines_remembered = 3'000'000;

}  // namespace

DistinctLines::DistinctLines(const GraphPlan& plan, double unforeseen_blocks, io::LineWriter& out)
    : counts(plan.terms.size()), plan_(plan), out_(out), text_(batch_bytes) {
  const auto lines_of = [&](const TermFacts& facts) {
    const double in_all = unforeseen_blocks * static_cast<double>(facts.seed_triples);
    return 1 + std::max(facts.seed_triples - facts.foreseen_triples,
                        static_cast<std::uint64_t>(in_all));
  };
  std::uint64_t lines = 1;
  for (const TermFacts& facts : plan.terms) lines += lines_of(facts);
  seen_ = LineSet(lines);
  std::uint64_t begin = 0;
  for (const TermFacts& facts : plan.terms) {
    neighbourhoods_.push_back({begin, lines_of(facts) * (~std::uint64_t{0} / lines)});
    begin += neighbourhoods_.back().width;
  }
}

void DistinctLines::restart(bool has_seed) {
  flush();
  forget(has_seed);
}

void DistinctLines::forget(bool has_seed) {
  if (seen_.size() > 0) seen_.clear();
  if (has_seed) return;
  for (const auto& [term, hash] : plan_.shared_lines)
    seen_.insert(neighbourhoods_[term].settle(hash));
}

void DistinctLines::grow_buffer(std::size_t bytes) {
  flush();
  text_.resize(std::max(batch_bytes, 2 * bytes + io::copy_block_bytes));
}

void DistinctLines::flush() {
  const char* const text = text_.data();
  std::size_t begin = 0;
  for (Waiting& line : waiting_) {
    const std::string_view bytes{text + std::exchange(begin, line.end), text + line.end};
    if (line.is_new) continue;
    line.hash = hash_line(bytes);
    if (line.term != no_index) line.hash = neighbourhoods_[line.term].settle(line.hash);
    seen_.prefetch(line.hash);
  }
  begin = 0;
  for (const auto& [end, term, is_new, hash] : waiting_) {
    if (may_forget_ && seen_.size() > most_lines_remembered + plan_.shared_lines.size()) {
      forget(false);
    }
    if (is_new || seen_.insert(hash)) {
      out_.line(io::Text{{text + begin, text + end}});
      if (term != no_index) ++counts[term];
    }
    begin = end;
  }
  waiting_.clear();
  used_ = 0;
}

}  // namespace triplemill::gen::vig
