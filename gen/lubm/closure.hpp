// Writes the triples that Univ-Bench entails and UBA does not state, straight from the model.
//
// Every entailed triple follows from one stated triple, or from those of one department, so no
// reasoner is needed. Only the types of the universities that degrees come from are shared between
// departments, and the caller has them written once.
#pragma once

#include <span>

#include "gen/lubm/vocabulary.hpp"

namespace triplemill::gen::lubm {

class ClosureWriter {
 public:
  ClosureWriter(const Vocabulary& words, io::LineWriter& out) : words_(words), out_(out) {}

  void write(const Department& department);
  /// The types of universities that gave degrees, but whose departments the dataset lacks.
  void write_universities(std::span<const std::uint32_t> universities);

 private:
  void write_organizations(const Department& department);
  void write_people(const Department& department);
  void write_degrees(const Department& department);

  /// A line whose subject is the entity, and whose rest is the pieces.
  template <class... Pieces>
  void state(Entity entity, const Pieces&... pieces) {
    out_.line(stems_[index_of(entity.kind)], words_.number[entity.number], words_.close_iri,
              pieces...);
  }
  void link(const io::Piece& subject, const io::Piece& predicate, Entity object) {
    out_.line(subject, predicate, stems_[index_of(object.kind)], words_.number[object.number],
              words_.end_iri);
  }

  const Vocabulary& words_;
  io::LineWriter& out_;
  io::Piece department_;
  /// For each kind, its members' IRIs up to their number.
  std::array<io::Piece, class_names.size()> stems_;

  io::Piece is_organization_ = words_.type("Organization"), is_person_ = words_.type("Person");
  io::Piece is_employee_ = words_.type("Employee"), is_faculty_ = words_.type("Faculty");
  io::Piece is_professor_ = words_.type("Professor"), is_chair_ = words_.type("Chair");
  io::Piece is_student_ = words_.type("Student"), is_work_ = words_.type("Work");
  io::Piece member_ = words_.property("member"), degree_from_ = words_.property("degreeFrom");
  io::Piece has_alumnus_ = words_.property("hasAlumnus");
};

}  // namespace triplemill::gen::lubm
