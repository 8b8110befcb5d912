// Writes departments as the lines that UBA writes, in its order.
#pragma once

#include <memory>
#include <string>

#include "gen/lubm/model.hpp"
#include "io/text/line_writer.hpp"

namespace triplemill::gen::lubm {

/// Every piece of text that does not depend on the department, made once.
struct Vocabulary;
std::shared_ptr<const Vocabulary> make_vocabulary(const std::string& ontology_iri);

class TripleWriter {
 public:
  TripleWriter(const Vocabulary& words, io::LineWriter& out) : words_(words), out_(out) {}

  void write(const Department& department);

 private:
  void write_organisation(const Department& department);
  void write_faculty_member(const FacultyMember& member, bool is_head);
  void write_student(const Student& student, const Department& department);
  void write_publications(const Department& department);
  void write_assistants(const Department& department);

  /// Sets the subject of the lines that follow.
  void select(Entity entity);
  void write_type_and_name(Entity entity);
  void write_contact(Entity entity);
  void write_link(const io::Piece& predicate, Entity object);
  void write_degree(const io::Piece& predicate, std::uint32_t university);

  const Vocabulary& words_;
  io::LineWriter& out_;
  io::Piece department_;
  io::Piece mail_ending_;
  /// For each kind, its members' IRIs up to their number.
  std::array<io::Piece, class_names.size()> stems_;
  io::Piece subject_;
};

}  // namespace triplemill::gen::lubm
