#include "jobs/records/sample_sizes.hpp"

#include <nlohmann/json.hpp>

namespace triplemill::jobs {

void to_json(io::Json& json, const SampledSetting& setting) {
  json = {{"group", setting.group},         {"system", setting.system},
          {"grid_size", setting.grid_size}, {"drawn", setting.drawn},
          {"needed", setting.needed},       {"rounds", setting.rounds},
          {"decision", setting.decision},   {"reason", setting.reason}};
}

std::string sample_sizes_text(const std::vector<SampledSetting>& settings) {
  return io::compact(settings);
}

std::vector<SampledSetting> parse_sample_sizes(std::string_view text) {
  std::vector<SampledSetting> settings;
  for (const io::Json& json : io::Json::parse(text)) {
    settings.push_back({json.at("group"), json.at("system"), json.at("grid_size"), json.at("drawn"),
                        json.at("needed"), json.at("rounds"), json.at("decision"),
                        json.at("reason")});
  }
  return settings;
}

}  // namespace triplemill::jobs
