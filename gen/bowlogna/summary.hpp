// What the queries need to know about the students of one field, in whole numbers.
#pragma once

#include <array>

#include "gen/bowlogna/model.hpp"

namespace triplemill::gen::bowlogna {

/// An exact fraction. Both numbers can be added up in any order.
struct Mean {
  std::uint64_t sum = 0;
  std::uint64_t count = 0;

  void add(std::uint64_t value) { merge({value, 1}); }
  void merge(const Mean& other) {
    sum += other.sum;
    count += other.count;
  }
};

struct Summary {
  Summary(const Shape& shape, const Field& field);

  void add(const Shape& shape, const Student& student);

  /// Among the theses, and among those with a Bachelor's degree.
  Mean mentions;
  Mean go_on_to_master;
  /// By track.
  std::array<Mean, tracks_per_field> months_to_bachelor;
  /// By semester.
  std::vector<Mean> marks;
  std::vector<std::uint64_t> enrolments;
  /// By professor, from `first_professor` on.
  std::vector<std::uint64_t> theses;
  std::uint64_t first_professor;
  std::uint64_t names_with_a = 0;
  std::uint64_t examined_in_department0 = 0;
};

bool has_name_with_a(const Student& student);
bool was_examined_in_department0(const Shape& shape, const Student& student);

}  // namespace triplemill::gen::bowlogna
