#include "gen/core/generator.hpp"

#include <fmt/format.h>
#include <nlohmann/json.hpp>

namespace triplemill::gen {

void Tally::merge(const Tally& other) {
  sums.resize(std::max(sums.size(), other.sums.size()));
  flags.resize(std::max(flags.size(), other.flags.size()));
  for (std::size_t i = 0; i < other.sums.size(); ++i) sums[i] += other.sums[i];
  for (std::size_t i = 0; i < other.flags.size(); ++i) flags[i] |= other.flags[i];
}

double Size::lines() const {
  double sum =
      series.empty() ? static_cast<double>(units) * static_cast<double>(lines_per_unit) : 0;
  for (const Series& some : series) {
    sum += static_cast<double>(some.units) * static_cast<double>(some.lines_per_unit);
  }
  return sum;
}

std::vector<Query> Generator::all_queries() const {
  std::vector<Query> all = queries();
  for (Query& query : optional_queries()) all.push_back(std::move(query));
  return all;
}

std::string Epochs::path_of(std::uint64_t epoch) { return fmt::format("epochs/e{:02}.ru", epoch); }

Tally write_units(const Generator& generator, UnitRange units, const io::Format& format,
                  io::LineWriter& out) {
  if (format.convert == nullptr) return generator.write(units, out);
  Tally tally;
  format.convert(
      generator.prefix(), [&](io::LineWriter& lines) { tally = generator.write(units, lines); },
      out);
  return tally;
}

void to_json(io::Json& json, const Tally& tally) {
  json = {{"sums", tally.sums}, {"flags", tally.flags}};
}

void from_json(const io::Json& json, Tally& tally) {
  json.at("sums").get_to(tally.sums);
  json.at("flags").get_to(tally.flags);
}

}  // namespace triplemill::gen
