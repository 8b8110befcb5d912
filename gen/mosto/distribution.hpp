// A distribution as users write it, such as "zipf(1.2)", and the weights that it gives a list.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "gen/mosto/families.hpp"
#include "io/base/file.hpp"

namespace triplemill::gen::mosto {

/// A run of neighbouring items that are picked alike.
struct Cell {
  std::uint64_t first;
  std::uint64_t count;
  double weight;
};

/// A discrete distribution gives each item the mass of its position. A continuous one is cut to a
/// window, which is stretched over the items, and so are the weights of an empirical one.
class Distribution {
 public:
  explicit Distribution(std::string_view text);

  /// With every argument spelt out.
  [[nodiscard]] std::string text() const;
  /// A few thousand at most, however many items there are.
  [[nodiscard]] std::vector<Cell> cells(std::uint64_t items) const;

 private:
  void read_arguments(const std::vector<std::string_view>& words);
  [[nodiscard]] double cumulative(double x) const;
  [[nodiscard]] double quantile(double probability) const;

  /// Null for an empirical distribution, whose arguments are its weights.
  const Family* family_ = nullptr;
  std::vector<double> arguments_;
  std::optional<double> from_;
  std::optional<double> to_;
};

/// Turns "empirical(FILE)" into the file's weights, so that a manifest needs no other file.
std::string embed_weights(std::string_view text, const io::Path& base);

/// One line for each, with its arguments and their defaults.
std::string distributions_listing();

}  // namespace triplemill::gen::mosto
