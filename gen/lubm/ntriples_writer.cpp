#include "gen/lubm/ntriples_writer.hpp"

namespace triplemill::gen::lubm {

const io::Field* number_fields() {
  static const std::vector<io::Field> all = [] {
    std::vector<io::Field> fields;
    fields.reserve(number_limit);
    for (std::uint64_t number = 0; number < number_limit; ++number) fields.emplace_back(number);
    return fields;
  }();
  return all.data();
}

void NTriplesWriter::begin(const Department& department) {
  spellings_.move_to(department.university, department.number);
  for (const Shape& shape : shapes_) spell(shape);
}

io::LineTemplate& NTriplesWriter::add(Shape shape) {
  shape.line = &out_.new_template();
  shape.middle = ' ' + spellings_.of(shape.property) + ' ';
  spell(shapes_.emplace_back(shape));
  return *shape.line;
}

void NTriplesWriter::spell(const Shape& shape) const {
  io::LineTemplate& line = shape.line->clear();
  const auto add_term = [&](const Spellings::Pieces& pieces) {
    line.add_text(pieces[0]);
    for (std::size_t i = 1; i < pieces.size(); ++i) line.add_field().add_text(pieces[i]);
  };
  add_term(spellings_[shape.subject]);
  line.add_text(shape.middle);
  add_term(spellings_[shape.object]);
  line.add_text(" .\n");
}

}  // namespace triplemill::gen::lubm
