// The data sources: each states some facts of the planted model about individuals of its own.
#pragma once

#include "gen/multionto/web/web.hpp"

namespace triplemill::gen::multionto {

/// A triple in IRIs without their angle brackets.
struct Edge {
  std::string subject;
  std::string predicate;
  std::string object;

  [[nodiscard]] bool is_typing() const { return predicate.starts_with(io::rdf); }
};

/// One of a source's individuals, or one of an ontology's nominals.
struct Individual {
  bool is_nominal = false;
  /// The number of that source or ontology.
  std::uint64_t owner = 0;
  std::uint64_t number = 0;
};

/// A triple in numbers.
struct Statement {
  enum class Kind { membership, edge, same_as };

  Kind kind = Kind::membership;
  /// Of its class or property.
  std::size_t ontology = 0;
  std::size_t name = 0;
  Individual subject;
  Individual object;
};

/// A source numbers its individuals through some copies of the model. The last four bits of a
/// number are those of its element, flipped where `scramble` has a bit.
struct Numbering {
  std::uint64_t copies = 0;
  unsigned scramble = 0;
};

class Sources {
 public:
  Sources(const Web& web, const io::Parameters& parameters);

  [[nodiscard]] std::uint64_t count() const { return count_; }
  /// As they are after `epoch`; 0 is the dataset itself.
  void write(UnitRange sources, std::uint64_t epoch, bool as_quads, io::LineWriter& out) const;
  /// The SPARQL Update that leads to `epoch` from the one before.
  void write_update(std::uint64_t epoch, bool as_quads, io::LineWriter& out) const;
  /// All but its owl:sameAs links, so they hold in every epoch.
  [[nodiscard]] std::vector<Edge> edges_of(std::uint64_t source) const;
  /// The triples that `write` gives for one source.
  [[nodiscard]] std::vector<Statement> statements_of(std::uint64_t source,
                                                     std::uint64_t epoch) const;
  [[nodiscard]] Numbering numbering_of(std::uint64_t source) const;

 private:
  struct Fact {
    unsigned subject = 0;
    /// Absent where the object is a class or a nominal.
    std::optional<unsigned> object;
    /// Among the ontology's `phrases`.
    std::size_t phrase = 0;
  };

  /// What a phrase says, in numbers.
  struct Meaning {
    std::size_t name = 0;
    std::optional<unsigned> nominal;
  };

  struct Facts {
    /// By subject.
    std::vector<Fact> all;
    /// What follows a subject: " <predicate> " or " <predicate> <object>".
    std::vector<io::Piece> phrases;
    std::vector<Meaning> meanings;
  };

  struct Source {
    /// For the rest of its choices.
    Random random;
    std::size_t ontology = 0;
    std::uint64_t triples = 0;
    /// A fact that it is sure to state. Links from other sources go to its subject.
    std::size_t anchor = 0;
    /// Makes the numbers of its individuals differ from those of their elements.
    unsigned scramble = 0;
  };

  /// The sources that a source links to.
  using Links = std::vector<std::uint64_t>;

  static Facts facts_of(const Vocabulary& vocabulary, std::size_t ontology,
                        const std::vector<std::pair<std::size_t, unsigned>>& values);
  [[nodiscard]] Source source_at(std::uint64_t index) const;
  [[nodiscard]] Links links_of(std::uint64_t source, std::uint64_t epoch) const;
  [[nodiscard]] std::uint64_t copies_in(const Source& source, std::size_t links) const;
  [[nodiscard]] Statement link(std::uint64_t from, std::uint64_t to) const;
  [[nodiscard]] std::string link_triple(std::uint64_t from, std::uint64_t to) const;
  template <class Visit>
  void for_each_fact(Source source, std::size_t links, std::vector<std::uint64_t>& chosen,
                     Visit visit) const;

  std::uint64_t random_seed_;
  std::uint64_t count_;
  std::uint64_t triples_;
  /// In millionths.
  std::uint64_t share_with_links_;
  /// One for each ontology.
  std::vector<Facts> facts_;
};

}  // namespace triplemill::gen::multionto
