// The pieces of which LUBM's lines are made.
#pragma once

#include "gen/lubm/names.hpp"
#include "io/rdf/term.hpp"
#include "io/text/line_writer.hpp"

namespace triplemill::gen::lubm {

/// Every piece of text that does not depend on the department, made once. A predicate has a space
/// on each side, and a piece that ends a line has the " .\n".
struct Vocabulary {
  using Piece = io::Piece;

  explicit Vocabulary(std::string ontology_iri) : ontology(std::move(ontology_iri)) {
    for (std::size_t kind = 0; kind < class_names.size(); ++kind) {
      class_name[kind] = Piece(class_names[kind]);
      is_a[kind] = type(class_names[kind]);
      named[kind] = literal("name", class_names[kind]);
      mailed[kind] = literal("emailAddress", class_names[kind]);
    }
    // Nothing in a department is numbered as high as the universities are.
    for (std::uint32_t i = 0; i < degree_universities; ++i) {
      number.emplace_back(std::to_string(i));
      university.emplace_back(fmt::format("<{}>", university_iri(i)));
    }
  }

  [[nodiscard]] Piece property(std::string_view name) const {
    return Piece(fmt::format(" <{}#{}> ", ontology, name));
  }
  [[nodiscard]] Piece type(std::string_view name) const {
    return Piece(fmt::format(" <{}type> <{}#{}> .\n", io::rdf, ontology, name));
  }
  /// The predicate and the start of its literal.
  [[nodiscard]] Piece literal(std::string_view name, std::string_view start) const {
    return Piece(fmt::format(" <{}#{}> \"{}", ontology, name, start));
  }

  std::string ontology;
  std::array<Piece, class_names.size()> class_name, is_a, named, mailed;
  std::vector<Piece> number, university;

  Piece close_iri{">"}, end{" .\n"}, end_iri{"> .\n"}, end_literal{"\" .\n"};
  Piece publication_step{"/Publication"};
  Piece is_university = type("University"), is_department = type("Department");
  Piece is_publication = type("Publication");
  Piece is_teaching_assistant = type("TeachingAssistant");
  Piece is_research_assistant = type("ResearchAssistant");
  Piece named_university = literal("name", "University");
  Piece named_department = literal("name", "Department");
  Piece named_publication = literal("name", "Publication");
  Piece interested_in = literal("researchInterest", "Research");
  Piece has_telephone = literal("telephone", fmt::format("{}\" .\n", telephone_number));
  Piece part_of = property("subOrganizationOf"), works_for = property("worksFor");
  Piece head_of = property("headOf"), member_of = property("memberOf");
  Piece teacher_of = property("teacherOf"), takes_course = property("takesCourse");
  Piece advisor = property("advisor"), author = property("publicationAuthor");
  Piece assists_in = property("teachingAssistantOf");
  std::array<Piece, 3> degree_from{property("undergraduateDegreeFrom"),
                                   property("mastersDegreeFrom"), property("doctoralDegreeFrom")};
};

}  // namespace triplemill::gen::lubm
