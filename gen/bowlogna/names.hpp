// How BowlognaBench spells its individuals, dates and family names.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>

#include "gen/bowlogna/model.hpp"

namespace triplemill::gen::bowlogna {

inline constexpr std::string_view ontology_iri =
    "http://diuf.unifr.ch/main/xi/BowlognaBench/2011/05/bb";

/// iri_of("Student", 7) is bb:Student7.
std::string iri_of(std::string_view kind, std::uint64_t number);
/// "2000-08-01"
std::string date_text(Date date);
/// Each of the 26 initials is as likely as any other.
std::string family_name(const Student& student);

}  // namespace triplemill::gen::bowlogna
