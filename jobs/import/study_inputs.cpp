#include "jobs/import/study_inputs.hpp"

#include "io/syntax/input_syntax.hpp"

namespace triplemill::jobs {
namespace {

constexpr std::string_view comment_start = "\n# The files of 'dataset' have the checksum ";

bool names_a_file(const io::Path& path) {
  return exists(path) ? !is_directory(path) && path.filename() != io::manifest_name
                      : io::syntax_by_name(path) != nullptr;
}

}  // namespace

std::optional<ImportRequest> files_to_import(const io::TomlNode& dataset) {
  using Kind = io::TomlNode::Kind;
  if (dataset.kind == Kind::scalar && !names_a_file(dataset.path())) return std::nullopt;
  ImportRequest request;
  if (dataset.kind == Kind::table) {
    dataset.allow_only({"files", "syntax", "base", "skip_bad_lines"});
    if (const io::TomlNode* syntax = dataset.find("syntax"))
      request.syntax = syntax->choice(io::names_of(io::input_syntaxes()));
    request.base = dataset.text_or("base");
    if (const io::TomlNode* skips = dataset.find("skip_bad_lines"))
      request.skips_bad_lines = skips->boolean();
  }
  const io::TomlNode& files = dataset.kind == Kind::table ? dataset.require("files") : dataset;
  for (const io::TomlNode& file : files.elements()) {
    const io::Path path = file.path();
    if (path == "-" || is_other(path))
      file.refuse("a study cannot read a pipe; import it first, with `triplemill import`");
    request.files.push_back(path);
  }
  if (request.files.empty()) files.refuse("name a file");
  return request;
}

std::string checksum_comment(const std::string& checksum) {
  return fmt::format("{}{}\n", comment_start, checksum);
}

std::string checksum_noted_in(std::string_view study_text) {
  const auto at = study_text.rfind(comment_start);
  if (at == study_text.npos) return "unknown";
  return std::string(io::trim(study_text.substr(at + comment_start.size())));
}

}  // namespace triplemill::jobs
