#include "exec/driver/installer.hpp"

#include <condition_variable>
#include <cstdlib>
#include <thread>

#include "exec/driver/status.hpp"
#include "exec/driver/step_runner.hpp"
#include "exec/process/scratch.hpp"
#include "io/base/log.hpp"
#include "io/text/display.hpp"

namespace triplemill::exec {
namespace {

constexpr double install_timeout_s = 4 * 3600;

std::string variable(const char* name) {
  const char* value = std::getenv(name);
  return value == nullptr ? "" : value;
}

// Package managers say what they fetch, so their last line is the best sign of progress.
void show_progress(const std::stop_token& stop, const std::string& name, const io::Path& output) {
  const bool is_live = io::terminal_width() > 0;
  const auto start = Clock::now();
  std::mutex mutex;
  std::condition_variable_any never;
  std::unique_lock lock(mutex);
  while (!never.wait_for(lock, stop, std::chrono::milliseconds(is_live ? 250 : 10'000),
                         [&] { return stop.stop_requested(); })) {
    const std::string end = part_of(output, -1000, 1000);
    const std::string_view text = io::trim(end);
    const std::string line = fmt::format("{}: {:.0f} s: {}", name, ms_since(start) / 1e3,
                                         io::excerpt(text.substr(text.rfind('\n') + 1)));
    is_live ? io::show_status_line(line) : io::write_note(line);
  }
  io::show_status_line("");
}

void run_steps(const System& system, const io::Path& folder, std::string& log) {
  Meter meter;
  const System bare;  // Its environment may name ports and folders that do not exist yet.
  StepRunner runner(bare, {{{"scratch", folder}}}, {}, meter, log);
  const std::jthread progress(show_progress, system.name, runner.work_file("output"));
  for (const Step& step : system.installation->steps)
    runner.run(step, runner.bindings(), in_seconds(install_timeout_s));
  remove_all(runner.work_file("").parent_path());
}

}  // namespace

io::Path installations_folder() {
  if (const std::string chosen = variable("TRIPLEMILL_SYSTEMS"); !chosen.empty())
    return absolute(io::Path(chosen) / "").lexically_normal().parent_path();
  const io::Path data = variable("XDG_DATA_HOME");
  return absolute((data.is_absolute() ? data : io::Path(variable("HOME")) / ".local/share") /
                  "triplemill/systems");
}

bool install(const System& system) {
  const io::Path& folder = system.installation->folder;
  if (exists(folder)) return false;
  const auto beside = [&](std::string_view ending) {
    return folder.parent_path() / fmt::format(".{}.{}", folder.filename().string(), ending);
  };
  io::make_folder(folder.parent_path());
  const io::Descriptor lock = io::lock_file(beside("lock"), true);
  if (exists(folder)) return false;
  io::note("Installing {} into {}", system.name, folder.string());
  const io::Path partial = beside("partial");
  make_empty_folder(partial);
  std::string log;
  try {
    run_steps(system, partial, log);
  } catch (const SystemFailure& failure) {
    remove_all(partial);
    io::write_bytes(beside("log"), log);
    io::fail("{} could not be installed: {} (the log is {})", system.name, failure.what(),
             beside("log").string());
  }
  // After a power cut the folder must not be there with empty files.
  for (const auto& entry : std::filesystem::recursive_directory_iterator(partial)) {
    if (entry.is_regular_file() && !entry.is_symlink()) io::File::open(entry.path()).sync();
  }
  rename(partial, folder);
  remove(beside("log"));
  return true;
}

std::string with_install_hint(const std::string& message, const System& system) {
  return message + (system.install_hint.empty() ? "" : "\n  to get it: " + system.install_hint);
}

}  // namespace triplemill::exec
