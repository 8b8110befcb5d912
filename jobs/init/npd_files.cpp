#include "jobs/init/npd_files.hpp"

#include "exec/driver/catalog.hpp"
#include "exec/driver/instance.hpp"
#include "exec/process/support_folder.hpp"
#include "gen/vig/vig.hpp"
#include "io/base/log.hpp"
#include "io/base/regex.hpp"
#include "io/codec/unpacked_file.hpp"
#include "jobs/dataset/generate.hpp"

namespace triplemill::jobs {
namespace {

const std::string repository = "https://github.com/ontop/npd-benchmark";
const std::string checkout_name = "npd-benchmark";
const std::string copy_name = "npd";
constexpr double time_limit_s = 3600;

// The paths in a checkout come first, and then those in a copy such as ours.
constexpr std::string_view mapping_paths = R"((mappings/postgres/[^/]+|mapping)\.(r2rml|ttl))";
constexpr std::string_view ontology_paths = R"((ontology/[^/]+|ontology)\.(owl|ttl))";
constexpr std::string_view template_paths = R"((query_templates|templates)/.+\.rq)";
constexpr std::string_view seed_paths =
    R"((data/postgres/[^/]+\.p?sql|[^/]+\.sqlite)(\.(gz|bz2|xz|zst))?)";

std::vector<io::Path> files_like(const io::Path& benchmark, std::string_view paths) {
  const io::Regex pattern{std::string(paths)};
  std::vector<io::Path> found;
  for (const auto& entry : std::filesystem::recursive_directory_iterator(
           benchmark, std::filesystem::directory_options::skip_permission_denied)) {
    const std::string path = entry.path().lexically_relative(benchmark);
    if (entry.is_regular_file() && pattern.match(path)) found.push_back(entry.path());
  }
  std::ranges::sort(found);
  return found;
}

io::Path only_file(const io::Path& benchmark, std::string_view paths, std::string_view what,
                   std::string_view remedy) {
  const std::vector<io::Path> found = files_like(benchmark, paths);
  if (found.empty()) io::refuse("{} has no {}; {}", benchmark.string(), what, remedy);
  if (found.size() > 1) {
    io::refuse("both {} and {} could be the {}; move one away", found[0].string(),
               found[1].string(), what);
  }
  return found[0];
}

void clone_into(const io::Path& checkout) {
  const std::string remedy = fmt::format(
      "download {} on a machine with a network, and name its folder with --benchmark", repository);
  if (!exec::is_program("git")) io::refuse("there is no program git; {}", remedy);
  io::note("getting {} into {}", repository, checkout.string());
  const io::Path unfinished = absolute(checkout).concat(".partial");
  remove_all(unfinished);
  const exec::ScratchFolder scratch;
  const io::Path log = scratch.path() / "log";
  exec::Meter meter;
  const auto exit =
      exec::Process({.arguments = {"git", "clone", "--quiet", "--depth=1", repository, unfinished},
                     .errors = log,
                     .environment = {{"GIT_TERMINAL_PROMPT", "0"}}},
                    meter)
          .wait(exec::in_seconds(time_limit_s));
  if (!exit || !exit->succeeded()) {
    io::fail("git could not get the benchmark ({}); {}",
             exit ? io::excerpt(io::trim(io::read_bytes(log)), 300) : "it took too long", remedy);
  }
  rename(unfinished, checkout);
}

// Returns whether it is an SQLite file.
bool unpack(const io::Path& packed, const io::Path& target) try {
  io::UnpackedFile source(packed);
  const bool is_sqlite = source.start().starts_with("SQLite format 3");
  io::File file = io::File::create(target);
  std::string buffer(1 << 20, '\0');
  while (const std::size_t size = source.read(buffer)) file.write({buffer.data(), size});
  file.close();
  return is_sqlite;
} catch (const io::DamagedFile& damage) {
  io::refuse("{}: {}", packed.string(), damage.what());
}

// Only PostgreSQL can read its dumps, so one is started for the purpose.
std::string dump_as_sqlite(const io::Path& dump, const io::Path& original,
                           const io::Path& mapping) {
  const exec::System system =
      exec::resolve_system((exec::support_folder() / "systems/ontop/dump.toml").string());
  if (const exec::Availability found = exec::check_system(system); !found.is_usable) {
    io::refuse(
        "{} is no SQLite file, and to read it as a dump takes PostgreSQL ({}); install that, or "
        "load the dump into a server and name it with --from postgresql://...",
        original.string(), found.problem);
  }
  io::note("reading {} with a PostgreSQL of our own", original.string());
  const io::Path scratch = dump.parent_path();
  exec::Meter meter;
  std::string log;
  exec::Instance server(system,
                        {.folder = scratch / "server",
                         .tools = scratch / "tools",
                         .input = scratch,
                         .files = {dump.filename()}},
                        meter, log);
  try {
    server.start(exec::in_seconds(time_limit_s));
    server.load(exec::in_seconds(time_limit_s));
  } catch (const exec::SystemFailure& failure) {
    io::refuse("PostgreSQL could not read {} ({}); name the database in another form with --from",
               original.string(), server.diagnose(failure).what());
  }
  const auto& values = server.bindings().values;
  const std::string uri = fmt::format("postgresql://triplemill:{}@127.0.0.1:{}/postgres",
                                      values.at("password"), values.at("port2"));
  const io::Recipe recipe = completed({"vig",
                                       {{{"from", uri},
                                         {"growth", "0"},
                                         {"mapping", mapping.string()},
                                         {"broken_keys", "drop-rows"}}}});
  return gen::vig::read_inputs(recipe.parameters).seed_file.text;
}

void copy_seed(const io::Path& seed, const io::Path& mapping, const io::Path& target) {
  const exec::ScratchFolder scratch;
  const io::Path plain = scratch.path() / "database";
  io::write_bytes(
      target, unpack(seed, plain) ? io::read_bytes(plain) : dump_as_sqlite(plain, seed, mapping));
}

// A checkout sorts them into folders, and names them by bare numbers.
void copy_templates(const std::vector<io::Path>& templates, const io::Path& folder) {
  io::make_folder(folder);
  for (const io::Path& file : templates) {
    const std::string name = file.filename();
    const io::Path target = folder / (name.starts_with('q') ? name : 'q' + name);
    if (exists(target)) io::refuse("two templates are named {}; move one away", name);
    io::write_bytes(target, io::read_bytes(file));
  }
}

// The result is a file, or else what a study can name as it is.
std::string choose_seed(const io::Path& benchmark, const std::string& given) {
  if (given.empty()) return only_file(benchmark, seed_paths, "database", "name one with --from");
  refuse_passwords({"vig", {{{"from", given}}}});
  if (given.find("://") != given.npos) return given;
  if (!exists(io::Path(given))) io::refuse("there is no {}; check --from", given);
  return absolute(io::Path(given));
}

}  // namespace

NpdFiles get_npd_files(const io::Path& folder, io::Path benchmark, const std::string& seed,
                       bool force) {
  const io::Path copy = folder / copy_name;
  if (benchmark.empty()) {
    benchmark = exists(copy) ? copy : folder / checkout_name;
    if (!exists(benchmark)) clone_into(benchmark);
  }
  if (!is_directory(benchmark))
    io::refuse("{} is no folder; give --benchmark a checkout of {}", benchmark.string(),
               repository);
  const std::string remedy = "give --benchmark a checkout of " + repository;
  const io::Path mapping = only_file(benchmark, mapping_paths, "R2RML mapping", remedy);
  const io::Path ontology = only_file(benchmark, ontology_paths, "ontology", remedy);
  const std::vector<io::Path> templates = files_like(benchmark, template_paths);
  if (templates.empty()) io::refuse("{} has no query templates; {}", benchmark.string(), remedy);
  const std::string source = choose_seed(benchmark, seed);
  const bool is_file = is_regular_file(io::Path(source));

  const std::string prefix = copy_name + '/';
  const NpdFiles files{is_file ? prefix + "seed.sqlite" : source, prefix + "mapping.ttl",
                       prefix + "ontology" + ontology.extension().string(), prefix + "templates"};
  const io::Path mark = "written-by-init";
  if (exists(copy) && !exists(copy / mark))
    io::refuse("{} is in the way; rename it, and if it has NPD's files, give it to --benchmark",
               copy.string());
  const bool is_copied = exists(copy) && equivalent(copy, benchmark);
  if (is_copied && (seed.empty() || !is_file)) return files;
  if (exists(copy) && !force)
    io::refuse("{} has the benchmark's files already; replace them with --force", copy.string());

  // The copy gets its name only when it is whole.
  const io::Path unfinished = io::Path(copy).concat(".partial");
  exec::make_empty_folder(unfinished);
  const auto place_of = [&](const std::string& file) {
    return unfinished / io::Path(file).filename();
  };
  io::write_bytes(place_of(files.mapping), io::read_bytes(mapping));
  io::write_bytes(place_of(files.ontology), io::read_bytes(ontology));
  copy_templates(templates, place_of(files.templates));
  if (is_file) copy_seed(source, mapping, place_of(files.seed));
  io::write_bytes(unfinished / mark, "`triplemill init npd --force` may replace this folder.\n");
  remove_all(copy);
  rename(unfinished, copy);
  return files;
}

}  // namespace triplemill::jobs
