#include "exec/driver/system.hpp"

#include "exec/driver/installer.hpp"
#include "exec/driver/other_nodes.hpp"
#include "io/base/limits.hpp"
#include "io/base/regex.hpp"

namespace triplemill::exec {
namespace {

using io::TomlNode;

const io::Strings common_placeholders{
    "scratch",         "tools",   "port",       "port2",     "port3",
    "password",        "threads", "input",      "ontology",  "file",
    "target_ontology", "dataset", "memory_mib", "cache_mib", "cache_pages"};

io::Strings operator+(io::Strings first, const io::Strings& second) {
  first.insert(first.end(), second.begin(), second.end());
  return first;
}

io::Strings keys_of(const TomlNode* table) {
  return table == nullptr ? io::Strings() : io::names_of(table->entries());
}

std::string pattern_at(const TomlNode& table, std::string_view key) {
  const TomlNode* node = table.find(key);
  if (node == nullptr) return "";
  // Compiling recurses for each part of an expression.
  io::limits::pattern.check(node->text().size(), node->place());
  try {
    const io::Regex compiled(node->text());
  } catch (const io::Error& error) {
    node->refuse("'{}' is not a regular expression ({}); put \\ before any of ()[]{{}}*+?", key,
                 error.what());
  }
  return node->text();
}

class SystemParser {
 public:
  explicit SystemParser(const TomlNode& root) : root_(root) {}

  System parse() {
    root_.allow_only({"name",      "description", "extends",        "url",          "reasoning",
                      "reasoners", "variables",   "check",          "compression",  "environment",
                      "files",     "prepare",     "start",          "load",         "query",
                      "stop",      "repository",  "auth",           "exchange",     "needs_triples",
                      "update",    "pipes",       "persistent",     "used_bytes",   "out_of_memory",
                      "install",   "listens",     "caches_results", "offline_load", "multi_node",
                      "shards",    "format"});
    if (const TomlNode* spans = root_.find("multi_node")) system_.is_multi_node = spans->boolean();
    system_.description = root_.text_or("description");
    read_installation();
    const TomlNode* reasoner = choose_reasoner();
    read_variables(root_);
    if (reasoner != nullptr) {
      read_variables(*reasoner);
      system_.reasoner_shapes_store =
          system_.reasoning != "none" && shapes_store(keys_of(reasoner->find("variables")));
      system_.reason = steps(*reasoner, "steps", {"on"});
      system_.reason_target = steps(*reasoner, "target_steps");
      if (const TomlNode* fleeting = reasoner->find("in_memory"))
        system_.reasons_in_memory = fleeting->boolean();
    }
    read_check();
    read_forms();
    if (const TomlNode* needs = root_.find("needs_triples"))
      system_.needs_triples = needs->boolean();
    read_auth();
    system_.environment = templates(root_, "environment");
    system_.files = templates(root_, "files");
    system_.prepare = steps(root_, "prepare", {"on"});
    system_.start = steps(root_, "start", {"ready_log", "ready_url", "on"});
    system_.load = steps(root_, "load", {"on"});
    system_.update = steps(root_, "update");
    system_.stop = steps(root_, "stop", {"on"});
    read_repository();
    system_.out_of_memory = pattern_at(root_, "out_of_memory");
    read_query();
    read_exchange();
    check_fleeting_data();
    read_offline_load();
    read_listens();
    if (const TomlNode* caches = root_.find("caches_results"))
      system_.caches_results = caches->boolean();
    finish_multi_node(root_, system_);
    return system_;
  }

 private:
  const TomlNode* choose_reasoner() {
    const TomlNode* offered = root_.find("reasoners");
    system_.reasoners = keys_of(offered);
    for (const std::string& name : system_.reasoners) {
      offered->require(name).allow_only({"variables", "steps", "target_steps", "in_memory"});
    }
    if (offered == nullptr) system_.reasoners = {"none"};
    const TomlNode* chosen = root_.find("reasoning");
    if (chosen == nullptr && !io::contains(system_.reasoners, "none")) {
      system_.reasoners.insert(system_.reasoners.begin(), "none");
    }
    system_.reasoning = chosen == nullptr ? "none" : chosen->choice(system_.reasoners);
    return offered == nullptr ? nullptr : offered->find(system_.reasoning);
  }

  [[nodiscard]] bool shapes_store(const io::Strings& variables) const {
    std::string text;
    for (const char* key : {"environment", "files", "prepare", "start", "load"}) {
      if (const TomlNode* node = root_.find(key)) text += node->canonical();
    }
    return std::ranges::any_of(variables, [&](const std::string& name) {
      return text.find('{' + name + '}') != text.npos || text.find('{' + name + ':') != text.npos;
    });
  }

  void read_installation() {
    const TomlNode* table = root_.find("install");
    if (table == nullptr) return;
    table->allow_only({"folder", "steps"});
    const TomlNode& folder = table->require("folder");
    static const io::Regex plain(R"(^\w[\w.+-]{0,99}$)");
    if (!plain.search(folder.text()))
      folder.refuse(R"('folder' must be a plain name with a version, such as "mystore-1.2")");
    Installation& installation = system_.installation.emplace();
    installation.folder = installations_folder() / folder.text();
    for (const TomlNode& element : table->require("steps").elements()) {
      const Step& added = installation.steps.emplace_back(step(element, {}));
      const auto is_fixed = [](const Template& text) { return text.names().empty(); };
      if (added.command.empty() || !std::ranges::all_of(added.command, is_fixed) ||
          !is_fixed(added.input) || !is_fixed(added.save_as)) {
        element.refuse(
            "a step of [install] is a 'command' that fills its current folder, and can hold no "
            "placeholder but {{here}}");
      }
    }
    variables_["installed"] = Template::literal(installation.folder);
  }

  void read_offline_load() {
    const TomlNode* offline = root_.find("offline_load");
    system_.loads_offline = offline != nullptr && offline->boolean();
    if (!system_.loads_offline) return;
    const auto is_request = [](const Step& step) { return step.command.empty(); };
    if (system_.load.empty() || std::ranges::any_of(system_.load, is_request))
      offline->refuse("with 'offline_load' no server runs yet, so [load] needs commands");
    if (system_.exchange) offline->refuse("[exchange] loads a running system; remove one of them");
  }

  void read_listens() {
    const TomlNode* listens = root_.find("listens");
    system_.listens_everywhere =
        listens != nullptr && listens->choice({"loopback", "everywhere"}) == "everywhere";
    if (system_.listens_everywhere && system_.is_external())
      listens->refuse("triplemill does not start this system, so it cannot hide it; remove this");
  }

  void read_variables(const TomlNode& table) {
    for (auto& [name, value] : templates(table, "variables", {"query"})) {
      variables_[name] = std::move(value);
    }
  }

  void read_forms() {
    if (const TomlNode* forms = root_.find("compression")) {
      std::vector<io::Compression>& all = system_.compressions;
      all.clear();
      for (const TomlNode& form : forms->elements())
        all.push_back(io::compression_named(form.choice(io::compression_names())));
      if (all.empty()) forms->refuse("name a compression, or remove the key");
      std::ranges::stable_partition(all, io::is_built_in);
    }
    const TomlNode* pipes = root_.find("pipes");
    system_.reads_pipes = pipes != nullptr && pipes->boolean();
    if (system_.reads_pipes && system_.compressions != std::vector{io::Compression::none})
      pipes->refuse("a pipe carries plain text; remove 'pipes' or 'compression'");
    if (const TomlNode* format = root_.find("format"))
      system_.reads_integers = format->choice({"ntriples", "nt", "ids"}) == "ids";
    if (system_.reads_pipes && system_.reads_integers)
      pipes->refuse("integer triples come as files; remove 'pipes' or 'format'");
  }

  void read_repository() {
    system_.repository = template_at(root_, "repository");
    if (const TomlNode* used = root_.find("used_bytes")) {
      system_.used_bytes = step(*used, {"on"});
      if (system_.used_bytes->expect.empty())
        used->refuse(R"([used_bytes] needs an 'expect' that finds the number, such as '(\d+)')");
    }
    const TomlNode* persistent = root_.find("persistent");
    system_.is_persistent = persistent != nullptr && persistent->boolean();
    if (!system_.is_persistent) return;
    const std::string folder = system_.repository.text();
    if (folder.empty() || io::slug(folder, 100) != io::replace_all(folder, "_", "-") ||
        folder == "input") {
      persistent->refuse(
          R"(a persistent system needs a 'repository' that is a plain name, such as "store")");
    }
    if (system_.load.empty()) persistent->refuse("a persistent system needs [load] steps");
  }

  void read_check() {
    const TomlNode* check = root_.find("check");
    if (check == nullptr) return;
    system_.check = step(*check, {"install"});
    const Template hint = template_at(*check, "install");
    if (!hint.names().empty()) check->refuse("'install' can hold no placeholder but {{here}}");
    system_.install_hint = hint.expand({});
    // The hint is for pasting into a shell, which joins a quoted folder with what follows it.
    for (const io::Path& home : system_.homes) {
      const std::string quoted = io::shell_command({home});
      if (system_.install_hint.find(quoted) == std::string::npos)
        system_.install_hint = io::replace_all(system_.install_hint, home.native(), quoted);
    }
  }

  void read_auth() {
    const TomlNode* auth = root_.find("auth");
    if (auth == nullptr) return;
    auth->allow_only({"user", "password", "token"});
    const auto secret = [&](std::string_view key) {
      Template value = template_at(*auth, key);
      if (value.empty() || !value.names().empty()) return value;
      auth->require(key).refuse(
          "a {0} written here would be stored with the results; write {0} = \"{{env.NAME}}\" and "
          "put it in the environment variable NAME",
          key);
    };
    system_.user = template_at(*auth, "user");
    system_.password = secret("password");
    system_.token = secret("token");
  }

  void read_query() {
    QueryMethod& method = system_.query;
    const TomlNode* given = root_.find("query");
    TomlNode query = given != nullptr ? *given : TomlNode{"query", root_.file, root_.line};
    if (const TomlNode* url = root_.find("url")) query.overlay({.children = {*url}});
    // A system for data exchange alone needs no way to answer SELECT queries.
    if (query.entries().empty() && root_.find("exchange") != nullptr) return;
    method.step = step(query, {"text", "parameters", "format", "output", "cut_headers", "phases"},
                       {"query", "query_file"});
    for (const char* key : {"expect", "fail_on", "save_as"}) {
      if (const TomlNode* idle = query.find(key); idle != nullptr && !method.step.url.empty()) {
        idle->refuse("'{}' does nothing for a query by 'url', whose reply is scored; remove it",
                     key);
      }
    }
    method.text =
        query.find("text") != nullptr ? template_at(query, "text", {"query"}) : Template("{query}");
    if (!method.text.uses("query")) query.require("text").refuse("'text' must hold {{query}}");
    method.parameters = templates(query, "parameters");
    method.output = template_at(query, "output");
    if (const TomlNode* format = query.find("format")) {
      method.format = io::result_format_named(format->choice(io::result_format_names()));
    }
    if (const TomlNode* phases = query.find("phases")) {
      io::Strings columns;
      for (const auto& entry : method.phases) columns.push_back(entry.first);
      phases->allow_only(columns);
      for (const TomlNode& entry : phases->entries())
        method.phases[io::lower_case(entry.name)] = pattern_at(*phases, entry.name);
    }
    // Virtuoso's are the default, because a bare URL may well be Virtuoso.
    const TomlNode* cut = query.find("cut_headers");
    method.cut_headers =
        cut != nullptr ? cut->texts() : io::Strings{"X-SPARQL-MaxRows", "X-SQL-State"};
  }

  void read_exchange() {
    const TomlNode* table = root_.find("exchange");
    if (table == nullptr) return;
    table->allow_only({"text", "load", "queries", "unload", "output"});
    system_.exchange = {template_at(*table, "text", {"query", "prologue", "head", "where"}),
                        steps(*table, "load"), steps(*table, "queries"), steps(*table, "unload"),
                        template_at(*table, "output")};
    if (system_.exchange->queries.empty()) table->refuse("[exchange] needs steps under 'queries'");
    if (system_.exchange->text.empty()) system_.exchange->text = Template("{query}");
    if (system_.exchange->output.empty()) system_.exchange->output = Template("unloaded.nt");
  }

  void check_fleeting_data() const {
    if (system_.is_persistent && system_.is_external()) {
      root_.require("persistent")
          .refuse(
              "triplemill does not start this system, so it cannot keep its store; remove "
              "'persistent'");
    }
    if (!system_.loads_for_each_query() || (!system_.is_persistent && !system_.reads_pipes)) return;
    const char* key = system_.is_persistent ? "persistent" : "pipes";
    root_.require(key).refuse(
        "with '{0}' the data's files are there only for [load], but [query] names them; remove "
        "'{0}'",
        key);
  }

  Steps steps(const TomlNode& table, std::string_view key, const io::Strings& more_keys = {}) {
    Steps list;
    if (const TomlNode* node = table.find(key)) {
      for (const TomlNode& element : node->elements()) list.push_back(step(element, more_keys));
    }
    return list;
  }

  Step step(const TomlNode& table, const io::Strings& more_keys,
            const io::Strings& more_names = {}) {
    table.allow_only(more_keys + io::Strings{"command", "url", "method", "headers", "input",
                                             "upload", "save_as", "expect", "fail_on"});
    Step result{.command = command_at(table, more_names),
                .url = url_at(table, "url"),
                .method = io::upper_case(table.text_or("method", "POST")),
                .headers = templates(table, "headers"),
                .input = template_at(table, "input", more_names),
                .upload = template_at(table, "upload"),
                .save_as = template_at(table, "save_as"),
                .expect = pattern_at(table, "expect"),
                .fail_on = pattern_at(table, "fail_on"),
                .ready_log = pattern_at(table, "ready_log"),
                .ready_url = url_at(table, "ready_url"),
                .on = nodes_of(table),
                .number = ++steps_read_};
    if (result.command.empty() == result.url.empty()) {
      table.refuse("[{}] needs either a 'command' or a 'url'", table.name);
    }
    if (result.is_server() && result.command.empty()) table.refuse("a server needs a 'command'");
    return result;
  }

  [[nodiscard]] Step::On nodes_of(const TomlNode& table) const {
    const TomlNode* on = table.find("on");
    if (on == nullptr) return Step::On::first;
    if (!system_.is_multi_node) on->refuse("'on' is for a system with multi_node = true");
    const std::string nodes = on->choice({"first", "each", "others"});
    return nodes == "first" ? Step::On::first : nodes == "each" ? Step::On::each : Step::On::others;
  }

  std::vector<Template> command_at(const TomlNode& table, const io::Strings& more_names) {
    std::vector<Template> arguments;
    const TomlNode* command = table.find("command");
    if (command == nullptr) return arguments;
    if (command->kind != TomlNode::Kind::list) {
      command->refuse(R"(no shell reads 'command'; write it as a list: ["program", "argument"])");
    }
    for (const TomlNode& argument : command->children) {
      const io::Strings lists =
          system_.is_multi_node ? io::Strings{"files", "hosts"} : io::Strings{"files"};
      arguments.push_back(template_of(argument, more_names + lists));
      if (arguments.back().uses("files") && arguments.back().uses("hosts"))
        argument.refuse("an argument is repeated for {{files}} or for {{hosts}}; remove one");
    }
    return arguments;
  }

  Template url_at(const TomlNode& table, std::string_view key) {
    static const io::Regex web(R"(^(https?://|\{))", io::Regex::Case::ignored);
    static const io::Regex with_user(R"(^\w+://[^/]{0,500}@)");
    const std::string text = table.text_or(key);
    if (!text.empty() && !web.search(text)) {
      table.require(key).refuse("'{}' must start with http:// or https://", key);
    }
    if (with_user.search(text)) {
      table.require(key).refuse(
          R"(a password in a URL would be stored with the results; write {{ url = "...", )"
          R"(auth = {{ user = "...", password = "{{env.NAME}}" }} }})");
    }
    return template_at(table, key);
  }

  Templates templates(const TomlNode& table, std::string_view key,
                      const io::Strings& more_names = {}) {
    Templates all;
    if (const TomlNode* node = table.find(key)) {
      for (const TomlNode& entry : node->entries()) {
        all[entry.name] = template_of(entry, more_names);
      }
    }
    return all;
  }

  Template template_at(const TomlNode& table, std::string_view key,
                       const io::Strings& more_names = {}) {
    const TomlNode* node = table.find(key);
    return node == nullptr ? Template() : template_of(*node, more_names);
  }

  Template template_of(const TomlNode& node, const io::Strings& more_names) {
    const io::Path home = absolute(node.file).parent_path().lexically_normal();
    variables_["here"] = Template::literal(home);
    const std::string text = node.text();
    if (text.find("{here") != text.npos) system_.homes.insert(home);
    Template result = node.placing_errors([&] { return Template(text, variables_); });
    io::Strings known = common_placeholders + more_names;
    if (system_.is_multi_node) known = known + node_placeholders();
    for (const std::string& name : result.names()) {
      if (!name.starts_with("env.") && !io::contains(known, name) && !variables_.contains(name)) {
        for (const auto& variable : variables_) known.push_back(variable.first);
        node.refuse("there is no placeholder {{{0}}} here (write {{{{{0}}}}} for the text); {1}",
                    name, io::suggest(name, known));
      }
      system_.placeholders.insert(name);
    }
    return result;
  }

  const TomlNode& root_;
  Templates variables_;
  System system_;
  std::size_t steps_read_ = 0;
};

}  // namespace

bool Step::repeats_for_each_file() const {
  const auto uses_file = [](const Template& text) { return text.uses("file"); };
  return uses_file(url) || uses_file(upload) || std::ranges::any_of(command, uses_file);
}

bool System::has_server() const { return std::ranges::any_of(start, &Step::is_server); }

bool System::reads_files() const { return !is_external() || !load.empty(); }

bool System::loads_for_each_query() const {
  const auto names_data = [](const Template& text) {
    return text.uses("file") || text.uses("files") || text.uses("input");
  };
  return !query.step.command.empty() && (std::ranges::any_of(query.step.command, names_data) ||
                                         names_data(query.step.input) || names_data(query.text));
}

System parse_system(const TomlNode& root) { return SystemParser(root).parse(); }

}  // namespace triplemill::exec
