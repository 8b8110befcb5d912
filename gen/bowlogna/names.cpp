#include "gen/bowlogna/names.hpp"

#include <fmt/format.h>

#include <array>

namespace triplemill::gen::bowlogna {

std::string iri_of(std::string_view kind, std::uint64_t number) {
  return fmt::format("{}#{}{}", ontology_iri, kind, number);
}

std::string date_text(Date date) {
  return fmt::format("{}-{:02}-{:02}", date.month / 12, date.month % 12 + 1, date.day);
}

std::string family_name(const Student& student) {
  static constexpr std::array<std::string_view, 26> starts{
      "A",  "Be", "Ca", "Du",  "E",  "Fa", "Gi", "Ho", "I",  "Jo", "Ke", "La", "Mo",
      "Ni", "O",  "Pe", "Qui", "Ro", "Sa", "Ti", "U",  "Vo", "We", "Xa", "Ye", "Zu"};
  static constexpr std::array<std::string_view, 12> middles{"b",  "ch", "d",  "ll", "mb", "n",
                                                            "nd", "r",  "rg", "ss", "st", "v"};
  static constexpr std::array<std::string_view, 12> endings{"ard", "az", "el",  "er",   "et", "i",
                                                            "ier", "in", "ini", "mann", "on", "y"};
  // The paper's queries find the first student by this name.
  if (student.number == 0) return "Student0";
  std::string name;
  std::uint64_t bits = student.name;
  const auto append_one_of = [&](const auto& syllables) {
    name += syllables[bits % syllables.size()];
    bits /= syllables.size();
  };
  append_one_of(starts);
  append_one_of(middles);
  append_one_of(endings);
  return name;
}

}  // namespace triplemill::gen::bowlogna
