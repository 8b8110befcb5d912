// Passes each line on once, and counts the lines of each term.
#pragma once

#include "gen/vig/graph/graph_plan.hpp"
#include "io/line_writer.hpp"

namespace triplemill::gen::vig {

/// Lines wait in a batch, so that their places in the set are fetched from memory side by side.
class DistinctLines {
 public:
  DistinctLines(const GraphPlan& plan, io::LineWriter& out);

  /// Forgets all lines, but those of the seed that another block could make again.
  void restart(bool has_seed);
  /// From now on it restarts rather than take more memory.
  void allow_repeats() { may_forget_ = true; }

  /// Where to write the next line, which may overwrite a Piece's block past its end.
  char* begin_line(std::size_t most_bytes) {
    if (used_ + most_bytes + io::Piece::block_bytes > text_.size()) [[unlikely]] {
      make_room(most_bytes);
    }
    return text_.data() + used_;
  }
  void end_line(const char* end, Index term) {
    used_ = end - text_.data();
    waiting_.push_back({used_, term});
  }
  void flush();

  /// By the place in `GraphPlan::terms`.
  std::vector<std::uint64_t> counts;

 private:
  struct Waiting {
    std::size_t end;
    Index term;
    LineHash hash;
  };

  void make_room(std::size_t bytes);
  void forget(bool has_seed);

  const GraphPlan& plan_;
  io::LineWriter& out_;
  LineSet seen_;
  bool may_forget_ = false;
  std::vector<char> text_;
  std::size_t used_ = 0;
  std::vector<Waiting> waiting_;
};

}  // namespace triplemill::gen::vig
