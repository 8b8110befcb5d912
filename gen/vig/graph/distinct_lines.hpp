// Passes each line on once, and counts the lines of each term.
#pragma once

#include "gen/vig/graph/graph_plan.hpp"
#include "io/text/line_writer.hpp"

namespace triplemill::gen::vig {

/// Lines wait in a batch, so that their places in the set are fetched from memory side by side.
class DistinctLines {
 public:
  /// It reserves memory for the lines that are not foreseen, or else for all of
  /// `unforeseen_blocks`.
  DistinctLines(const GraphPlan& plan, double unforeseen_blocks, io::LineWriter& out);

  /// Forgets all lines, but those of the seed database that another block could make again.
  void restart(bool has_seed);
  /// From now on it restarts rather than take more memory.
  void allow_repeats() { may_forget_ = true; }

  /// `line` is a piece for the line writer.
  void add(const auto& line, Index term) { hold(line, term, false); }
  /// For a line that nothing else makes.
  void add_new(const auto& line, Index term) {
    // It keeps its place behind lines that wait, but does not start a batch itself.
    if (!waiting_.empty() && !fits(line.size())) flush();
    if (!waiting_.empty()) return hold(line, term, true);
    out_.line(line);
    ++counts[term];
  }
  void flush();

  /// By the place in `GraphPlan::terms`.
  std::vector<std::uint64_t> counts;

 private:
  struct Waiting {
    std::size_t end;
    Index term;
    bool is_new;
    LineHash hash;
  };

  [[nodiscard]] bool fits(std::size_t bytes) const {
    return used_ + bytes + io::copy_block_bytes <= text_.size();
  }
  void hold(const auto& line, Index term, bool is_new) {
    const std::size_t bytes = line.size();
    if (!fits(bytes)) [[unlikely]]
      grow_buffer(bytes);
    line.copy_to(text_.data() + used_);
    used_ += bytes;
    waiting_.push_back({used_, term, is_new});
  }

  void grow_buffer(std::size_t bytes);
  void forget(bool has_seed);

  const GraphPlan& plan_;
  io::LineWriter& out_;
  /// One for each term.
  std::vector<Neighbourhood> neighbourhoods_;
  LineSet seen_;
  bool may_forget_ = false;
  std::vector<char> text_;
  std::size_t used_ = 0;
  std::vector<Waiting> waiting_;
};

}  // namespace triplemill::gen::vig
