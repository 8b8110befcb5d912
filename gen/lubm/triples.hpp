// Writes departments as the lines that UBA writes, in its order.
#pragma once

#include <memory>
#include <string>

#include "gen/lubm/vocabulary.hpp"

namespace triplemill::gen::lubm {

class TripleWriter {
 public:
  /// UBA states a university's type again after every link to it, and so does `repeats_types`.
  TripleWriter(const Vocabulary& words, io::LineWriter& out, bool repeats_types)
      : words_(words), out_(out), repeats_types_(repeats_types) {}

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
  bool repeats_types_;
  io::Piece department_;
  io::Piece mail_ending_;
  /// For each kind, its members' IRIs up to their number.
  std::array<io::Piece, class_names.size()> stems_;
  io::Piece subject_;
};

}  // namespace triplemill::gen::lubm
