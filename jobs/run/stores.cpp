#include "jobs/run/stores.hpp"

#include <nlohmann/json.hpp>

#include "exec/driver/store.hpp"
#include "io/base/error.hpp"
#include "io/results/table.hpp"
#include "io/text/display.hpp"
#include "io/text/json.hpp"

namespace triplemill::jobs {
namespace {

double load_ms_of(const exec::ListedStore& store) {
  const auto found = store.load.measures.find("load_ms");
  return found == store.load.measures.end() ? io::missing : found->second;
}

std::string stores_json(const std::vector<exec::ListedStore>& stores) {
  io::Json all = io::Json::array();
  for (const exec::ListedStore& store : stores) {
    const bool has_load = !store.load.id.empty();
    all.push_back({{"name", store.name},
                   {"state", store.state},
                   {"system", store.label.system},
                   {"version", store.label.version},
                   {"dataset", store.label.dataset},
                   {"bytes", store.bytes},
                   {"lines", has_load ? io::Json(store.load.lines) : io::Json()},
                   {"load_ms", load_ms_of(store)},
                   {"loaded", has_load ? io::Json(store.load.finished) : io::Json()},
                   {"host", store.label.host}});
  }
  return io::pretty({{"stores", all}});
}

std::string stores_text(const std::vector<exec::ListedStore>& stores) {
  io::TextTable table({"store", "version", "dataset", "state", "size", "load time", "loaded"},
                      "llllrrl");
  for (const exec::ListedStore& store : stores) {
    table.add({store.name, store.label.version, store.label.dataset, store.state,
               io::byte_size(store.bytes), io::duration(load_ms_of(store)), store.load.finished});
  }
  return table.text();
}

}  // namespace

void manage_stores(const StoresOptions& options) {
  const io::Path& folder = options.folder;
  if (!is_directory(folder))
    io::refuse("{} is no folder; name the one that a study has as its 'store'", folder.string());
  const std::vector<exec::ListedStore> stores = exec::list_stores(folder);
  if (options.unwanted.empty() && !options.removes_all) {
    if (options.as_json) return io::print(stores_json(stores));
    return io::print(stores.empty() ? folder.string() + " holds no store\n" : stores_text(stores));
  }
  for (const std::string& name : options.unwanted) {
    if (io::find_named(stores, name) != nullptr) continue;
    io::refuse("{} holds no store '{}'; {}", folder.string(), name,
               stores.empty() ? "check the folder" : io::suggest(name, io::names_of(stores)));
  }
  for (const exec::ListedStore& store : stores) {
    if (!options.removes_all && !io::contains(options.unwanted, store.name)) continue;
    exec::remove_store(folder / store.name);
    io::print(fmt::format("removed {}, {}\n", store.name, io::byte_size(store.bytes)));
  }
}

}  // namespace triplemill::jobs
