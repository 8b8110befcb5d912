// What a suite makes of one set of parameters: triples, ontologies, queries and expected answers.
#pragma once

#include <cstdint>
#include <functional>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "io/base/strings.hpp"
#include "io/rdf/formats.hpp"
#include "io/rdf/sparql_results.hpp"
#include "io/text/json.hpp"
#include "io/text/line_writer.hpp"

namespace triplemill::gen {

/// Units are numbered from 0, and each can be made without the others.
struct UnitRange {
  std::uint64_t begin = 0;
  std::uint64_t end = 0;
};

/// What a suite counts while it writes. Tallies can be merged in any order.
struct Tally {
  std::vector<std::uint64_t> sums;
  /// Sets of bits, merged by union.
  std::vector<std::uint64_t> flags;

  void merge(const Tally& other);
};

void to_json(io::Json& json, const Tally& tally);
void from_json(const io::Json& json, Tally& tally);

struct Counts {
  std::optional<std::uint64_t> distinct_triples;
  /// One for each query.
  std::vector<std::optional<std::uint64_t>> answers;
};

struct Ontology {
  std::string name;
  /// N-Triples.
  std::string text;

  [[nodiscard]] std::string path() const { return name + ".nt"; }
};

struct Query {
  std::string name;
  std::string text;
  io::Strings variables;
  /// Its expected answers come in the order that it asks for.
  bool is_ordered = false;
  /// How its benchmark classifies it.
  std::map<std::string, std::string> traits;
  /// One row that is known to be right, for a query whose other answers are unknown.
  std::vector<io::Term> witness;
  /// True if it has no answer without reasoning. Any other query has all without.
  bool needs_reasoning = false;
  /// True if a system that reasons may give the `further_answers` too.
  bool has_further_answers = false;

  [[nodiscard]] std::string path() const { return "queries/" + name + ".rq"; }
};

/// A file of a dataset that is no shard, ontology or query.
struct ExtraFile {
  std::string path;
  std::string text;
};

/// Consecutive units that have shards of their own, such as those of one table.
struct Series {
  std::string name;
  std::uint64_t units = 0;
  std::uint64_t lines_per_unit = 0;
};

struct Size {
  std::uint64_t units = 0;
  /// An average that depends on the parameters alone. Shards are cut by it, so it is frozen.
  std::uint64_t lines_per_unit = 0;
  /// Of the lines as the generator writes them, before any conversion to another format.
  std::uint64_t bytes_per_line = 0;
  /// If there are any, they hold all units, and give the lines in place of `lines_per_unit`.
  std::vector<Series> series;
  /// Where each unit has a shard of its own: what a unit is called, and the first one's number.
  std::string shard_per;
  std::uint64_t first_number = 0;
  /// The last shards take longest, so they are written first and no rank waits for them.
  bool ends_slowly = false;
  /// With `shard_per`, where the suite names the files itself: a unit's, without the extension.
  std::function<std::string(std::uint64_t unit)> file_stem;

  [[nodiscard]] double lines() const;
};

/// What a suite of data exchange has besides: its queries are CONSTRUCT queries that together make
/// a target, whose ontology is the one named "target".
class Exchange {
 public:
  virtual ~Exchange() = default;

  [[nodiscard]] virtual std::string pattern_name() const = 0;
  /// The triples that the queries make of the source's RDFS closure; with `reasoned`, the RDFS
  /// closure of those. A triple may come more than once.
  virtual void target(bool reasoned, const io::RowSink& sink) const = 0;
  /// The triples that the queries make of the stated source, with no reasoning on either side.
  virtual void stated_target(const io::RowSink& sink) const = 0;
};

/// What a suite whose data changes has besides. The dataset is epoch 0.
class Epochs {
 public:
  virtual ~Epochs() = default;

  /// Of those that follow the dataset.
  [[nodiscard]] virtual std::uint64_t count() const = 0;
  /// The SPARQL Update that leads to this epoch from the one before.
  virtual void write_update(std::uint64_t epoch, io::LineWriter& out) const = 0;
  virtual void write_after(std::uint64_t epoch, UnitRange units, io::LineWriter& out) const = 0;

  static std::string path_of(std::uint64_t epoch);
};

/// The answers that a suite has found by reasoning over one state of its data. Where its reasoning
/// is incomplete, the right answers lie between a lower and an upper bound. It keeps what it has
/// worked out, so only one thread may use it at a time.
class DerivedAnswers {
 public:
  virtual ~DerivedAnswers() = default;

  /// The distinct rows that are certainly right: the lower bound.
  virtual void certain_rows(std::size_t query, const io::RowSink& sink) const = 0;
  /// How many those are, without listing them. It is exact up to 2^53.
  [[nodiscard]] virtual double count_certain_rows(std::size_t query) const = 0;
  /// Whether the row is among them. Here and below, an untyped term is taken for an IRI.
  [[nodiscard]] virtual bool is_certain(std::size_t query, io::Row row) const = 0;
  /// The distinct rows that the stated triples give without any reasoning.
  virtual void stated_rows(std::size_t query, const io::RowSink& sink) const = 0;
  /// True if no other row than the certain ones is right.
  [[nodiscard]] virtual bool is_exact(std::size_t query) const = 0;
  /// False for a row that is certainly wrong, since it lies outside the upper bound.
  [[nodiscard]] virtual bool may_be_right(std::size_t query, io::Row row) const = 0;
};

class TermNumbering;
class Variations;

class Generator {
 public:
  virtual ~Generator() = default;

  /// For a suite that has other `data_models` than triples.
  virtual void use_data_model(io::DataModel /*model*/) {}
  /// For a suite with a `unit_name`.
  virtual void use_shard_per_unit() {}
  /// Null unless it writes integer triples.
  virtual TermNumbering* term_numbering() { return nullptr; }

  [[nodiscard]] virtual Size size() const = 0;
  [[nodiscard]] virtual std::vector<Ontology> ontologies() const = 0;
  [[nodiscard]] virtual std::vector<Query> queries() const = 0;
  /// Queries that are run only where a study names them. They are no files of the dataset.
  [[nodiscard]] virtual std::vector<Query> optional_queries() const { return {}; }
  /// Those of `queries`, and then the optional ones.
  [[nodiscard]] std::vector<Query> all_queries() const;
  /// The namespace of most of its classes and properties, for formats that abbreviate IRIs.
  [[nodiscard]] virtual io::Prefix prefix() const { return {"rdfs", std::string(io::rdfs)}; }
  /// What the user should know about these parameters.
  [[nodiscard]] virtual io::Strings warnings() const { return {}; }
  /// False where only a reference system can know the answers.
  [[nodiscard]] virtual bool has_expected_answers() const { return true; }
  /// For a suite that finds its answers by reasoning, which takes time. Null for any other. The
  /// result is valid for as long as the generator is.
  [[nodiscard]] virtual std::unique_ptr<DerivedAnswers> derive(std::uint64_t /*epoch*/) const {
    return nullptr;
  }
  [[nodiscard]] virtual const Exchange* exchange() const { return nullptr; }
  [[nodiscard]] virtual const Epochs* epochs() const { return nullptr; }
  [[nodiscard]] virtual const Variations* variations() const { return nullptr; }
  [[nodiscard]] virtual std::vector<ExtraFile> files() const { return {}; }
  /// Files that need the merged tally of the whole dataset.
  [[nodiscard]] virtual std::vector<ExtraFile> reports(const Tally& /*tally*/) const { return {}; }
  /// What `Suite::restore` makes the same generator of, on another rank.
  [[nodiscard]] virtual std::string state() const { return {}; }

  /// Several threads may call it at once.
  virtual Tally write(UnitRange units, io::LineWriter& out) const = 0;
  /// From the merged tally and the lines of the whole dataset.
  [[nodiscard]] virtual Counts counts(const Tally& tally, std::uint64_t lines) const = 0;
  /// The distinct rows that `all_queries()[query]` has on the whole dataset, under the ontology.
  virtual void answer(std::size_t query, const io::RowSink& sink) const = 0;
  /// For a query that is meant for the stated triples alone: the rows that reasoning adds. They are
  /// neither asked for nor wrong.
  virtual void further_answers(std::size_t /*query*/, const io::RowSink& /*sink*/) const {}
};

/// Writes the units in the given format, which has to be of the generator's data model.
Tally write_units(const Generator& generator, UnitRange units, const io::Format& format,
                  io::LineWriter& out);

}  // namespace triplemill::gen
