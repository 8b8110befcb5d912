#include "exec/driver/instance.hpp"

#include <csignal>

#include "exec/process/memory_limit.hpp"
#include "exec/process/page_cache.hpp"
#include "io/base/log.hpp"
#include "io/base/regex.hpp"
#include "io/base/stop.hpp"
#include "io/rdf/sparql_text.hpp"
#include "io/text/display.hpp"

namespace triplemill::exec {
namespace {

// A broken connection is noticed a moment before the end of the process behind it.
constexpr double crash_patience_s = 0.3;
constexpr std::size_t most_phase_bytes = 64 << 10;
constexpr std::uintmax_t least_free_bytes = 1 << 20;
constexpr double check_timeout_s = 60;
constexpr double stop_timeout_s = 60;
// Queries leave nothing to save, so a slow shutdown is not worth waiting for.
constexpr double terminate_grace_s = 3;

// A system may touch its whole cache as it starts, which is slow, and no store needs more than the
// data's text takes. Small datasets get space to work in all the same.
void add_memory(const InstanceEnvironment& environment, Bindings& bindings) {
  constexpr double mib = 1 << 20;
  constexpr double page_bytes = 8 << 10;
  constexpr double small_cache_bytes = 170'000 * page_bytes;
  const double memory =
      environment.memory_bytes > 0 ? environment.memory_bytes : memory_limit_bytes();
  const double cache = std::min(memory / 2, std::max(environment.text_bytes, small_cache_bytes));
  bindings.values.insert({{"memory_mib", fmt::format("{:.0f}", memory / mib)},
                          {"cache_mib", fmt::format("{:.0f}", cache / mib)},
                          {"cache_pages", fmt::format("{:.0f}", cache / page_bytes)}});
}

Bindings furnish(const System& system, const InstanceEnvironment& environment,
                 const std::array<Port, 3>& ports, const Store* store) {
  make_empty_folder(environment.folder);
  io::make_folder(environment.tools);
  // Through this link a system file can name the data without quoting a path of the user's.
  const io::Path input = environment.folder / "input";
  create_directory_symlink(environment.input, input);

  Bindings bindings{environment.secrets};
  if (system.is_multi_node)
    bindings.values.merge(node_values(environment.nodes, environment.folder));
  for (const std::string& name : environment.files) bindings.files.push_back(input / name);
  const std::size_t threads =
      environment.cores.empty() ? std::thread::hardware_concurrency() : environment.cores.size();
  // The ontology is on every node, but belongs to the first one's share.
  const std::string ontology = bindings.files.empty() ? "" : bindings.files[0];
  if (environment.nodes.node > 0 && system.shards != Shards::all && !ontology.empty())
    bindings.files.erase(bindings.files.begin());
  bindings.values.insert({{"scratch", environment.folder},
                          {"tools", environment.tools},
                          {"input", input},
                          {"dataset", environment.dataset},
                          {"ontology", ontology},
                          {"target_ontology", input / target_ontology_name},
                          {"port", std::to_string(ports[0].number())},
                          {"port2", std::to_string(ports[1].number())},
                          {"port3", std::to_string(ports[2].number())},
                          {"password", store != nullptr ? store->password() : io::random_hex(32)},
                          {"threads", std::to_string(threads)}});
  add_memory(environment, bindings);
  return bindings;
}

// Only a program named outright can be looked for before the system is set up.
std::optional<std::string> missing_program(const System& system) {
  const Steps single{system.check.value_or(Step()), system.query.step};
  for (const Steps* steps : {&single, &system.prepare, &system.start, &system.load, &system.reason,
                             &system.update, &system.stop}) {
    for (const Step& step : *steps) {
      if (step.command.empty() || !step.command[0].names().empty()) continue;
      std::string program = step.command[0].expand({});
      const bool is_relative = io::contains(program, '/') && !program.starts_with('/');
      const bool may_be_made =
          !system.files.empty() || !system.prepare.empty() || system.start.size() > 1;
      if (is_relative && !may_be_made)
        return program + " (for one beside the system's file, write {here}/)";
      if (!is_relative && !is_program(program)) return program;
    }
  }
  return std::nullopt;
}

// Older systems know N-Triples only as plain text.
constexpr std::string_view graph_types =
    "application/n-triples, text/plain;q=0.9, text/turtle;q=0.8";

// SPARQL's CSV and TSV have no form for the answer to ASK.
io::ResultFormat format_for(io::QueryForm form, io::ResultFormat for_tables) {
  if (io::gives_graph(form)) return io::ResultFormat::ntriples;
  const bool is_tabular =
      for_tables == io::ResultFormat::csv || for_tables == io::ResultFormat::tsv;
  return form == io::QueryForm::ask && is_tabular ? io::ResultFormat::json : for_tables;
}

bool is_full(const io::Path& folder) {
  std::error_code unknown;
  return space(folder, unknown).available < least_free_bytes;
}

}  // namespace

Instance::Instance(const System& system, const InstanceEnvironment& environment, Meter& meter,
                   std::string& log, const Store* store)
    : system_(system),
      folder_(environment.folder),
      tools_(environment.tools),
      nodes_(environment.nodes),
      meter_(meter),
      log_(log),
      runner_(system, furnish(system, environment, ports_, store), environment.cores, meter, log) {
  meter_.take_passed_budget();
  if (store != nullptr && store->is_loaded() && environment.gets_updates) {
    store->copy_repository(path_of(system.repository));
  } else if (store != nullptr) {
    create_directory_symlink(store->repository(), path_of(system.repository));
  }
  if (!environment.provide_data || (store != nullptr && store->is_loaded())) return;
  const auto provide = [&] { return (data_ = environment.provide_data()).lines; };
  const std::uint64_t lines =
      nodes_.others != nullptr ? nodes_.others->open(nodes_.epoch, log, provide) : provide();
  data_.lines = lines;
  if (environment.on_lines) environment.on_lines(data_.lines);
}

Instance::~Instance() {
  for (const Server& server : servers_) runner_.log_output("server", server.output);
  if (nodes_.others != nullptr) nodes_.others->close();
}

void Instance::isolate() {
  // The nodes of a system have to reach each other, which the study has allowed.
  if (!system_.listens_everywhere || runner_.is_isolated() || nodes_.hosts.size() > 1) return;
  try {
    runner_.isolate();
  } catch (const io::Error& error) {
    if (system_.may_open_ports) return;
    throw SystemFailure(
        Status::error,
        fmt::format("it listens on every interface, and {}; to run it all the same, within reach "
                    "of other machines, write allow_open_ports = true in the study, or give "
                    "--allow-open-ports to `systems`",
                    error.what()));
  }
}

io::Strings Instance::open_addresses() const {
  io::Strings open;
  for (const ListeningAddress& address : addresses()) {
    if (!address.is_loopback && !is_isolated()) open.push_back(address.text);
  }
  return open;
}

std::string Instance::check() {
  isolate();
  return system_.check ? runner_.run(*system_.check, bindings(), in_seconds(check_timeout_s)) : "";
}

void Instance::start(Deadline deadline, bool to_load) {
  io::set_phase({"starting"});
  everywhere({NodeOrder::Kind::set_up, deadline});
  is_offline_ = true;
  if (!to_load || !system_.loads_offline) serve(deadline);
}

void Instance::set_up(Deadline deadline) {
  isolate();
  // A node that was not the first in one scenario may be so in the next.
  const io::Path prepared = tools_ / (nodes_.node == 0 ? ".prepared" : ".prepared-as-other");
  if (!exists(prepared)) {
    for (const Step& step : system_.prepare) {
      if (step.runs_on(nodes_.node)) run_here(step, bindings(), deadline);
    }
    io::write_bytes(prepared, "");
  }
  const Bindings& bindings = runner_.bindings();
  if (!system_.repository.empty()) io::make_folder(path_of(system_.repository));
  for (const auto& [name, text] : system_.files) {
    io::make_folder((folder_ / name).parent_path());
    io::write_bytes(folder_ / name, text.expand(bindings));
  }
}

void Instance::serve(Deadline deadline) {
  if (!std::exchange(is_offline_, false)) return;
  io::set_phase({"starting"});
  run(system_.start, deadline);
}

void Instance::run_here(const Step& step, const Bindings& bindings, Deadline deadline) {
  if (step.is_server()) {
    const io::Path output = runner_.work_file(fmt::format("server-{}", servers_.size()));
    servers_.push_back({runner_.start_server(step, output, deadline), output});
  } else {
    runner_.run(step, bindings, deadline);
  }
}

double Instance::everywhere(const NodeOrder& order) {
  if (nodes_.others == nullptr) return carry_out(order);
  return nodes_.others->carry_out(order, [&] { return carry_out(order); });
}

double Instance::carry_out(const NodeOrder& order) {
  switch (order.kind) {
    case NodeOrder::Kind::set_up:
      set_up(order.deadline);
      break;
    case NodeOrder::Kind::step:
      if (const Step& step = step_numbered(system_, order.step); step.runs_on(nodes_.node))
        run_here(step, bindings(), order.deadline);
      break;
    case NodeOrder::Kind::repository_bytes:
      return system_.repository.empty() ? io::missing : folder_bytes(path_of(system_.repository));
    case NodeOrder::Kind::used_bytes:
      if (!system_.used_bytes || !system_.used_bytes->runs_on(nodes_.node)) break;
      return io::parse_number(runner_.run(*system_.used_bytes, bindings(), order.deadline))
          .value_or(io::missing);
    case NodeOrder::Kind::drop_page_cache:
      if (!system_.repository.empty()) drop_from_page_cache(path_of(system_.repository));
      drop_from_page_cache(folder_ / "input");
      drop_from_page_cache(folder_);
      break;
    case NodeOrder::Kind::end_servers:
      for (auto server = servers_.rbegin(); server != servers_.rend(); ++server)
        server->process->terminate(in_seconds(terminate_grace_s));
      break;
  }
  return 0;
}

void Instance::load(Deadline deadline) {
  io::set_phase({"loading"});
  PipeFeeder feeder(data_.pipes, [](double done) {
    io::set_phase(done < 1 ? io::Phase{"loading", "", done} : io::Phase{"loading", "all is read"});
  });
  try {
    run(system_.load, deadline);
  } catch (const SystemFailure&) {
    feeder.finish();  // A damaged shard is no fault of the system's.
    throw;
  }
  if (const io::Path unread = feeder.finish(); !unread.empty()) {
    throw SystemFailure(Status::error, fmt::format("the load steps did not read {} to its end",
                                                   unread.filename().string()));
  }
}

void Instance::run(const Steps& steps, Deadline deadline) {
  run_on(bindings().files, steps, deadline);
}

void Instance::update(const io::Strings& files, Deadline deadline) {
  for (const std::string& file : files) run_on({file}, system_.update, deadline);
  run(system_.reason, deadline);
}

void Instance::run_on(const io::Strings& files, const Steps& steps, Deadline deadline) {
  for (const Step& step : steps) {
    if (step.on == Step::On::first) {
      run_here(step, {bindings().values, files}, deadline);
    } else {
      everywhere({NodeOrder::Kind::step, deadline, step.number});
    }
  }
}

Bindings Instance::bindings_for(const std::string& query) const {
  Bindings bindings = runner_.bindings();
  bindings.values["query"] = query;
  bindings.values["query"] = system_.query.text.expand(bindings);
  bindings.values["query_file"] = runner_.work_file("query.rq");
  return bindings;
}

Reply Instance::ask(const std::string& query, double timeout_s, io::Path file, bool is_alone) {
  if (file.empty()) file = runner_.work_file("reply");
  const Bindings bindings = bindings_for(query);
  std::vector<std::streamoff> logged;
  logged.reserve(servers_.size());
  for (const Server& server : servers_)
    logged.push_back(static_cast<std::streamoff>(file_size(server.output)));
  const io::QueryForm form = io::form_of_query(query).value_or(io::QueryForm::select);
  Reply reply = system_.query.step.command.empty()
                    ? ask_endpoint(bindings, form, file, in_seconds(timeout_s))
                    : ask_command(bindings, form, file, in_seconds(timeout_s));
  if (meter_.has_passed_budget()) throw over_budget();
  for (std::size_t i = 0; is_alone && i < servers_.size(); ++i) {
    read_phases(part_of(servers_[i].output, logged[i], most_phase_bytes), system_.query.phases,
                reply.phases);
  }
  return reply;
}

HttpRequest Instance::request_for(const std::string& query) const {
  return request_for(bindings_for(query), io::form_of_query(query).value_or(io::QueryForm::select));
}

io::ResultFormat Instance::usual_format(const std::string& query) const {
  return format_for(io::form_of_query(query).value_or(io::QueryForm::select), system_.query.format);
}

HttpRequest Instance::request_for(const Bindings& bindings, io::QueryForm form) const {
  const QueryMethod& method = system_.query;
  HttpRequest request = runner_.request_for(method.step, bindings);
  // The protocol has three ways: all fields in the URL, all in a form, or the query alone as the
  // body and the other fields in the URL.
  const bool is_direct = request.method != "GET" && !method.step.input.empty();
  io::Strings fields;
  if (!is_direct) fields.push_back("query=" + url_encoded(bindings.values.at("query")));
  for (const auto& [name, value] : method.parameters) {
    fields.push_back(url_encoded(name) + '=' + url_encoded(value.expand(bindings)));
  }
  if (!is_direct && request.method != "GET") {
    request.body = io::join(fields, "&");
  } else if (!fields.empty()) {
    request.url += (io::contains(request.url, '?') ? '&' : '?') + io::join(fields, "&");
  }
  if (is_direct) add_unless_given(request.headers, "Content-Type", "application/sparql-query");
  add_unless_given(
      request.headers, "Accept",
      io::gives_graph(form) ? graph_types : io::media_type_of(format_for(form, method.format)));
  return request;
}

Reply Instance::ask_endpoint(const Bindings& bindings, io::QueryForm form, const io::Path& file,
                             Deadline deadline) {
  const QueryMethod& method = system_.query;
  const HttpResponse response = runner_.send(request_for(bindings, form), file, deadline);
  Reply reply{file,
              io::result_format_of(response.header("content-type"))
                  .value_or(format_for(form, method.format)),
              response.last_byte_ms, response.first_byte_ms};
  read_phases(response.header("server-timing"), method.phases, reply.phases);
  for (const std::string& name : method.cut_headers) {
    const std::string value = response.header(io::lower_case(name));
    if (!value.empty()) reply.cut_notice = fmt::format("{}: {}", name, io::excerpt(value));
  }
  return reply;
}

Reply Instance::ask_command(Bindings bindings, io::QueryForm form, const io::Path& file,
                            Deadline deadline) {
  const QueryMethod& method = system_.query;
  const io::Path query_file = bindings.values["query_file"];
  // A file that is overwritten or renamed over goes to disk at once, while a query is timed.
  remove(query_file);
  remove(file);
  io::write_bytes(query_file, bindings.values["query"]);
  const io::Path written = method.output.empty() ? file : path_of(method.output);
  remove(written);  // The last query's reply must not pass for this one's.
  Reply reply{
      file, io::gives_graph(form) ? io::ResultFormat::turtle : method.format,
      runner_.run_command(method.step, bindings, method.output.empty() ? file : "", deadline)};
  if (!is_regular_file(written)) {
    throw SystemFailure(Status::error, "the command wrote no " + written.filename().string());
  }
  rename(written, file);
  read_phases(part_of(runner_.work_file("output"), 0, most_phase_bytes), method.phases,
              reply.phases);
  return reply;
}

SystemFailure Instance::diagnose(const SystemFailure& failure, bool waits) {
  const Deadline deadline =
      in_seconds(failure.status == Status::timeout || !waits ? 0 : crash_patience_s);
  std::optional<SystemFailure> crash;
  for (Server& server : servers_) {
    if (const auto exit = crash ? std::nullopt : server.process->wait_for_server_end(deadline)) {
      crash.emplace(Status::crashed,
                    "the server " + exit->describe() + runner_.log_output("server", server.output));
    }
  }
  if (nodes_.others != nullptr && waits) {
    const SystemFailure seen = crash.value_or(failure);
    if (const auto there = nodes_.others->find_cause(seen))
      crash.emplace(there->status, fmt::format("{}; then {}", there->what(), seen.what()));
  }
  // The signal that stops us may have reached the system too, which is no fault of the system's.
  io::throw_if_stop_requested();
  const SystemFailure& cause = crash ? *crash : failure;
  if (meter_.has_passed_budget()) {
    // A system without a server goes on in this instance.
    if (servers_.empty()) meter_.take_passed_budget();
    return over_budget();
  }
  if (meter_.budget_bytes() > 0 && !system_.out_of_memory.empty() &&
      io::Regex(system_.out_of_memory).search(io::excerpt(cause.what(), 2000)))
    return {Status::out_of_memory, runner_.without_secrets(cause.what())};
  const std::string_view excuse = is_full(folder_) ? " (the scratch folder's disk was full)"
                                  : is_full(path_of(system_.repository))
                                      ? " (the store's disk was full)"
                                      : "";
  return {cause.status, runner_.without_secrets(cause.what()).append(excuse)};
}

SystemFailure Instance::over_budget() const {
  return {Status::out_of_memory,
          fmt::format("it was stopped for taking more memory than its budget of {}",
                      io::byte_size(meter_.budget_bytes()))};
}

double Instance::peak_memory_bytes() const { return meter_.peak_resident_bytes(); }

double Instance::cpu_ms() const { return meter_.cpu_ms(); }

double Instance::cpu_ms_since(double earlier_cpu_ms) const {
  return usage().since({earlier_cpu_ms}).cpu_ms;
}

io::Path Instance::path_of(const Template& name) const { return folder_ / name.expand(bindings()); }

double Instance::repository_bytes() { return everywhere({NodeOrder::Kind::repository_bytes}); }

double Instance::used_bytes() {
  if (!system_.used_bytes || is_offline_) return repository_bytes();
  return everywhere({NodeOrder::Kind::used_bytes, in_seconds(check_timeout_s)});
}

void Instance::run_stop_steps() {
  try {
    run(system_.stop, in_seconds(stop_timeout_s));
  } catch (const SystemFailure& failure) {
    // The signal that stops us may have reached the step too.
    io::throw_if_stop_requested();
    const std::string cause = runner_.without_secrets(failure.what());
    log_ += fmt::format("--- stop\n{}\n", cause);
    io::warn("[stop] of {} failed, which changes no result ({})", system_.name, cause);
  }
}

void Instance::close_store(Deadline deadline) {
  io::set_phase({"closing its store"});
  for (Server& server : servers_) {
    if (server.process->wait_for_server_end(Clock::now()))
      throw SystemFailure(Status::crashed, "the server ended while it loaded");
  }
  if (!is_offline_) run(system_.stop, deadline);
  for (; !servers_.empty(); servers_.pop_back()) {
    const Server& server = servers_.back();
    const std::optional<Exit> exit = server.process->terminate(deadline);
    const std::string last_words = runner_.log_output("server", server.output);
    if (!exit)
      throw SystemFailure(Status::timeout, "the server did not end on SIGTERM after loading");
    if (!exit->succeeded() && !exit->was_ended_by(SIGTERM))
      throw SystemFailure(Status::crashed,
                          "on SIGTERM after loading, the server " + exit->describe() + last_words);
  }
  if (meter_.has_passed_budget()) throw over_budget();
  if (repository_bytes() == 0)
    throw SystemFailure(Status::error, "it is called persistent, but its repository is empty");
}

void Instance::drop_page_cache() { everywhere({NodeOrder::Kind::drop_page_cache}); }

void Instance::stop() {
  io::set_phase({"stopping"});
  try {
    run_stop_steps();
    everywhere({NodeOrder::Kind::end_servers});
  } catch (const io::Stopped&) {
    // Ignored: the scenario is worth keeping.
  }
}

Availability check_system(const System& system) {
  if (system.installation && !exists(system.installation->folder))
    return {.problem = "it is not installed in " + system.installation->folder.string()};
  if (const auto program = missing_program(system)) {
    return {.problem = "there is no program " + *program};
  }
  const ScratchFolder scratch;
  const InstanceEnvironment environment{.folder = scratch.path() / "instance",
                                        .tools = scratch.path() / "tools",
                                        .input = scratch.path(),
                                        .secrets = read_secrets(system)};
  Meter meter;
  std::string log;
  try {
    return {true, io::excerpt(Instance(system, environment, meter, log).check(), 60)};
  } catch (const SystemFailure& failure) {
    return {.problem = failure.what()};
  }
}

}  // namespace triplemill::exec
