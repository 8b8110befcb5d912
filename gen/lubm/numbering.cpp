#include "gen/lubm/numbering.hpp"

#include <stdexcept>

#include "gen/lubm/ntriples_writer.hpp"
#include "io/base/stop.hpp"

namespace triplemill::gen::lubm {
namespace {

// The shared terms have a place each, in the flags and in the table of their numbers.
constexpr std::size_t place_of(std::size_t shared_form, std::uint32_t number = 0) {
  if (shared_form >= form::type) return place_of(form::telephone, 1) + shared_form - form::type;
  const std::size_t row = shared_form == form::university ? 0 : 1 + shared_form - form::name;
  return row * number_limit + number;
}

constexpr std::size_t shared_places = place_of(form::type);

/// Calls `visit` with the form and the number of each shared term that the flags hold.
template <class Visit>
void for_each_shared(const std::vector<std::uint64_t>& flags, Visit visit) {
  for (std::size_t place = 0; place < shared_places; ++place) {
    if ((flags.at(place / 64) >> place % 64 & 1) == 0) continue;
    const std::size_t row = place / number_limit;
    visit(row == 0 ? form::university : form::name + row - 1,
          static_cast<std::uint32_t>(place % number_limit));
  }
}

/// A department's own terms, as runs with numbers from 0 and in the order of their numbers. `visit`
/// gets the form, the count and, for publications, their author.
template <class Visit>
void for_each_run(const Department& department, Visit visit) {
  if (department.number == 0) {
    if (department.university >= degree_universities) visit(form::own_university, 1, 0);
    visit(form::own_university_name, 1, 0);
  }
  visit(form::department, 1, 0);
  for (std::size_t kind = 0; kind < class_names.size(); ++kind)
    visit(form::entity + kind, department.members[kind], 0);
  for (std::size_t kind = 0; kind < person_kinds; ++kind)
    visit(form::email + kind, department.members[kind], 0);
  for (const FacultyMember& author : department.faculty) {
    visit(form::publication + index_of(author.who.kind), author.publications.size(),
          author.who.number);
  }
}

std::size_t count_own_terms(const Department& department) {
  std::size_t terms = 0;
  for_each_run(department, [&](std::size_t, std::uint32_t count, auto) { terms += count; });
  return terms;
}

void skim(const Extent& extent, UnitRange units,
          const std::function<void(const Department&)>& visit) {
  for (std::uint64_t unit = units.begin; unit < units.end; ++unit) {
    io::throw_if_stop_requested();
    skim_departments(static_cast<std::uint32_t>(extent.first + unit), extent.random_seed, visit);
  }
}

std::size_t properties_in(const Extent& extent) {
  return extent.is_entailed ? property_count : index_of(Property::member);
}

std::size_t classes_in(const Extent& extent) {
  return extent.is_entailed ? class_count : index_of(Class::organization);
}

}  // namespace

// Wukong keeps 0 for itself, and expects rdf:type as 1.
Numbering::Numbering(Extent extent) : extent_(std::move(extent)), shared_(place_of(form::count)) {
  std::uint64_t number = 1;
  for (std::size_t i = 0; i < properties_in(extent_); ++i) properties_[i] = io::Field(number++);
  for (std::size_t i = 0; i < classes_in(extent_); ++i)
    shared_[place_of(form::type + i)] = io::Field(number++);
}

std::string Numbering::index_text() const {
  const Spellings spellings(extent_.ontology_iri);
  std::string text = "__PREDICATE__\t0\n";
  const auto add = [&](const std::string& term, const io::Field& number) {
    text.append(term).append(1, '\t').append(number.view()).append(1, '\n');
  };
  for (std::size_t i = 0; i < properties_in(extent_); ++i)
    add(spellings.of(static_cast<Property>(i)), properties_[i]);
  for (std::size_t type = form::type; type < form::type + classes_in(extent_); ++type)
    add(spellings[type][0], shared_[place_of(type)]);
  return text;
}

Tally Numbering::count_terms(UnitRange units) const {
  Tally tally{{0}, std::vector<std::uint64_t>(shared_places / 64 + 1)};
  const auto note = [&](std::size_t shared_form, std::uint32_t number) {
    const std::size_t place = place_of(shared_form, number);
    tally.flags[place / 64] |= std::uint64_t{1} << place % 64;
  };
  std::array<std::uint32_t, class_names.size()> most_members{};
  std::uint32_t most_publications = 0;
  skim(extent_, units, [&](const Department& department) {
    tally.sums[0] += count_own_terms(department);
    if (department.university < degree_universities) note(form::university, department.university);
    note(form::department_name, department.number);
    for_each_degree(department, [&](Entity, std::uint32_t from) { note(form::university, from); });
    for (const FacultyMember& member : department.faculty) {
      if (member.research_interest) note(form::interest, *member.research_interest);
      most_publications = std::max(most_publications, member.publications.size());
    }
    for (std::size_t kind = 0; kind < most_members.size(); ++kind)
      most_members[kind] = std::max(most_members[kind], department.members[kind]);
  });
  // Research groups have no names.
  for (std::size_t kind = 0; kind < index_of(Kind::research_group); ++kind) {
    for (std::uint32_t i = 0; i < most_members[kind]; ++i) note(form::name + kind, i);
  }
  for (std::uint32_t i = 0; i < most_publications; ++i) note(form::publication_name, i);
  note(form::telephone, 0);
  return tally;
}

void Numbering::use_counts(TermCounts counts) {
  counts_ = std::move(counts);
  first_own_number_ = first_normal_number;
  for_each_shared(counts_.shared, [&](std::size_t shared_form, std::uint32_t number) {
    shared_[place_of(shared_form, number)] = io::Field(first_own_number_++);
  });
}

Numbering Numbering::counted_for(std::uint64_t first_unit) const {
  Tally all = count_terms({0, first_unit});
  const std::uint64_t before = all.sums[0];
  all.merge(count_terms({first_unit, extent_.universities}));
  Numbering copy(extent_);
  copy.use_counts({{{first_unit, before}}, all.flags});
  return copy;
}

void Numbering::write_dictionary(io::LineWriter& out) const {
  Spellings spellings(extent_.ontology_iri);
  const io::Field* const numbers = number_fields();
  std::array<io::LineTemplate*, form::type> lines{};
  const auto spell = [&](std::size_t of_form) {
    if (lines[of_form] == nullptr) lines[of_form] = &out.new_template();
    io::LineTemplate& line = lines[of_form]->clear().add_text(spellings[of_form][0]);
    for (std::size_t i = 1; i < spellings[of_form].size(); ++i)
      line.add_field().add_text(spellings[of_form][i]);
    line.add_text("\t").add_field().add_text("\n");
  };
  std::uint64_t next = first_normal_number;
  const auto write = [&](std::size_t of_form, std::uint32_t number, std::uint32_t author) {
    const io::Field digits(next++);
    io::LineTemplate& line = *lines[of_form];
    if (line.field_count() == 1) return line.write(digits);
    if (line.field_count() == 2) return line.write(numbers[number], digits);
    line.write(numbers[author], numbers[number], digits);
  };
  for_each_shared(counts_.shared, [&](std::size_t shared_form, std::uint32_t number) {
    if (lines[shared_form] == nullptr) spell(shared_form);
    write(shared_form, number, 0);
  });
  skim(extent_, {0, extent_.universities}, [&](const Department& department) {
    spellings.move_to(department.university, department.number);
    for_each_run(department, [&](std::size_t own_form, std::uint32_t count, std::uint32_t author) {
      if (author == 0) spell(own_form);
      for (std::uint32_t number = 0; number < count; ++number) write(own_form, number, author);
    });
  });
}

NumberWriter::NumberWriter(const Numbering& numbering, std::uint64_t first_unit,
                           io::LineWriter& out)
    : out_(out), properties_(numbering.properties_.data()) {
  const auto before = numbering.counts_.before_unit.find(first_unit);
  if (before == numbering.counts_.before_unit.end())
    throw std::logic_error("the terms before this shard have not been counted");
  next_number_ = numbering.first_own_number_ + before->second;
  firsts_[form::university] = &numbering.shared_[place_of(form::university)];
  for (std::size_t shared_form = form::name; shared_form < form::count; ++shared_form)
    firsts_[shared_form] = &numbering.shared_[place_of(shared_form)];
}

void NumberWriter::begin(const Department& department) {
  own_.resize(std::max(own_.size(), count_own_terms(department)));
  for (auto& of_authors : first_publications_) of_authors.clear();
  io::Field* next = own_.data();
  for_each_run(department, [&](std::size_t own_form, std::uint32_t count, auto /*author*/) {
    firsts_[own_form] = next;
    if (own_form >= form::publication && own_form < form::department)
      first_publications_[own_form - form::publication].push_back(next);
    for (std::uint32_t i = 0; i < count; ++i) std::construct_at(next++, next_number_++);
  });
  if (department.number != 0) return;
  // The later departments of the university need its number too.
  university_ = department.university < degree_universities
                    ? firsts_[form::university][department.university]
                    : *firsts_[form::own_university];
  firsts_[form::own_university] = &university_;
}

}  // namespace triplemill::gen::lubm
