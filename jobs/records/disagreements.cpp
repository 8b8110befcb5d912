#include "jobs/records/disagreements.hpp"

#include <nlohmann/json.hpp>

#include <set>

#include "io/base/error.hpp"
#include "io/base/log.hpp"

namespace triplemill::jobs {
namespace {

constexpr const char* disagreements_attribute = "disagreements";

std::set<std::string> queries_of(const std::vector<Difference>& differences, bool only_conflicts) {
  std::set<std::string> names;
  for (const Difference& difference : differences) {
    if (difference.is_conflict || !only_conflicts) names.insert(difference.query);
  }
  return names;
}

template <class Names>
io::Strings without(const Names& names, const std::set<std::string>& unwanted) {
  io::Strings rest(names.begin(), names.end());
  std::erase_if(rest, [&](const std::string& name) { return unwanted.contains(name); });
  return rest;
}

std::string systems_of(const Difference::Side& side) {
  const io::Strings& names = side.systems;
  if (names.size() < 2) return io::join(names);
  return io::join({names.begin(), names.end() - 1}) + " and " + names.back();
}

Difference difference_from(const io::Json& json) {
  Difference difference{json.at("scenario"), json.at("query"),       json.at("epoch"),
                        json.at("run"),      json.at("is_conflict"), json.at("reason")};
  for (std::size_t i = 0; i < difference.sides.size(); ++i) {
    const io::Json& side = json.at("sides").at(i);
    difference.sides[i] = {side.at("systems"), side.at("rows"), side.at("sample")};
  }
  return difference;
}

}  // namespace

std::string Difference::headline() const {
  const auto gave = [](const Side& side) {
    return fmt::format("{} gave {}", systems_of(side), io::counted(side.rows, "row"));
  };
  return fmt::format("{} on {}{}{}: {}, and {}{}", query, io::excerpt(scenario, 80),
                     epoch > 0 ? fmt::format(", epoch {}", epoch) : "",
                     run > 1 ? fmt::format(", run {}", run) : "", gave(sides[0]), gave(sides[1]),
                     reason.empty() ? "" : "; " + reason);
}

std::string Difference::text(std::size_t most_rows) const {
  std::string lines = headline();
  for (const Side& side : sides) {
    for (std::size_t i = 0; i < std::min(most_rows, side.sample.size()); ++i)
      lines += fmt::format("\n  only {}: {}", systems_of(side), side.sample[i]);
  }
  return lines;
}

io::Strings Disagreements::conflicting() const {
  return without(queries_of(differences, true), {});
}

io::Strings Disagreements::undecided() const {
  return without(queries_of(differences, false), queries_of(differences, true));
}

io::Strings Disagreements::agreeing() const {
  return without(compared, queries_of(differences, false));
}

void to_json(io::Json& json, const Difference& difference) {
  json = {{"scenario", difference.scenario},
          {"query", difference.query},
          {"epoch", difference.epoch},
          {"run", difference.run},
          {"is_conflict", difference.is_conflict},
          {"reason", difference.reason}};
  for (const Difference::Side& side : difference.sides)
    json["sides"].push_back(
        {{"systems", side.systems}, {"rows", side.rows}, {"sample", side.sample}});
}

void store_disagreements(const Disagreements& found, io::Table& table) {
  if (found.compared.empty() && found.differences.empty()) return;
  table.attributes[disagreements_attribute] =
      io::compact({{"compared", found.compared}, {"differences", found.differences}});
}

Disagreements stored_disagreements(const io::Table& table) {
  const auto stored = table.attributes.find(disagreements_attribute);
  if (stored == table.attributes.end()) return {};
  try {
    const io::Json json = io::Json::parse(stored->second);
    Disagreements found{json.at("compared")};
    for (const io::Json& entry : json.at("differences"))
      found.differences.push_back(difference_from(entry));
    return found;
  } catch (const io::Json::exception& error) {
    io::refuse("the attribute '{}' of the results is damaged ({}); run the study again to write it",
               disagreements_attribute, io::excerpt(error.what()));
  }
}

void note_disagreements(const io::Table& table, const std::string& results) {
  constexpr std::size_t most_warnings = 10;
  const Disagreements found = stored_disagreements(table);
  if (found.compared.empty() && found.differences.empty()) return;
  std::size_t conflicts = 0;
  for (const Difference& difference : found.differences) {
    if (difference.is_conflict && ++conflicts <= most_warnings)
      io::warn("answers disagree in {}", difference.text(2));
  }
  io::note(
      "checked against each other, the systems agree in {}, disagree in {}, and cannot be "
      "compared in {}",
      io::counted(found.agreeing().size(), "query"), found.conflicting().size(),
      found.undecided().size());
  if (!found.differences.empty())
    io::note("to see how they differ: {}", io::shell_command({"triplemill", "diff", results}));
}

}  // namespace triplemill::jobs
