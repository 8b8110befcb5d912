// The LUBM queries, each with the rule that reads its answers from a department.
#pragma once

#include <initializer_list>
#include <span>
#include <string>
#include <string_view>

#include "gen/core/generator.hpp"
#include "gen/lubm/model.hpp"

namespace triplemill::gen::lubm {

/// A term of an answer, not yet spelt out, so that answers can be counted cheaply.
struct Cell {
  enum class Form { iri, name, email, telephone, publication, department, university };

  Form form;
  Entity entity{};
  /// Among those of the first author, who is `entity`.
  std::uint32_t publication = 0;
};

void spell(const Cell& cell, const Department& department, io::Term& term);

using Emit = std::function<void(std::initializer_list<Cell>)>;

/// Spells out each row of the department, and passes it on.
Emit spelling(const Department& department, const io::RowSink& sink);

struct Question {
  /// Where the answers can lie.
  enum class Scope { first_department, first_university, everywhere };

  std::string_view variables;
  std::string_view patterns;
  Scope scope;
  void (*find)(const Department&, const Emit&);
  /// True if the stated triples give no answer. For any other query they give all that `find` does.
  bool needs_reasoning = false;
  /// For a query that is meant for the stated triples: the rows that reasoning adds, if any.
  void (*find_further)(const Department&, const Emit&) = nullptr;

  void answer(const Department& department, const Emit& emit) const;
  /// How many rows `answer` gives.
  [[nodiscard]] std::uint64_t count(const Department& department) const;
};

inline constexpr std::size_t paper_queries = 14;

/// The paper's, and then L1 to L7.
std::span<const Question> questions();
std::vector<Query> sparql_queries(const std::string& ontology_iri, bool is_entailed);

}  // namespace triplemill::gen::lubm
