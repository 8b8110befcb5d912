#include "gen/imported/imported.hpp"

#include "gen/core/parameter_specs.hpp"
#include "io/base/error.hpp"

namespace triplemill::gen::imported {
namespace {

class Imported final : public Generator {
 public:
  [[nodiscard]] std::vector<Ontology> ontologies() const override { return {}; }
  [[nodiscard]] std::vector<Query> queries() const override { return {}; }
  [[nodiscard]] bool has_expected_answers() const override { return false; }
  void answer(std::size_t /*query*/, const io::RowSink& /*sink*/) const override {
    io::refuse("only a reference system knows the answers on imported data");
  }

  // With no unit at all, a missing dataset would pass for an empty one.
  [[nodiscard]] Size size() const override { return {.units = 1}; }
  Tally write(UnitRange /*units*/, io::LineWriter& /*out*/) const override {
    io::fail(
        "the imported dataset is missing; check that all nodes share the results' folder, and run "
        "the command again");
  }
  [[nodiscard]] Counts counts(const Tally& /*tally*/, std::uint64_t /*lines*/) const override {
    return {};
  }
};

// The import itself has read the files, so there is nothing left to find out.
class NoAnalysis final : public InputAnalysis {
 public:
  [[nodiscard]] Size size(const io::Parameters& /*parameters*/) const override { return {}; }
  std::unique_ptr<Generator> into_generator(io::Recipe& /*recipe*/) override {
    return std::make_unique<Imported>();
  }
};

}  // namespace

const Suite& suite() {
  static const Suite imported{
      .name = std::string(suite_name),
      .parameters = {text_parameter("files", "the first file's name, and how many follow", {}),
                     text_parameter("checksum", "of the files' names and contents", {}),
                     text_parameter("syntax", "the syntax that was asked for", ""),
                     text_parameter("base", "the base IRI that was asked for", ""),
                     flag_parameter("skip_bad_lines", "whether bad lines were left out")},
      .make = [](const io::Parameters&) -> std::unique_ptr<Generator> {
        return std::make_unique<Imported>();
      },
      .analyse = [](const io::Recipe&) -> std::unique_ptr<InputAnalysis> {
        return std::make_unique<NoAnalysis>();
      },
      .info_table = std::string(table_of_files)};
  return imported;
}

}  // namespace triplemill::gen::imported
