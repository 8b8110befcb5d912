// Carries out the steps of a system file in one folder, and keeps a log of them.
#pragma once

#include <map>
#include <memory>
#include <string>

#include "exec/driver/http.hpp"
#include "exec/driver/system.hpp"
#include "exec/process/network.hpp"

namespace triplemill::exec {

/// The values of the environment variables that a system file names, as "env.NAME".
using Secrets = std::map<std::string, std::string>;

/// Of what a system has written. A negative offset counts from the end.
std::string part_of(const io::Path& file, std::streamoff offset, std::size_t bytes);

/// Refuses a variable that is not set.
Secrets read_secrets(const System& system);

/// Every failure of a step is a SystemFailure.
class StepRunner {
 public:
  /// `bindings` has {scratch}, the folder in which commands run.
  StepRunner(const System& system, Bindings bindings, Cores cores, Meter& meter, std::string& log);

  /// From now on all commands and requests are in a network namespace. Throws io::Error where there
  /// can be none.
  void isolate() { network_ = std::make_unique<NetworkNamespace>(); }
  [[nodiscard]] bool is_isolated() const { return network_ != nullptr; }

  /// Returns the match of the step's `expect`, or of its first group.
  std::string run(const Step& step, const Bindings& bindings, Deadline deadline);
  /// Returns once the server is ready.
  std::unique_ptr<Process> start_server(const Step& step, const io::Path& output,
                                        Deadline deadline);

  /// Standard output goes to `output` if that is given, and otherwise to the log. Returns the
  /// milliseconds that the program took.
  double run_command(const Step& step, const Bindings& bindings, const io::Path& output,
                     Deadline deadline);
  /// Any code but 2xx is a failure.
  HttpResponse send(const HttpRequest& request, const io::Path& body_file, Deadline deadline) const;
  [[nodiscard]] HttpRequest request_for(const Step& step, const Bindings& bindings) const;

  /// Adds the end of the file to the log, and returns its last words for a message.
  std::string log_output(const std::string& title, const io::Path& file);
  [[nodiscard]] std::string without_secrets(std::string text) const;

  [[nodiscard]] const Bindings& bindings() const { return bindings_; }
  /// A file of ours, in a corner of the folder.
  [[nodiscard]] io::Path work_file(std::string_view name) const;

 private:
  Command command_for(const Step& step, const Bindings& bindings, const io::Path& output) const;
  void run_once(const Step& step, const Bindings& bindings, Deadline deadline);
  std::string check_output(const Step& step, const std::string& title, const io::Path& file) const;
  bool is_ready(const Step& step, const io::Path& output) const;

  const System& system_;
  Bindings bindings_;
  Cores cores_;
  Meter& meter_;
  std::string& log_;
  std::string last_match_;
  std::unique_ptr<NetworkNamespace> network_;
};

}  // namespace triplemill::exec
