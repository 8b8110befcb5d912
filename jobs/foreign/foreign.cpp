#include "jobs/foreign/foreign.hpp"

#include "io/base/error.hpp"
#include "io/results/table_csv.hpp"
#include "io/text/text_file.hpp"
#include "jobs/foreign/hyperfine.hpp"
#include "jobs/foreign/iguana.hpp"

namespace triplemill::jobs {
namespace {

enum class Layout { ours, iguana_runs, iguana_summary, hyperfine_summary, unknown };

Layout layout_of(const io::Strings& header) {
  io::Strings names;
  for (const std::string& field : header) names.push_back(io::lower_case(io::trim(field)));
  const auto has = [&](std::initializer_list<std::string_view> wanted) {
    return std::ranges::all_of(wanted, [&](auto name) { return io::contains(names, name); });
  };
  if (has({"system", "group", "scenario", "status"})) return Layout::ours;
  // There, "system" is the time in the kernel.
  if (has({"command", "mean", "stddev"})) return Layout::hyperfine_summary;
  // Someone has joined the files of several systems, and the column must not be passed over.
  if (has({"system"})) return Layout::unknown;
  if (has({"queryid", "success", "time"})) return Layout::iguana_runs;
  if (has({"queryid", "totaltime"}) || has({"queryid", "qps"}) || has({"taskid", "noofworkers"}) ||
      has({"workerid", "workertype"}) || has({"taskid", "connection"})) {
    return Layout::iguana_summary;
  }
  return Layout::unknown;
}

bool is_json_object(std::string_view text) {
  text = io::trim(text);
  return text.starts_with('{') && io::trim(text.substr(1)).starts_with('"');
}

}  // namespace

io::Table read_text_results(const io::Path& path, Origin& origin) {
  if (is_directory(path)) return iguana_table(read_iguana_folder(path), path, origin);
  const std::string extension = io::lower_case(path.extension().string());
  if (extension == ".ttl" || extension == ".nt")
    return iguana_table(read_iguana_rdf(path), path, origin);
  if (io::contains(io::Strings{".rdf", ".owl", ".jsonld", ".trig", ".nq"}, extension)) {
    io::refuse("{}: results in RDF are read only as .ttl or .nt; convert it, as with Jena's riot",
               path.string());
  }
  const std::string text = io::read_text(path, io::limits::data_file);
  if (is_json_object(text)) return parse_hyperfine(text, path, origin);
  Layout layout = Layout::unknown;
  io::find_csv_header(text, path, [&](const io::Strings& fields) {
    if (layout == Layout::unknown) layout = layout_of(fields);
    return layout == Layout::unknown ? 0.0 : 1.0;
  });
  if (layout == Layout::hyperfine_summary) {
    io::refuse("{} has only hyperfine's summaries, and no single runs; use its --export-json",
               path.string());
  }
  if (layout == Layout::iguana_summary) {
    io::refuse(
        "{} is one of IGUANA's summaries, and has no single runs; name the suite's folder, or a "
        "file each-execution-worker-N.csv, which the metric EachQuery writes",
        path.string());
  }
  if (layout == Layout::iguana_runs)
    return iguana_table(parse_iguana_file(text, path), path, origin);
  return io::parse_csv(text, path);
}

}  // namespace triplemill::jobs
