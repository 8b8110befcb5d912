// Writes LUBM's terms as N-Triples, through one template for each pair of forms and a property.
#pragma once

#include <tuple>
#include <vector>

#include "gen/lubm/terms.hpp"
#include "io/text/line_writer.hpp"

namespace triplemill::gen::lubm {

/// The digits of each number below `number_limit`.
const io::Field* number_fields();

class NTriplesWriter {
 public:
  NTriplesWriter(std::string_view ontology_iri, io::LineWriter& out)
      : spellings_(ontology_iri), out_(out) {}

  void begin(const Department& department);

  template <std::size_t OfSubject, std::size_t OfObject>
  void triple(const Term<OfSubject>& subject, Property property, const Term<OfObject>& object) {
    io::LineTemplate*& line =
        templates_[(subject.form * property_count + index_of(property)) * form::count +
                   object.form];
    if (line == nullptr) [[unlikely]]
      line = &add({subject.form, property, object.form});
    std::apply([&](auto... number) { line->write(numbers_[number]...); },
               std::tuple_cat(subject.numbers, object.numbers));
  }

  void finish() {}

 private:
  struct Shape {
    std::size_t subject;
    Property property;
    std::size_t object;
    io::LineTemplate* line = nullptr;
    /// The property with its spaces.
    std::string middle;
  };

  io::LineTemplate& add(Shape shape);
  void spell(const Shape& shape) const;

  Spellings spellings_;
  io::LineWriter& out_;
  const io::Field* numbers_ = number_fields();
  /// By subject, property and object. Few of them occur.
  std::vector<io::LineTemplate*> templates_ =
      std::vector<io::LineTemplate*>(form::email * property_count * form::count);
  std::vector<Shape> shapes_;
};

}  // namespace triplemill::gen::lubm
