// Writes the model as N-Triples: the public part, the private part or both.
#pragma once

#include <memory>
#include <span>

#include "gen/bowlogna/model.hpp"
#include "io/text/line_writer.hpp"

namespace triplemill::gen::bowlogna {

class TripleWriter {
 public:
  TripleWriter(const Shape& shape, io::LineWriter& out);
  ~TripleWriter();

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
  struct Lines;

  void write_semesters();
  void write_unit(const Unit& unit, std::uint64_t field);
  void write_registration(const Student& student, const io::Field& who);
  void write_evaluations(const Student& student, const io::Field& who);
  void write_thesis(const Thesis& thesis, const io::Field& who);

  const Shape& shape_;
  std::unique_ptr<Lines> lines_;
};

}  // namespace triplemill::gen::bowlogna
