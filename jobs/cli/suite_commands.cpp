// The flags that decide a dataset, for each suite.
#include "gen/sizing.hpp"
#include "gen/suites.hpp"
#include "io/base/log.hpp"
#include "io/base/sizes.hpp"
#include "io/text/display.hpp"
#include "jobs/cli/commands.hpp"

namespace triplemill::jobs {
namespace {

// multionto has a parameter of this name, which --triples sets where the size is given otherwise.
const std::string triples_name = "triples";

struct Request {
  io::Recipe recipe;
  std::optional<std::string> triples;
  const CLI::Option* compress = nullptr;
};

void add_parameter(CLI::App& command, const gen::ParameterSpec& spec, io::Parameters& given) {
  io::Strings flags = spec.aliases;
  if (spec.name != triples_name) flags.insert(flags.begin(), spec.flag());
  if (spec.kind == gen::ParameterSpec::Kind::flag) {
    command.add_flag_callback(
        spec.flag(),
        [&] {
          given.items.push_back({spec.name, true});
        },
        spec.help);
    return;
  }
  const auto store = [&](const std::string& text) { given.items.push_back({spec.name, text}); };
  CLI::Option* option = command.add_option_function<std::string>(
      io::join(flags, ","), store, spec.help + (spec.fallback ? "" : " (required)"));
  const bool is_text = spec.kind == gen::ParameterSpec::Kind::text;
  option->type_name(!is_text ? "N" : spec.choices.empty() ? "TEXT" : io::join(spec.choices, "|"));
  if (spec.fallback) option->default_str(io::value_text(*spec.fallback));
}

bool is_given(const io::Recipe& recipe, const std::string& name) {
  return io::find_named(recipe.parameters.items, name) != nullptr;
}

SizedRecipe sized_for(const gen::Suite& suite, const std::string& text, io::Recipe recipe) {
  const auto triples = io::parse_size(io::trim(text));
  if (!triples || !(*triples >= 1) || *triples > 1e18) {
    io::refuse("--triples must be a number from 1 up, such as 500k, 2.5G or 1e9, not '{}'", text);
  }
  gen::Sizing sizing = gen::pick_parameters(recipe, *triples);
  io::Strings flags;
  for (const io::Parameter& item : sizing.picked.items) {
    recipe.parameters.items.push_back(item);
    flags.push_back(suite.find_parameter(item.name)->flag() + ' ' + io::value_text(item.value));
  }
  io::note("--triples {} picks {}", text, flags.empty() ? "the defaults" : io::join(flags, " "));
  if (std::abs(sizing.triples - *triples) > *triples / 4) {
    io::warn("{} comes no nearer than an estimated {} triples", suite.name,
             io::large_count(sizing.triples));
  }
  return {std::move(recipe), std::move(sizing.analysis)};
}

SizedRecipe recipe_of(const gen::Suite& suite, Request request, bool is_stream) {
  io::Recipe& recipe = request.recipe;
  if (request.compress->count() == 0 && !recipe.format.empty())
    recipe.compression = recipe.syntax().usual_compression;
  if (request.compress->count() == 0 && is_stream) recipe.compression = io::Compression::none;
  if (!recipe.has_frame_checksum && recipe.compression != io::Compression::zstd)
    io::refuse("--no-check leaves out zstd's checksum; give --compress zstd, or leave it out");
  if (request.triples && suite.find_parameter(triples_name) != nullptr &&
      is_given(recipe, suite.size_parameters[0]) && !is_given(recipe, triples_name)) {
    recipe.parameters.items.push_back({triples_name, *std::exchange(request.triples, {})});
  }
  for (const gen::ParameterSpec& spec : suite.parameters) {
    if (spec.fallback || is_given(recipe, spec.name)) continue;
    const bool is_size = io::contains(suite.size_parameters, spec.name);
    if (request.triples && (is_size || io::find_named(suite.starter, spec.name) != nullptr))
      continue;
    io::refuse("{} is required ({}){}\nSee `triplemill gen {} --help`.", spec.flag(), spec.help,
               is_size ? ", or else --triples" : "", suite.name);
  }
  if (request.triples) return sized_for(suite, *request.triples, recipe);
  return {recipe};
}

void add_flags(CLI::App& command, const gen::Suite& suite, Request& request) {
  io::Recipe& recipe = request.recipe;
  for (const auto& spec : suite.parameters) add_parameter(command, spec, recipe.parameters);
  if (!suite.size_parameters.empty()) {
    const gen::ParameterSpec* own = suite.find_parameter(triples_name);
    const std::string size_flag = suite.find_parameter(suite.size_parameters[0])->flag();
    command
        .add_option_function<std::string>(
            "--" + triples_name, [&request](const std::string& text) { request.triples = text; },
            fmt::format("in place of {}: the size, such as 500k, 2.5G or 1e9{}", size_flag,
                        own == nullptr
                            ? ""
                            : fmt::format(". Beside {} it means {}", size_flag, own->aliases[0])))
        ->type_name("N");
  }
  recipe.format = suite.analyse != nullptr ? "" : suite.formats()[0];
  command
      .add_option(
          "--format", recipe.format,
          "the syntax of the shards; nt, ttl and nq are short for ntriples, turtle and nquads")
      ->transform([&suite](const std::string& text) {
        std::string format = io::full_format_name(text);
        if (!io::contains(suite.formats(), format))
          io::refuse("--format cannot be '{}'; choose one of: {}", text, io::join(suite.formats()));
        return format;
      })
      ->type_name(io::join(suite.formats(), "|"))
      ->capture_default_str();
  add_choice(command, "--compress", recipe.compression, io::compression_names(),
             "the compression of the shards; for a stream, ids and rdfxml it is none unless given");
  request.compress = command.get_option("--compress");
  command.add_flag_callback(
      "--no-check", [&] { recipe.has_frame_checksum = false; },
      "leave out zstd's own checksum, which is quicker; the manifest's still guards each shard");
  if (suite.unit_name.empty()) return;
  command.add_flag_callback(
      "--per-" + suite.unit_name, [&] { recipe.shard_per = suite.unit_name; },
      "write one file for each " + suite.unit_name);
}

}  // namespace

void add_suites(CLI::App& gen, const std::string& words, const std::string& ending,
                const std::function<void(CLI::App&, const AskedDataset&)>& finish) {
  for (const gen::Suite& suite : gen::suites()) {
    CLI::App& command = add_command(
        gen, suite.name, suite.summary,
        fmt::format("triplemill {} {} {} {}", words, suite.name, suite.example, ending));
    command.footer(suite.details + command.get_footer());
    const auto request = std::make_shared<Request>(Request{{suite.name}});
    add_flags(command, suite, *request);
    finish(command, [&suite, &command, request] {
      const CLI::Option* output = command.get_option_no_throw("--output");
      return recipe_of(suite, *request, output != nullptr && output->results() == io::Strings{"-"});
    });
  }
}

}  // namespace triplemill::jobs
