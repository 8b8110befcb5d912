// Whether results that were measured earlier compare with those that a study would measure now.
#pragma once

#include "jobs/records/record.hpp"
#include "jobs/study/study.hpp"

namespace triplemill::jobs {

/// Stands for all that the user can change about how the system is measured.
std::string fingerprint_of(const Study& study, const exec::System& system);
/// The same by name, without what may grow.
Settings settings_of(const Study& study, const exec::System& system);

/// The system's definition with its version, and the checksum by which records name that.
Settings definition_of(const exec::System& system, const std::string& version);
std::string checksum_of(const Settings& definition);

/// Such as "timeout_s was 60 and is now 120". Empty if the two are equal.
io::Strings differences(const Settings& before, const Settings& now);

/// What stands in the way of keeping the record, if anything. `definition` is the system's as it
/// was then, or null if that is not known.
io::Strings refused_changes(const Study& study, const exec::System& system, const Record& record,
                            const Settings* definition = nullptr);

/// The record's rows that the study asks for, in its order.
std::vector<exec::Measurement> wanted_rows(const Study& study, const Record& record);
/// True if the study asks for runs or queries that the record does not have.
bool lacks_rows(const Study& study, const Record& record);

}  // namespace triplemill::jobs
