#include "jobs/run/own_data.hpp"

#include "gen/imported/imported.hpp"
#include "io/text/display.hpp"
#include "jobs/import/study_inputs.hpp"
#include "jobs/study/study_dataset.hpp"

namespace triplemill::jobs {

OwnData::OwnData(Scheduler& scheduler, Study& study, bool reads_them)
    : scheduler_(scheduler), study_(study), scaled_(scheduler, study) {
  if (study.grid.suite != &gen::imported::suite() || !study.dataset.empty()) return;
  const io::TomlNode root = io::parse_toml(study.text, study.file);
  const io::TomlNode& dataset = root.require("dataset");
  request_ = files_to_import(dataset).value();
  files_ = dataset.placing_errors([&] { return list_inputs(request_); });
  if (!reads_them) return;
  files_ = survey_inputs(scheduler, request_);
  const std::string checksum = checksum_of_inputs(files_);
  study.text += checksum_comment(checksum);
  study.grid = grid_of_one(*study.grid.suite, import_recipe(request_, checksum).parameters);
}

std::string OwnData::describe() const {
  if (scaled_) return scaled_.describe();
  double bytes = 0;
  for (const InputFile& file : files_) bytes += static_cast<double>(file.bytes);
  return fmt::format("The dataset is imported from {} of {}.\n", io::counted(files_.size(), "file"),
                     io::byte_size(bytes));
}

void OwnData::make(const std::list<Scenario>& pending, const io::Path& results) const {
  if (scaled_) return scaled_.make(pending, results);
  import_files(scheduler_,
               {.request = request_,
                .folder = kept_dataset(results, study_.grid.name_at(0)),
                .is_for_study = true},
               files_);
}

}  // namespace triplemill::jobs
