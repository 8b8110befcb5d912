#include "gen/multionto/tables.hpp"

#include <fmt/format.h>

#include <numeric>

namespace triplemill::gen::multionto {
namespace {

std::string documents_table(const Web& web) {
  std::string text = "name,path,iri,profile,language,from,to\n";
  for (const Document& document : web.documents) {
    const Profile& profile = web.profiles[document.profile];
    const auto [from, to] = document.ontologies;
    text += fmt::format("{},{},{},{},{},{}\n", document.name(), document.file().path(),
                        document.iri(), profile.name, profile.language->name,
                        document.is_mapping() ? fmt::format("o{},o{}", from, to) : ",");
  }
  return text;
}

std::string constructors_table(const Web& web) {
  std::string text = "profile,table,side,constructor,asked,made,count\n";
  for (std::size_t index = 0; index < web.profiles.size(); ++index) {
    const Profile& profile = web.profiles[index];
    const Draws& draws = web.draws[index];
    const auto add = [&](std::string_view table, std::string_view side, const io::Strings& names,
                         const Weights& weights, const Draws::Counts& counts) {
      const auto total = std::accumulate(counts.begin(), counts.end(), std::uint64_t{0});
      for (std::size_t kind = 0; kind < names.size() && total > 0; ++kind) {
        if (weights[kind] == 0) continue;
        text += fmt::format("{},{},{},{},{:.4f},{:.4f},{}\n", profile.name, table, side,
                            names[kind], weights[kind] / sum_of(weights),
                            static_cast<double>(counts[kind]) / static_cast<double>(total),
                            counts[kind]);
      }
    };
    add("axioms", "", axiom_names(), profile.axioms, draws.axioms);
    add("mappings", "", axiom_names(), profile.mapping_axioms(), draws.mapping_axioms);
    for (const std::size_t side : {left, right}) {
      add("classes", side_names[side], class_names(), profile.classes[side], draws.classes[side]);
    }
    for (const std::size_t side : {left, right}) {
      add("properties", side_names[side], property_names(), profile.properties[side],
          draws.properties[side]);
    }
  }
  return text;
}

}  // namespace

std::vector<ExtraFile> tables_of(const Web& web) {
  return {{"ontologies.csv", documents_table(web)},
          {std::string(constructors_file), constructors_table(web)}};
}

}  // namespace triplemill::gen::multionto
