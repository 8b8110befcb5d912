// The folder that `import` writes: whose it is, what it already holds, and how it becomes finished.
#pragma once

#include <map>

#include "jobs/import/part.hpp"

namespace triplemill::jobs {

class ImportFolder {
 public:
  /// Locks the folder, and with `force` removes its dataset. Refuses if an input would be lost.
  ImportFolder(io::Path path, const std::vector<InputFile>& inputs, bool force);

  /// The manifest, if the folder has one.
  [[nodiscard]] std::optional<io::Manifest> finished() const;
  void refuse_other(const io::Recipe& held, const io::Recipe& wanted) const;
  /// Makes the dataset an unfinished one, and returns the steps that each part has done before.
  std::map<std::uint64_t, std::vector<Step>> begin(const io::Recipe& recipe);
  void finish(const io::Manifest& manifest, const std::string& table_of_files) const;
  /// Removes the journals and the pieces, which a finished dataset does not need.
  void tidy() const;
  /// Removes what has been written.
  void discard() const;

 private:
  void refuse_strange_files() const;

  io::Path path_;
  io::Descriptor lock_;
};

}  // namespace triplemill::jobs
