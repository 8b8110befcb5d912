#include "gen/core/shard_plan.hpp"

#include <cmath>

#include "io/base/checksum.hpp"
#include "io/base/error.hpp"

namespace triplemill::gen {
namespace {

constexpr double fewest_lines_per_shard = 100'000;
constexpr double lines_per_root = 45;

std::uint64_t divide_up(std::uint64_t a, std::uint64_t b) { return (a + b - 1) / b; }

std::string extension_of(std::string_view format, io::Compression compression) {
  return fmt::format("{}{}", io::format_named(format).extension, io::extension_of(compression));
}

}  // namespace

ShardPlan::ShardPlan(const Size& size)
    : shard_per_(size.shard_per), first_number_(size.first_number), file_stem_(size.file_stem) {
  if (!shard_per_.empty()) {
    if (size.units > most_shards) {
      io::refuse(
          "--per-{} would make {} files, and a dataset has at most {}; leave it out, or make "
          "several datasets",
          shard_per_, size.units, most_shards);
    }
    cuts_.push_back({.units = {0, size.units}});
    shards_ = size.units;
    return;
  }
  const double lines = std::max(size.lines(), static_cast<double>(size.units));
  const double lines_per_shard =
      std::max(fewest_lines_per_shard, lines_per_root * std::sqrt(lines));
  const auto add = [&](std::string prefix, std::uint64_t units, std::uint64_t unit_lines) {
    const auto lines_per_unit = static_cast<double>(std::max<std::uint64_t>(unit_lines, 1));
    const std::uint64_t units_per_shard =
        std::max(static_cast<std::uint64_t>(std::ceil(lines_per_shard / lines_per_unit)),
                 divide_up(units, most_shards));
    const std::uint64_t first = cuts_.empty() ? 0 : cuts_.back().units.end;
    cuts_.push_back({std::move(prefix), {first, first + units}, units_per_shard, shards_});
    shards_ += divide_up(units, units_per_shard);
  };
  if (size.series.empty()) add("", size.units, size.lines_per_unit);
  for (const Series& some : size.series) {
    add(series_file_name(some.name) + '.', some.units, some.lines_per_unit);
  }
}

std::uint64_t ShardPlan::shards() const { return shards_; }

const ShardPlan::Cut& ShardPlan::cut_of(std::uint64_t shard) const {
  return *(std::ranges::upper_bound(cuts_, shard, {}, &Cut::first_shard) - 1);
}

UnitRange ShardPlan::units_of(std::uint64_t shard) const {
  const Cut& cut = cut_of(shard);
  const std::uint64_t begin = cut.units.begin + (shard - cut.first_shard) * cut.units_per_shard;
  return {begin, std::min(cut.units.end, begin + cut.units_per_shard)};
}

std::string ShardPlan::path_of(std::uint64_t shard, const io::Recipe& recipe) const {
  if (file_stem_) {
    return fmt::format("{}/{}.{}", shard_folder, file_stem_(shard),
                       extension_of(recipe.format, recipe.compression));
  }
  if (!shard_per_.empty()) {
    // Numbers of one length keep the names in order.
    const std::size_t digits = std::to_string(first_number_ + shards_ - 1).size();
    return fmt::format("{}/{}{}-{:0{}}.{}", shard_folder, recipe.syntax().file_prefix, shard_per_,
                       first_number_ + shard, std::max<std::size_t>(digits, 5),
                       extension_of(recipe.format, recipe.compression));
  }
  const Cut& cut = cut_of(shard);
  return shard_path(shard - cut.first_shard, recipe.compression, recipe.format, cut.prefix);
}

std::string shard_path(std::uint64_t shard, io::Compression compression, std::string_view format,
                       std::string_view prefix) {
  return fmt::format("{}/{}{}part-{:05}.{}", shard_folder, io::format_named(format).file_prefix,
                     prefix, shard, extension_of(format, compression));
}

std::string series_file_name(std::string_view name) {
  constexpr std::size_t longest = 150;
  std::string plain;
  for (const unsigned char letter : name) {
    const bool is_plain = std::isalnum(letter) != 0 || letter == '_';
    plain += is_plain ? std::string(1, static_cast<char>(letter)) : fmt::format("%{:02X}", letter);
  }
  if (plain.size() <= longest) return plain;
  return fmt::format("{}%{:016x}", plain.substr(0, longest), io::hash(name));
}

}  // namespace triplemill::gen
