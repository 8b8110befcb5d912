// Web and ontology profiles: how often each constructor is wanted.
#pragma once

#include "gen/multionto/web/constructors.hpp"
#include "io/base/file.hpp"

namespace triplemill::gen::multionto {

/// One for each constructor of a table, as they were written: they need not add up to 1.
using Weights = std::vector<double>;

struct Profile {
  std::string name;
  /// In the web profile.
  double weight = 1;
  const Language* language = nullptr;
  Weights axioms;
  /// By side.
  std::array<Weights, 2> classes;
  std::array<Weights, 2> properties;

  /// Those of `axioms` that have two sides.
  [[nodiscard]] Weights mapping_axioms() const;
};

double sum_of(const Weights& weights);

io::Strings built_in_profile_names();
/// A built-in name stays as it is. A file becomes one line of TOML that holds all of it.
std::string resolve_profile(std::string_view text, const io::Path& base);
/// From what `resolve_profile` gave: the profiles that have a weight, by name.
std::vector<Profile> web_profile(std::string_view resolved);

}  // namespace triplemill::gen::multionto
