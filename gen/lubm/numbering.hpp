// LUBM's terms as dense numbers, and its triples as lines of those.
//
// The terms that departments share come first: names, research interests and the universities that
// give degrees. Then each department has a range for its own IRIs and e-mail addresses.
#pragma once

#include "gen/core/term_numbering.hpp"
#include "gen/lubm/terms.hpp"
#include "gen/lubm/variations.hpp"

namespace triplemill::gen::lubm {

class Numbering final : public TermNumbering {
 public:
  explicit Numbering(Extent extent);

  [[nodiscard]] Tally count_terms(UnitRange units) const override;
  void use_counts(TermCounts counts) override;
  void write_dictionary(io::LineWriter& out) const override;
  [[nodiscard]] bool has_counts() const { return !counts_.before_unit.empty(); }
  /// A copy that has made the whole pass by itself, for the one shard that begins at this unit.
  [[nodiscard]] Numbering counted_for(std::uint64_t first_unit) const;
  /// The dictionary of predicates and classes.
  [[nodiscard]] std::string index_text() const;

 private:
  friend class NumberWriter;

  Extent extent_;
  TermCounts counts_;
  std::uint64_t first_own_number_ = 0;
  /// The digits of each shared term's number, by its form and then its own number.
  std::vector<io::Field> shared_;
  std::array<io::Field, property_count> properties_;
};

/// Writes the departments of one shard, in their order.
class NumberWriter {
 public:
  NumberWriter(const Numbering& numbering, std::uint64_t first_unit, io::LineWriter& out);

  void begin(const Department& department);

  template <std::size_t OfSubject, std::size_t OfObject>
  void triple(const Term<OfSubject>& subject, Property property, const Term<OfObject>& object) {
    out_.line(Digits{of(subject), '\t'}, Digits{properties_[index_of(property)], '\t'},
              Digits{of(object), '\n'});
  }

  void finish() {}

 private:
  /// A number and the byte that follows it, as a piece of a line.
  struct Digits {
    const io::Field& field;
    char end;

    /// It is enough that this is not too small.
    [[nodiscard]] static std::size_t size() { return 21; }
    char* copy_to(char* out) const {
      out = field.copy_to(out);
      *out = end;
      return out + 1;
    }
  };

  [[nodiscard]] const io::Field& of(const Term<0>& term) const { return *firsts_[term.form]; }
  [[nodiscard]] const io::Field& of(const Term<1>& term) const {
    return firsts_[term.form][term.numbers[0]];
  }
  [[nodiscard]] const io::Field& of(const Term<2>& publication) const {
    const auto [author, number] = publication.numbers;
    return first_publications_[publication.form - form::publication][author][number];
  }

  io::LineWriter& out_;
  const io::Field* properties_;
  std::uint64_t next_number_;
  /// For each form, the digits of its term with the number 0. Those of the others follow.
  std::array<const io::Field*, form::count> firsts_{};
  std::array<std::vector<const io::Field*>, faculty_kinds> first_publications_;
  std::vector<io::Field> own_;
  io::Field university_;
};

}  // namespace triplemill::gen::lubm
