#include "jobs/run/progress_display.hpp"

#include <algorithm>
#include <cmath>
#include <vector>

#include "io/base/strings.hpp"
#include "io/text/display.hpp"

namespace triplemill::jobs {
namespace {

constexpr std::size_t most_lines = 8;

// Whole seconds change less restlessly.
std::string whole_seconds(double ms) {
  return ms < 59'500 ? fmt::format("{:.0f} s", ms / 1000) : io::duration(ms);
}

}  // namespace

std::string ProgressDisplay::Work::describe() const {
  const double in_phase_ms = exec::ms_since(phase_began);
  std::string text = fmt::format("{} for {}", phase.name, whole_seconds(in_phase_ms));
  if (phase.done > 0) {
    text += fmt::format(", {:.0f} %", std::floor(100 * phase.done));
    if (in_phase_ms > 2000)
      text += fmt::format(", about {} left",
                          whole_seconds(in_phase_ms * (1 - phase.done) / phase.done));
  }
  return phase.detail.empty() ? text : text + ", " + phase.detail;
}

void ProgressDisplay::begin(int rank, std::string title) { work_[rank] = {std::move(title)}; }

void ProgressDisplay::set_phase(int rank, io::Phase phase) {
  const auto found = work_.find(rank);
  if (found == work_.end()) return;
  Work& work = found->second;
  if (phase.name != work.phase.name) work.phase_began = exec::Clock::now();
  work.phase = std::move(phase);
}

double ProgressDisplay::end(int rank) {
  const double ms = exec::ms_since(work_.at(rank).began);
  work_.erase(rank);
  io::show_status_line("");
  return ms;
}

void ProgressDisplay::tick(const std::string& waiting) {
  const double elapsed_ms = exec::ms_since(start_);
  due_ = exec::in_seconds(width_ > 0 ? 1 : std::clamp(elapsed_ms / 1e4, 10.0, 300.0));
  std::vector<const Work*> oldest;
  oldest.reserve(work_.size());
  for (const auto& entry : work_) oldest.push_back(&entry.second);
  if (oldest.empty()) return;
  std::ranges::sort(oldest, {}, &Work::began);
  const std::size_t shown = std::min(oldest.size(), width_ > 0 ? 1 : most_lines);
  std::string rest;
  if (shown < oldest.size()) rest += fmt::format("; {} more running", oldest.size() - shown);
  if (!waiting.empty()) rest += fmt::format("; {} to come", waiting);
  const std::string clock = whole_seconds(elapsed_ms);
  if (width_ == 0) {
    for (std::size_t i = 0; i < shown; ++i) {
      io::note("  after {}, {}: {}{}", clock, oldest[i]->title, oldest[i]->describe(),
               i + 1 == shown ? rest : "");
    }
    return;
  }
  // A line that wraps cannot be erased, so the title gives way first.
  width_ = std::max<std::size_t>(io::terminal_width(), 20);
  const std::string state = oldest[0]->describe() + rest;
  const std::size_t taken = clock.size() + state.size() + 10;
  const std::string title = io::excerpt(oldest[0]->title, std::max(width_, taken + 12) - taken);
  std::string line = fmt::format("[{}] {}: {}", clock, title, state).substr(0, width_ - 1);
  line.resize(io::valid_utf8_length(line));
  io::show_status_line(std::move(line));
}

}  // namespace triplemill::jobs
