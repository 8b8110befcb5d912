#include "gen/lubm/triples.hpp"

#include "gen/lubm/names.hpp"

namespace triplemill::gen::lubm {

using io::Piece;

void TripleWriter::write(const Department& department) {
  const std::string iri = iri_of(department);
  department_ = Piece('<' + iri + '>');
  mail_ending_ = Piece('@' + domain_of(department) + "\" .\n");
  const Piece folder('<' + iri + '/');
  for (std::size_t kind = 0; kind < stems_.size(); ++kind) {
    stems_[kind].set(folder, words_.class_name[kind]);
  }

  write_organisation(department);
  for (const FacultyMember& member : department.faculty) {
    write_faculty_member(member, member.who == Entity{Kind::full_professor, department.head});
  }
  for (const Student& student : department.students) write_student(student, department);
  for (std::uint32_t group = 0; group < department.research_groups; ++group) {
    select({Kind::research_group, group});
    out_.line(subject_, words_.is_a[index_of(Kind::research_group)]);
    out_.line(subject_, words_.part_of, department_, words_.end);
  }
  write_publications(department);
  for (std::uint32_t course = 0; course < department.courses(); ++course) {
    write_type_and_name({Kind::course, course});
  }
  for (std::uint32_t course = 0; course < department.graduate_courses(); ++course) {
    write_type_and_name({Kind::graduate_course, course});
  }
  write_assistants(department);
}

void TripleWriter::write_organisation(const Department& department) {
  const Piece university('<' + university_iri(department.university) + '>');
  if (department.number == 0) {
    out_.line(university, words_.is_university);
    out_.line(university, words_.named_university, Piece(std::to_string(department.university)),
              words_.end_literal);
  }
  out_.line(department_, words_.is_department);
  out_.line(department_, words_.named_department, words_.number[department.number],
            words_.end_literal);
  out_.line(department_, words_.part_of, university, words_.end);
  if (repeats_types_) out_.line(university, words_.is_university);
}

void TripleWriter::write_faculty_member(const FacultyMember& member, bool is_head) {
  write_type_and_name(member.who);
  for (auto course = member.courses.begin; course < member.courses.end; ++course) {
    write_link(words_.teacher_of, {Kind::course, course});
  }
  for (auto course = member.graduate_courses.begin; course < member.graduate_courses.end;
       ++course) {
    write_link(words_.teacher_of, {Kind::graduate_course, course});
  }
  for (std::size_t degree = 0; degree < member.degrees_from.size(); ++degree) {
    write_degree(words_.degree_from[degree], member.degrees_from[degree]);
  }
  out_.line(subject_, words_.works_for, department_, words_.end);
  write_contact(member.who);
  if (member.research_interest) {
    out_.line(subject_, words_.interested_in, words_.number[*member.research_interest],
              words_.end_literal);
  }
  if (is_head) out_.line(subject_, words_.head_of, department_, words_.end);
}

void TripleWriter::write_student(const Student& student, const Department& department) {
  write_type_and_name(student.who);
  out_.line(subject_, words_.member_of, department_, words_.end);
  write_contact(student.who);
  for (const std::uint32_t course : student.courses) {
    write_link(words_.takes_course, {student.course_kind(), course});
  }
  if (student.is_graduate()) write_degree(words_.degree_from[0], student.degree_from);
  if (student.advisor) write_link(words_.advisor, department.faculty[*student.advisor].who);
}

void TripleWriter::write_publications(const Department& department) {
  auto coauthor = department.coauthorships.begin();
  for (const FacultyMember& member : department.faculty) {
    const auto [first, last] = member.publications;
    for (std::uint32_t publication = first; publication < last; ++publication) {
      const Piece& number = words_.number[publication - first];
      subject_.set(stems_[index_of(member.who.kind)], words_.number[member.who.number],
                   words_.publication_step, number, words_.close_iri);
      out_.line(subject_, words_.is_publication);
      out_.line(subject_, words_.named_publication, number, words_.end_literal);
      write_link(words_.author, member.who);
      for (; coauthor != department.coauthorships.end() && coauthor->publication == publication;
           ++coauthor) {
        write_link(words_.author, {Kind::graduate, coauthor->graduate});
      }
    }
  }
}

void TripleWriter::write_assistants(const Department& department) {
  for (std::size_t i = 0; i < department.assistants.size(); ++i) {
    select({Kind::graduate, department.assistants[i]});
    if (i < department.assisted_courses.size()) {
      out_.line(subject_, words_.is_teaching_assistant);
      write_link(words_.assists_in, {Kind::course, department.assisted_courses[i]});
    } else {
      out_.line(subject_, words_.is_research_assistant);
    }
  }
}

void TripleWriter::select(Entity entity) {
  subject_.set(stems_[index_of(entity.kind)], words_.number[entity.number], words_.close_iri);
}

void TripleWriter::write_type_and_name(Entity entity) {
  select(entity);
  out_.line(subject_, words_.is_a[index_of(entity.kind)]);
  out_.line(subject_, words_.named[index_of(entity.kind)], words_.number[entity.number],
            words_.end_literal);
}

void TripleWriter::write_contact(Entity entity) {
  out_.line(subject_, words_.mailed[index_of(entity.kind)], words_.number[entity.number],
            mail_ending_);
  out_.line(subject_, words_.has_telephone);
}

void TripleWriter::write_link(const Piece& predicate, Entity object) {
  out_.line(subject_, predicate, stems_[index_of(object.kind)], words_.number[object.number],
            words_.end_iri);
}

void TripleWriter::write_degree(const Piece& predicate, std::uint32_t university) {
  out_.line(subject_, predicate, words_.university[university], words_.end);
  if (repeats_types_) out_.line(words_.university[university], words_.is_university);
}

}  // namespace triplemill::gen::lubm
