#include "jobs/import/inputs.hpp"

#include <nlohmann/json.hpp>

#include <set>

#include "gen/imported/imported.hpp"
#include "io/codec/unpacked_file.hpp"
#include "io/syntax/input_syntax.hpp"

namespace triplemill::jobs {
namespace {

std::string recorded_name(const io::Path& file) {
  return file == io::standard_input ? "stdin" : io::excerpt(file.filename().native());
}

std::int64_t time_of_change(const io::Path& file) {
  return last_write_time(file).time_since_epoch().count();
}

Worker make_surveyor(const io::Json& setup, int /*rank*/) {
  return [asked = setup["syntax"].get<std::string>()](const io::Json& task) -> io::Json {
    auto input = task.get<InputFile>();
    if (input.is_pipe) return input;
    io::UnpackedFile file(input.path);
    input.is_compressed = file.is_compressed();
    try {
      input.syntax = asked.empty() ? io::recognise_syntax(input.given, file.start()).name : asked;
    } catch (const io::DamagedFile& damage) {
      io::refuse("{}: {}; get the file again", input.given, damage.what());
    }
    input.checksum = file.finish_checksum();
    input.check_unchanged();
    return input;
  };
}

const TaskType surveyor("survey the files to import", make_surveyor);

}  // namespace

void InputFile::check_unchanged() const {
  if (is_pipe || (std::filesystem::file_size(path) == bytes && time_of_change(path) == changed_at))
    return;
  io::fail("{} has changed while it was read; import it once it is complete", given);
}

void to_json(io::Json& json, const InputFile& file) {
  json = io::Json::array({file.given, file.path, file.name, file.is_pipe, file.syntax,
                          file.checksum, file.is_compressed, file.bytes, file.changed_at});
}

void from_json(const io::Json& json, InputFile& file) {
  file = {json[0], json[1], json[2], json[3], json[4], json[5], json[6], json[7], json[8]};
}

std::vector<InputFile> list_inputs(const ImportRequest& request) {
  if (!request.base.empty() && !io::is_absolute_iri(request.base)) {
    io::refuse("the base '{}' is no absolute IRI; write one such as http://example.org/",
               io::excerpt(request.base));
  }
  std::vector<InputFile> files;
  std::set<io::Path> seen;
  for (const io::Path& path : request.files) {
    const bool is_standard = path == io::standard_input;
    if (!is_standard && is_directory(path))
      io::refuse("{} is a folder; name the RDF files in it", path.string());
    InputFile file{is_standard ? "standard input" : path.string(),
                   is_standard ? path : absolute(path), recorded_name(path),
                   is_standard || (exists(path) && !is_regular_file(path))};
    if (!file.is_pipe) {
      io::File::open(path);
      file.bytes = file_size(path);
      file.changed_at = time_of_change(path);
    }
    if (!seen.insert(file.is_pipe ? path : canonical(path)).second)
      io::refuse("{} is named twice; name it once", file.given);
    files.push_back(std::move(file));
  }
  return files;
}

std::vector<InputFile> survey_inputs(Scheduler& scheduler, const ImportRequest& request) {
  std::vector<InputFile> files = list_inputs(request);
  scheduler.for_each(
      surveyor, {{"syntax", request.syntax}}, files.size(),
      [&](std::uint64_t index) { return io::Json(files[index]); },
      [&](std::uint64_t index, const io::Json& file) { file.get_to(files[index]); });
  return files;
}

std::string checksum_of_inputs(const std::vector<InputFile>& files) {
  io::RunningChecksum sum;
  for (const InputFile& file : files) sum.add(fmt::format("{}\n{}\n", file.name, file.checksum));
  return sum.text();
}

io::Recipe import_recipe(const ImportRequest& request, const std::string& checksum) {
  std::string files = recorded_name(request.files.at(0));
  if (request.files.size() > 1) files += fmt::format("+{}", request.files.size() - 1);
  const gen::Suite& suite = gen::imported::suite();
  return {suite.name,
          suite.complete({{{"files", files},
                           {"checksum", checksum},
                           {"syntax", request.syntax},
                           {"base", request.base},
                           {"skip_bad_lines", request.skips_bad_lines}}}),
          request.format, request.compression};
}

}  // namespace triplemill::jobs
