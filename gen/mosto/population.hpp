// The source data: each individual is a function of the random seed and its number.
#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "gen/mosto/pattern.hpp"
#include "gen/mosto/picker.hpp"
#include "io/text/parameters.hpp"

namespace triplemill::gen::mosto {

inline constexpr std::string_view individual_stem = "http://example.org/mosto/individual/";

struct DataShape {
  std::uint64_t individuals;
  /// For each individual.
  std::uint64_t types;
  std::uint64_t values;
  std::uint64_t links;

  [[nodiscard]] std::uint64_t triples_each() const { return 1 + types + values + links; }
};

struct Fact {
  Index property;
  /// The linked individual, or the number in the value.
  std::uint64_t object;
};

/// No triple of an individual is repeated.
struct Individual {
  std::vector<Index> types;
  std::vector<Fact> values;
  std::vector<Fact> links;
};

class Population {
 public:
  /// The shape asks for no more than the schema has. Reads the random seed and the distributions.
  Population(const Schema& schema, DataShape shape, const io::Parameters& parameters);

  /// Reuses the memory of `individual`.
  void draw(std::uint64_t number, Individual& individual) const;
  void write(UnitRange numbers, io::LineWriter& out) const;
  void spell(const Fact& value, io::Term& term) const;

  [[nodiscard]] const DataShape& shape() const { return shape_; }

 private:
  void write_as_text(UnitRange numbers, io::LineWriter& out) const;

  const Schema& schema_;
  DataShape shape_;
  std::uint64_t random_seed_;
  Picker pick_class_, pick_data_property_, pick_object_property_, pick_individual_;
  /// What stands before and after the number in each kind of line.
  std::vector<io::Piece> type_endings_, value_starts_, value_endings_, link_starts_;
  io::Piece thing_ending_, link_ending_{"> .\n"};
};

}  // namespace triplemill::gen::mosto
