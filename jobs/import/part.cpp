#include "jobs/import/part.hpp"

#include <nlohmann/json.hpp>

#include <cmath>

#include "gen/core/shard_plan.hpp"
#include "io/codec/unpacked_file.hpp"
#include "io/dataset/journal.hpp"
#include "io/dataset/shard_writer.hpp"
#include "io/rdf/rdf_reader.hpp"
#include "io/syntax/input_syntax.hpp"
#include "io/syntax/parsers.hpp"
#include "jobs/dataset/dataset_folder.hpp"

namespace triplemill::jobs {

void to_json(io::Json& json, const LineFault& fault) {
  json = {{"line", fault.line}, {"what", fault.what}};
}

void from_json(const io::Json& json, LineFault& fault) {
  fault = {json.at("line"), json.at("what")};
}

namespace {

using Family = io::InputSyntax::Family;

// As in a generated dataset, both the number and the size of the shards grow as a square root.
constexpr std::uint64_t smallest_part_bytes = 16 << 20;
constexpr double part_bytes_per_root = 600;
constexpr std::uint64_t growth_per_step = 1 << 20;

std::string path_in_data(const io::Recipe& recipe, std::uint64_t file, std::string_view kind,
                         std::uint64_t number) {
  return gen::shard_path(number, recipe.compression, recipe.format,
                         fmt::format("file{:06}{}.", file + 1, kind));
}

class PartImport {
 public:
  PartImport(const io::Path& folder, const io::Recipe& recipe, io::JournalWriter& journal,
             const io::Json& task)
      : folder_(folder),
        recipe_(recipe),
        journal_(journal),
        index_(task["index"]),
        part_{task["part"][0], task["part"][1], task["part"][2], task["part"][3]},
        result_{task["earlier"].get<std::vector<Step>>(), task["file"].get<InputFile>()},
        document_(base_for(recipe, result_.file), fmt::format("f{}", part_.file + 1)) {}

  PartResult run() {
    std::vector<Step>& steps = result_.steps;
    const auto is_there = [&](const std::optional<io::Shard>& shard) {
      return !shard || io::is_intact(folder_, *shard);
    };
    steps.erase(std::ranges::find_if_not(steps,
                                         [&](const Step& step) {
                                           return is_there(step.shard) &&
                                                  is_there(step.with_blank_nodes);
                                         }),
                steps.end());
    if (!steps.empty() && steps.back().is_last) return result_;
    if (!steps.empty()) counts_ = steps.back().counts;
    try {
      read();
      end_step(true);
    } catch (const io::BadSyntax& fault) {
      result_.fault = {fault.line, fault.what()};
      look_for_damage();
    } catch (const io::DamagedFile& damage) {
      result_.fault = {0, damage.what()};
    }
    return result_;
  }

 private:
  void read() {
    InputFile& input = result_.file;
    io::UnpackedFile& file = part_.end > 0 ? file_.emplace(input.path, part_.begin, part_.end)
                                           : file_.emplace(input.path);
    if (input.is_pipe) input.syntax = recipe_.parameters.text("syntax");
    if (input.syntax.empty()) input.syntax = io::recognise_syntax(input.given, file.start()).name;
    const io::InputSyntax& syntax = io::input_syntax_named(input.syntax);
    const io::ByteReader source = [&](std::span<char> buffer) { return file.read(buffer); };
    const io::StatementSink sink = [&](const io::Statement& statement) { write(statement); };
    io::LineReader& lines = lines_.emplace(source);
    if (syntax.family == Family::lines) {
      while (lines.count() < counts_.lines && !lines.next().empty()) {
      }
      std::function<void(const io::BadSyntax&)> skip;
      if (recipe_.parameters.flag("skip_bad_lines")) {
        skip = [&](const io::BadSyntax& fault) {
          if (++counts_.skipped <= most_lines_shown)
            counts_.skipped_lines.push_back({fault.line, fault.what()});
        };
      }
      io::parse_ntriples(lines, syntax.has_graphs, document_, sink, skip);
    } else {
      written_before_ = counts_.triples;
      if (syntax.family == Family::xml) {
        io::parse_rdfxml(source, /*is_decoded=*/false, document_, sink);
      } else {
        io::parse_turtle(lines, syntax.has_graphs, document_, sink);
      }
    }
    if (input.is_pipe) input.checksum = file.finish_checksum();
  }

  // Damaged data unpacks to bad syntax before its checksum fails, which comes a block later.
  void look_for_damage() try {
    std::vector<char> buffer(1 << 20);
    for (std::size_t read = 0, count = 1;
         file_->is_compressed() && count > 0 && read < smallest_part_bytes; read += count)
      count = file_->read(buffer);
  } catch (const io::DamagedFile& damage) {
    result_.fault = {0, damage.what()};
  }

  void write(const io::Statement& statement) {
    if (written_before_ > 0) {
      --written_before_;
      return;
    }
    const auto& [subject, predicate, object, named_graph] = statement;
    const std::string_view graph = keeps_graphs_ ? named_graph : std::string_view();
    const bool has_blank = subject[0] == '_' || object[0] == '_' || graph.starts_with('_');
    const io::Text space{" "};
    writer_for(has_blank).line(io::Text{subject}, space, io::Text{predicate}, space,
                               io::Text{object}, io::Text{graph.empty() ? "" : " "},
                               io::Text{graph}, io::Text{" .\n"});
    ++counts_.triples;
    if (!named_graph.empty()) ++counts_.in_named_graphs;
    step_bytes_ += subject.size() + predicate.size() + object.size() + graph.size();
    if (part_.end == 0 &&
        step_bytes_ >= smallest_part_bytes + result_.steps.size() * growth_per_step)
      end_step(false);
  }

  io::LineWriter& writer_for(bool has_blank) {
    std::optional<io::ShardWriter>& shard = has_blank ? with_blank_nodes_ : shard_;
    if (!shard) {
      // A file has several parts or several steps, but never both.
      io::Path path = path_in_data(recipe_, part_.file, "", part_.number + result_.steps.size());
      if (has_blank) path = unfinished_pieces / path.filename();
      shard.emplace(folder_, path, recipe_.packing());
    }
    return shard->lines();
  }

  void end_step(bool is_last) {
    result_.file.check_unchanged();
    counts_.lines = lines_->count();
    counts_.has_used_base = document_.has_used_base();
    Step step{
        .part = index_, .number = result_.steps.size(), .counts = counts_, .is_last = is_last};
    if (shard_) step.shard = shard_->commit();
    if (with_blank_nodes_) step.with_blank_nodes = with_blank_nodes_->commit();
    shard_.reset();
    with_blank_nodes_.reset();
    step_bytes_ = 0;
    // The next command may get other bytes through the pipe.
    if (!result_.file.is_pipe) journal_.append(step);
    result_.steps.push_back(std::move(step));
    io::set_phase({"importing", std::to_string(is_last ? 0 : counts_.triples)});
  }

  const io::Path& folder_;
  const io::Recipe& recipe_;
  io::JournalWriter& journal_;
  std::uint64_t index_;
  Part part_;
  PartResult result_;
  io::RdfDocument document_;
  bool keeps_graphs_ = recipe_.syntax().model == io::DataModel::quads;
  std::optional<io::UnpackedFile> file_;
  std::optional<io::LineReader> lines_;
  PartCounts counts_;
  /// How many triples an earlier command has written, of those that are still to be parsed.
  std::uint64_t written_before_ = 0;
  std::uint64_t step_bytes_ = 0;
  std::optional<io::ShardWriter> shard_;
  std::optional<io::ShardWriter> with_blank_nodes_;
};

Worker make_part_importer(const io::Json& setup, int rank) {
  const io::Path folder = setup["folder"].get<std::string>();
  const auto journal =
      std::make_shared<io::JournalWriter>(dataset_journal(folder, fmt::format("rank-{:05}", rank)));
  return [=, recipe = setup["recipe"].get<io::Recipe>()](const io::Json& task) -> io::Json {
    return PartImport(folder, recipe, *journal, task).run();
  };
}

}  // namespace

const TaskType part_importer("import parts", make_part_importer);

std::vector<Part> divide_inputs(const std::vector<InputFile>& files) {
  std::vector<Part> parts;
  for (std::uint64_t index = 0; index < files.size(); ++index) {
    const InputFile& file = files[index];
    if (file.is_pipe || file.is_compressed || file.bytes == 0 ||
        io::input_syntax_named(file.syntax).family != Family::lines) {
      parts.push_back({index});
      continue;
    }
    const double root = std::sqrt(static_cast<double>(file.bytes));
    const std::uint64_t bytes =
        std::max(smallest_part_bytes, static_cast<std::uint64_t>(part_bytes_per_root * root));
    for (std::uint64_t begin = 0; begin < file.bytes; begin += bytes)
      parts.push_back({index, begin / bytes, begin, std::min(begin + bytes, file.bytes)});
  }
  return parts;
}

io::Json part_task(std::uint64_t index, const Part& part, const InputFile& file,
                   const std::vector<Step>& earlier) {
  return {{"index", index},
          {"part", {part.file, part.number, part.begin, part.end}},
          {"file", file},
          {"earlier", earlier}};
}

std::string base_for(const io::Recipe& recipe, const InputFile& file) {
  std::string base = recipe.parameters.text("base");
  if (!base.empty()) return base;
  base = io::usual_base;
  for (const unsigned char letter : file.name) {
    const bool is_plain =
        std::isalnum(letter) != 0 || io::contains(std::string_view("._-"), letter);
    base += is_plain ? std::string(1, static_cast<char>(letter)) : fmt::format("%{:02X}", letter);
  }
  return base;
}

std::string blank_shard_path(const io::Recipe& recipe, std::uint64_t file) {
  return path_in_data(recipe, file, "_blank", 0);
}

void to_json(io::Json& json, const Step& step) {
  const PartCounts& counts = step.counts;
  json = {{"part", step.part},
          {"step", step.number},
          {"is_last", step.is_last},
          {"lines", counts.lines},
          {"triples", counts.triples},
          {"in_named_graphs", counts.in_named_graphs},
          {"skipped", counts.skipped},
          {"skipped_lines", counts.skipped_lines},
          {"has_used_base", counts.has_used_base}};
  if (step.shard) json["shard"] = *step.shard;
  if (step.with_blank_nodes) json["with_blank_nodes"] = *step.with_blank_nodes;
}

void from_json(const io::Json& json, Step& step) {
  step = {.part = json.at("part"),
          .number = json.at("step"),
          .counts = {json.at("lines"), json.at("triples"), json.at("in_named_graphs"),
                     json.at("skipped"), json.at("skipped_lines").get<std::vector<LineFault>>(),
                     json.at("has_used_base")},
          .is_last = json.at("is_last")};
  if (json.contains("shard")) step.shard = json["shard"].get<io::Shard>();
  if (json.contains("with_blank_nodes"))
    step.with_blank_nodes = json["with_blank_nodes"].get<io::Shard>();
}

void to_json(io::Json& json, const PartResult& result) {
  json = {{"steps", result.steps}, {"file", result.file}};
  if (result.fault) json["fault"] = *result.fault;
}

void from_json(const io::Json& json, PartResult& result) {
  result = {json["steps"].get<std::vector<Step>>(), json["file"].get<InputFile>()};
  if (json.contains("fault")) result.fault = json["fault"].get<LineFault>();
}

}  // namespace triplemill::jobs
