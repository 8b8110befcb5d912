#include "jobs/dataset/progress.hpp"

#include "io/base/log.hpp"
#include "io/text/display.hpp"

namespace triplemill::jobs {

void Progress::add_shard(std::uint64_t lines) {
  ++worked_;
  lines_ += lines;
}

void Progress::tick() {
  const double elapsed_ms = exec::ms_since(start_);
  const std::uint64_t done = worked_ + passed_;
  if (elapsed_ms < next_line_ms_ || done == shards_) return;
  next_line_ms_ = elapsed_ms + std::clamp(elapsed_ms / 5, 1000.0, 60'000.0);
  std::string line = fmt::format("{:3} %  {} of {} shards", 100 * done / shards_, done, shards_);
  if (worked_ > 0) {
    const double left_ms =
        elapsed_ms * static_cast<double>(shards_ - done) / static_cast<double>(worked_);
    line += fmt::format(", {}, {} left", rate(), io::duration(left_ms));
  }
  io::note("{}", line);
}

std::string Progress::pace() const {
  return fmt::format("in {}, {}", io::duration(exec::ms_since(start_)), rate());
}

std::string Progress::rate() const {
  return io::large_count(1e3 * static_cast<double>(lines_) / exec::ms_since(start_)) + ' ' + noun_ +
         "/s";
}

}  // namespace triplemill::jobs
