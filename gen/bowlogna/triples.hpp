// Writes the model as N-Triples: the public part, the private part or both.
#pragma once

#include <span>

#include "gen/bowlogna/model.hpp"
#include "io/text/line_writer.hpp"

namespace triplemill::gen::bowlogna {

class TripleWriter {
 public:
  TripleWriter(const Shape& shape, io::LineWriter& out);

  /// With the semesters, its university and its department where it is the first field of these.
  void write_field(const Field& field);
  /// With the student's evaluations, thesis and mention.
  void write_student(const Student& student);
  /// `theses` has the number that each of them supervised.
  void write_professors(const Field& field, std::span<const std::uint64_t> theses);

  // Parts of write_field.
  void write_university(std::uint64_t university);
  void write_track(std::uint64_t track);

 private:
  struct Kind;
  struct Vocabulary;

  void write_semesters();
  void write_unit(const Unit& unit, std::uint64_t field);
  void write_registration(const Student& student);
  void write_evaluations(const Student& student);
  void write_thesis(const Student& student);

  /// Sets the subject of the lines that follow.
  void select(const Kind& kind, std::uint64_t number);
  void introduce(const Kind& kind, std::uint64_t number);
  void write_name(const Kind& kind, std::uint64_t number);
  void write_link(const io::Piece& predicate, const Kind& kind, std::uint64_t number);
  void write_date(const io::Piece& predicate, std::optional<Date> date);

  static const Vocabulary& vocabulary();

  const Shape& shape_;
  const Vocabulary& words_;
  io::LineWriter& out_;
  io::Piece subject_;
  io::Piece number_;
  io::Piece student_number_;
};

}  // namespace triplemill::gen::bowlogna
