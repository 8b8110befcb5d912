// How a benchmark describes itself and its parameters.
#pragma once

#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "gen/core/generator.hpp"
#include "io/text/parameters.hpp"

namespace triplemill::io {
struct Recipe;
}

namespace triplemill::gen {

/// One description serves the command line, study files and manifests.
struct ParameterSpec {
  /// A flag that is off is left out of a dataset's parameters. So a suite can gain one, and its
  /// earlier datasets keep their manifests.
  enum class Kind { integer, number, text, flag };

  /// With underscores; the flag has hyphens in their place.
  std::string name;
  /// Further flags, with their dashes.
  io::Strings aliases;
  std::string help;
  /// Without one the parameter is required.
  std::optional<io::Value> fallback;
  Kind kind = Kind::integer;
  double least = 0;
  double most = 0;
  /// For text: the only values allowed, unless this is empty.
  io::Strings choices;
  /// For text: checks it and gives its one canonical form, in which any file that it names,
  /// relative to `base`, has been taken in or identified. It leaves that form as it is.
  std::string (*resolve)(std::string_view text, const io::Path& base) = nullptr;
  /// It names a file or a server that `Suite::analyse` reads. Manifests hold a checksum instead.
  bool is_input = false;

  [[nodiscard]] std::string flag() const;
  [[nodiscard]] bool is_number() const { return kind == Kind::integer || kind == Kind::number; }
  /// Refuses a value of another kind or out of range.
  [[nodiscard]] io::Value parse(std::string_view text, const io::Path& base = {}) const;
};

struct StartingValues {
  std::string name;
  io::Strings values;
};

/// What a suite has learnt from its inputs. It holds for any values of the size parameters.
class InputAnalysis {
 public:
  virtual ~InputAnalysis() = default;

  /// In the suite's first format.
  [[nodiscard]] virtual Size size(const io::Parameters& parameters) const = 0;
  /// Uses the analysis up, and completes the recipe.
  virtual std::unique_ptr<Generator> into_generator(io::Recipe& recipe) = 0;
};

struct Suite {
  std::string name;
  std::string summary;
  /// The flags of a typical `gen` command.
  std::string example;
  std::vector<ParameterSpec> parameters;
  /// Refuses parameters that do not go together.
  std::unique_ptr<Generator> (*make)(const io::Parameters&);
  /// More for the end of its --help.
  std::string details;
  /// Where it is set: the values that take effect, such as after caps. Manifests hold these.
  io::Parameters (*in_effect)(const io::Parameters&) = nullptr;
  /// Where it is set, each value of this parameter is a group of the results, and has a grid of its
  /// own with only those parameters that apply to it.
  std::string group_parameter;
  bool (*applies)(const std::string& group, std::string_view parameter) = nullptr;
  /// What its generators can write. It offers every format of these models.
  std::vector<io::DataModel> data_models{io::DataModel::triples};
  /// Set, with `restore`, where the data depends on more than the parameters. One rank runs it.
  /// `make` then only has to describe a finished dataset.
  std::unique_ptr<InputAnalysis> (*analyse)(const io::Recipe& recipe) = nullptr;
  std::unique_ptr<Generator> (*restore)(const io::Recipe& recipe, std::string state) = nullptr;
  /// In a study that names none: the system that gives the answers which the suite cannot derive.
  std::string reference;
  /// One of its extra files, in CSV, that `info` shows.
  std::string info_table;
  /// Those that --triples may set, in turn. The size has to be linear in each.
  io::Strings size_parameters;
  /// A small grid for `init`. From it --triples takes the required parameters that are not given.
  std::vector<StartingValues> starter;
  /// Where it is set, `gen --per-NAME` gives each unit a shard of its own.
  std::string unit_name;
  /// The benchmark's name in the titles of reports.
  std::string title = "A benchmark";
  /// True if its paper times warm queries only. `init` then writes a warm-up.
  bool has_warm_up = false;
  /// Raise it when a correction changes the data of some parameters. Shards of an earlier revision
  /// are then checked before they are kept, so that no dataset mixes the two.
  std::uint64_t revision = 0;

  /// The names that --format takes. The first is the default, unless `analyse` chooses.
  [[nodiscard]] io::Strings formats() const;
  /// By its name or by any of its flags; null if there is none.
  [[nodiscard]] const ParameterSpec* find_parameter(std::string_view spelling) const;
  /// Checks what is given, adds the defaults and puts all in the suite's order.
  [[nodiscard]] io::Parameters complete(const io::Parameters& given) const;
};

}  // namespace triplemill::gen
