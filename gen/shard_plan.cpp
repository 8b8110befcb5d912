#include "gen/shard_plan.hpp"

#include <cmath>
#include <regex>

namespace triplemill::gen {
namespace {

// Keeps the five-digit names in order.
constexpr std::uint64_t most_shards = 65'536;
constexpr double fewest_lines_per_shard = 100'000;
constexpr double lines_per_root = 45;

std::uint64_t divide_up(std::uint64_t a, std::uint64_t b) { return (a + b - 1) / b; }

}  // namespace

ShardPlan::ShardPlan(const Size& size) : units_(size.units) {
  const auto lines_per_unit = static_cast<double>(std::max<std::uint64_t>(size.lines_per_unit, 1));
  const double lines = static_cast<double>(units_) * lines_per_unit;
  const double lines_per_shard =
      std::max(fewest_lines_per_shard, lines_per_root * std::sqrt(lines));
  units_per_shard_ =
      std::max(static_cast<std::uint64_t>(std::ceil(lines_per_shard / lines_per_unit)),
               divide_up(units_, most_shards));
}

std::uint64_t ShardPlan::shards() const { return divide_up(units_, units_per_shard_); }

UnitRange ShardPlan::units_of(std::uint64_t shard) const {
  return {shard * units_per_shard_, std::min(units_, (shard + 1) * units_per_shard_)};
}

std::string shard_path(std::uint64_t shard, io::Compression compression) {
  return fmt::format("{}/part-{:05}.nt{}", shard_folder, shard, io::extension_of(compression));
}

bool is_shard_name(const std::string& file_name) {
  static const std::regex pattern(R"(part-\d{5}\.nt(\.zst|\.gz)?)");
  return std::regex_match(file_name, pattern);
}

}  // namespace triplemill::gen
