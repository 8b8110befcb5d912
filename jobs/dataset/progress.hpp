// Progress over a dataset's shards, as plain lines that read well in a batch job's log.
#pragma once

#include <cstdint>
#include <string>

#include "io/base/clock.hpp"

namespace triplemill::jobs {

class Progress {
 public:
  Progress(std::uint64_t shards, std::string_view noun) : shards_(shards), noun_(noun) {}

  void add_shard(std::uint64_t lines);
  /// A shard that was done before says nothing about the rate.
  void pass_shard() { ++passed_; }
  /// Prints a line if one is due: every second at first, in the end every minute.
  void tick();

  [[nodiscard]] std::uint64_t shards_worked() const { return worked_; }
  /// "in 9.8 s, 14.1 million triples/s"
  [[nodiscard]] std::string pace() const;

 private:
  [[nodiscard]] std::string rate() const;

  std::uint64_t shards_;
  std::string noun_;
  std::uint64_t worked_ = 0;
  std::uint64_t passed_ = 0;
  std::uint64_t lines_ = 0;
  exec::Clock::time_point start_ = exec::Clock::now();
  double next_line_ms_ = 1000;
};

}  // namespace triplemill::jobs
