#include "exec/driver/step_runner.hpp"

#include <cstdlib>
#include <fstream>

#include "exec/driver/status.hpp"
#include "io/base/regex.hpp"

namespace triplemill::exec {
namespace {

constexpr std::size_t most_log_bytes = 256 << 10;

struct Match {
  std::string line;
  std::string text;
};

std::optional<Match> search_lines(const io::Path& file, const std::string& pattern) {
  // Matching recurses for each character, so it is not given long lines.
  constexpr std::size_t most_line_bytes = 2000;
  const io::Regex expression(pattern);
  std::ifstream stream(file, std::ios::binary);
  for (std::string line; std::getline(stream, line);) {
    line.resize(std::min(line.size(), most_line_bytes));
    if (const auto match = expression.search(line)) {
      return Match{line, std::string((*match)[match->groups.size() > 1 ? 1 : 0])};
    }
  }
  return std::nullopt;
}

std::string title_of(const Command& command) { return io::Path(command.arguments[0]).filename(); }

}  // namespace

std::string part_of(const io::Path& file, std::streamoff offset, std::size_t bytes) {
  std::ifstream stream(file, std::ios::binary | std::ios::ate);
  stream.seekg(offset >= 0 ? offset : std::max<std::streamoff>(0, stream.tellg() + offset));
  std::string text(bytes, '\0');
  text.resize(stream.read(text.data(), static_cast<std::streamsize>(bytes)).gcount());
  return text;
}

Secrets read_secrets(const System& system) {
  Secrets secrets;
  for (const std::string& name : system.placeholders) {
    if (!name.starts_with("env.")) continue;
    const char* value = std::getenv(name.c_str() + 4);
    if (value == nullptr) {
      io::refuse("{} needs the environment variable {}; set it", system.name, name.substr(4));
    }
    secrets[name] = value;
  }
  return secrets;
}

StepRunner::StepRunner(const System& system, Bindings bindings, Cores cores, Meter& meter,
                       std::string& log)
    : system_(system),
      bindings_(std::move(bindings)),
      cores_(std::move(cores)),
      meter_(meter),
      log_(log) {
  io::make_folder(work_file("tmp"));
}

io::Path StepRunner::work_file(std::string_view name) const {
  return io::Path(bindings_.values.at("scratch")) / ".triplemill" / name;
}

std::string StepRunner::run(const Step& step, const Bindings& bindings, Deadline deadline) {
  if (!step.repeats_for_each_file()) {
    run_once(step, bindings, deadline);
    return last_match_;
  }
  Bindings one_file{bindings.values};
  for (const std::string& file : bindings.files) {
    one_file.values["file"] = file;
    run_once(step, one_file, deadline);
  }
  return last_match_;
}

void StepRunner::run_once(const Step& step, const Bindings& bindings, Deadline deadline) {
  const io::Path saved = step.save_as.empty() ? io::Path()
                                              : io::Path(bindings.values.at("scratch")) /
                                                    step.save_as.expand(bindings);
  if (!step.command.empty()) {
    run_command(step, bindings, saved, deadline);
    return;
  }
  const HttpRequest request = request_for(step, bindings);
  const io::Path body = saved.empty() ? work_file("output") : saved;
  send(request, body, deadline);
  last_match_ = check_output(step, request.url, body);
}

Command StepRunner::command_for(const Step& step, const Bindings& bindings,
                                const io::Path& output) const {
  Command command{.arguments = expand_arguments(step.command, bindings),
                  .folder = bindings.values.at("scratch"),
                  .input = work_file("input"),
                  .output = output,
                  .errors = output,
                  .environment = {{"TMPDIR", work_file("tmp")}},
                  .cores = cores_,
                  .network = network_ ? network_->id() : 0};
  for (const auto& [name, value] : system_.environment) {
    command.environment[name] = value.expand(bindings);
  }
  remove(command.input);  // A server may still have the last one open.
  io::write_bytes(command.input, step.input.expand(bindings));
  io::write_bytes(output, "");
  return command;
}

double StepRunner::run_command(const Step& step, const Bindings& bindings, const io::Path& output,
                               Deadline deadline) {
  Command command = command_for(step, bindings, work_file("output"));
  if (!output.empty()) io::write_bytes(command.output = output, "");
  const auto start = Clock::now();
  Process process(command, meter_);
  const std::optional<Exit> exit = process.wait(deadline);
  const double elapsed_ms = ms_since(start);

  const std::string title = title_of(command);
  const std::string last_words = log_output(io::join(command.arguments, " "), command.errors);
  if (!exit) throw SystemFailure(Status::timeout, title + " did not finish within the time limit");
  if (!exit->succeeded()) {
    throw SystemFailure(exit->was_signalled() ? Status::crashed : Status::error,
                        fmt::format("{} {}{}", title, exit->describe(), last_words));
  }
  last_match_ = check_output(step, title, command.errors);
  return elapsed_ms;
}

std::string StepRunner::check_output(const Step& step, const std::string& title,
                                     const io::Path& file) const {
  if (const auto bad = step.fail_on.empty() ? std::nullopt : search_lines(file, step.fail_on)) {
    throw SystemFailure(Status::error,
                        fmt::format("{} says: {}", title, io::excerpt(without_secrets(bad->line))));
  }
  if (step.expect.empty()) return "";
  if (const auto good = search_lines(file, step.expect)) return good->text;
  throw SystemFailure(Status::error,
                      fmt::format("{} does not say '{}' but: {}", title, step.expect,
                                  io::excerpt(without_secrets(part_of(file, -300, 300)))));
}

std::unique_ptr<Process> StepRunner::start_server(const Step& step, const io::Path& output,
                                                  Deadline deadline) {
  const Command command = command_for(step, bindings_, output);
  auto server = std::make_unique<Process>(command, meter_);
  while (!is_ready(step, output)) {
    const std::optional<Exit> exit = server->wait_for_server_end(in_seconds(0.02));
    if (!exit && Clock::now() < deadline) continue;
    const std::string last_words = log_output(io::join(command.arguments, " "), output);
    throw SystemFailure(exit ? Status::crashed : Status::timeout,
                        fmt::format("{} {}{}", title_of(command),
                                    exit ? exit->describe() + " as it started"
                                         : "was not ready within the time limit",
                                    last_words));
  }
  return server;
}

bool StepRunner::is_ready(const Step& step, const io::Path& output) const {
  if (!step.ready_log.empty() && !search_lines(output, step.ready_log)) return false;
  if (step.ready_url.empty()) return true;
  try {
    const HttpRequest request{.url = step.ready_url.expand(bindings_), .network = network_.get()};
    return fetch(request, work_file("output"), in_seconds(2)).code < 500;
  } catch (const SystemFailure&) {
    return false;
  }
}

HttpRequest StepRunner::request_for(const Step& step, const Bindings& bindings) const {
  HttpRequest request{
      .url = step.url.expand(bindings),
      .method = step.method,
      .body = step.input.expand(bindings),
      .credentials = {system_.user.expand(bindings), system_.password.expand(bindings),
                      system_.token.expand(bindings)},
      .network = network_.get()};
  if (!step.upload.empty()) {
    request.upload = io::Path(bindings.values.at("scratch")) / step.upload.expand(bindings);
  }
  for (const auto& [name, value] : step.headers) {
    request.headers.push_back(name + ": " + value.expand(bindings));
  }
  return request;
}

HttpResponse StepRunner::send(const HttpRequest& request, const io::Path& body_file,
                              Deadline deadline) const {
  HttpResponse response = fetch(request, body_file, deadline);
  if (response.code / 100 == 2) return response;
  const std::string detail = response.code / 100 == 3
                                 ? "use the URL it points to, " + response.header("location")
                                 : part_of(body_file, 0, 2000);
  throw SystemFailure(Status::error, fmt::format("HTTP {}: {}", response.code,
                                                 io::excerpt(without_secrets(detail))));
}

std::string StepRunner::log_output(const std::string& title, const io::Path& file) {
  constexpr std::streamoff kept_bytes = 16 << 10;
  const std::string output = without_secrets(part_of(file, -kept_bytes, kept_bytes));
  log_ += fmt::format("--- {}\n{}\n", io::excerpt(without_secrets(title)), output);
  if (log_.size() > 2 * most_log_bytes) log_.erase(0, log_.size() - most_log_bytes);
  const std::string_view text = io::trim(output);
  if (text.empty()) return "";
  const std::size_t from = text.size() - std::min<std::size_t>(text.size(), 240);
  const auto line_start = from == 0 ? 0 : text.find('\n', from);
  return ": " + io::excerpt(text.substr(line_start == std::string_view::npos ? from : line_start));
}

// Any value from the environment may be a secret, and messages are stored with the results.
std::string StepRunner::without_secrets(std::string text) const {
  for (const auto& [name, value] : bindings_.values) {
    if (value.empty() || (name != "password" && !name.starts_with("env."))) continue;
    text = io::replace_all(io::replace_all(text, value, "***"), url_encoded(value), "***");
  }
  return text;
}

}  // namespace triplemill::exec
