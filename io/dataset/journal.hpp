// Append-only files of records that survive a kill: one line each, a checksum and then JSON.
#pragma once

#include <cstddef>
#include <functional>

#include "io/base/file.hpp"
#include "io/text/json.hpp"

namespace triplemill::io {

inline constexpr std::string_view journal_extension = ".journal";

class JournalWriter {
 public:
  explicit JournalWriter(const Path& path);

  void append(const Json& record);
  /// Puts the records on disk, where they also survive the loss of the node.
  void sync() { file_.sync(); }

 private:
  File file_;
  bool may_be_torn_;
};

/// Returns how many lines were torn or damaged and so passed over. An absent journal is empty.
std::size_t read_journal(const Path& journal, const std::function<void(Json)>& on_record);
/// Every journal of the folder, in name order.
std::size_t read_journals(const Path& folder, const std::function<void(Json)>& on_record);

/// Removes the journals, and the folder unless something else is in it.
void remove_journals(const Path& folder);

}  // namespace triplemill::io
