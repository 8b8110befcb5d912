#include "jobs/init/study_parts.hpp"

#include "exec/driver/catalog.hpp"
#include "exec/driver/instance.hpp"
#include "io/base/log.hpp"

namespace triplemill::jobs {
namespace {

bool is_usable(const std::string& system) {
  return exec::check_system(exec::resolve_system(system)).is_usable;
}

}  // namespace

std::string systems_text(const io::Strings& systems) {
  io::Strings usable = systems;
  std::erase_if(usable, std::not_fn(is_usable));
  if (usable.empty()) io::warn("none of its systems is usable here; see `triplemill systems`");
  std::string text =
      "# Presets, system files (\"mine.toml\") or the URLs of SPARQL endpoints. A preset's "
      "reasoning follows\n# a plus. `triplemill systems` lists them, and says how to get those "
      "that are missing.\nsystems = [\n";
  for (const std::string& name : systems) {
    const bool is_in = usable.empty() || io::contains(usable, name);
    text += is_in ? fmt::format("  \"{}\",\n", name)
                  : fmt::format("  # \"{}\",  # not usable when this was written\n", name);
  }
  return text + "]\n";
}

std::string reference_text(const io::Strings& systems) {
  const auto usable = std::ranges::find_if(systems, is_usable);
  return "\n# The system whose answers count as the right ones.\n" +
         (usable != systems.end()
              ? fmt::format("reference = \"{}\"\n", *usable)
              : fmt::format("reference = \"none\"  # \"{}\" was not usable\n", systems[0]));
}

}  // namespace triplemill::jobs
