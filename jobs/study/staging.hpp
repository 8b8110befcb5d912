// How the data of one dataset reaches a system: as links to shards, as named pipes, or as copies.
#pragma once

#include "exec/driver/instance.hpp"
#include "gen/core/generator.hpp"
#include "io/dataset/manifest.hpp"
#include "jobs/study/shared_shards.hpp"
#include "jobs/study/study.hpp"

namespace triplemill::jobs {

/// The form of the shards that a study makes in its scratch folder. It is gzip if a system wants
/// it.
io::Compression shared_compression(const Study& study);

class DataSource {
 public:
  /// `existing` is null unless the folder `dataset` has the data as N-Triples. The shards that all
  /// systems share are made in `shared_folder`.
  DataSource(const Study& study, const gen::Generator& generator, io::Path dataset,
             const io::Manifest* existing, const io::Path& shared_folder);
  DataSource(const DataSource&) = delete;
  DataSource& operator=(const DataSource&) = delete;

  /// The names of the shards as the system gets them.
  [[nodiscard]] io::Strings names_for(const exec::System& system, std::uint64_t epoch,
                                      ShardShare share = {}) const;
  /// Puts the shards into the folder. The result is valid for as long as this object is.
  [[nodiscard]] exec::ProvidedData provide(const exec::System& system, const io::Path& folder,
                                           std::uint64_t epoch, ShardShare share = {}) const;
  [[nodiscard]] std::uint64_t shards() const { return shared_.count; }
  /// Takes part in making the shards that all systems share.
  void help() const { shared_.help(); }

  /// An estimate of what the scratch folder has to hold of the data while the system loads.
  [[nodiscard]] double scratch_bytes(const exec::System& system) const;
  /// An estimate of the size as N-Triples.
  [[nodiscard]] double text_bytes() const;

 private:
  [[nodiscard]] bool uses_shared_shards(const exec::System& system) const;
  [[nodiscard]] io::Compression source_form(const exec::System& system) const;
  [[nodiscard]] io::Compression form_for(const exec::System& system, std::uint64_t epoch) const;
  [[nodiscard]] std::uint64_t generate(const exec::System& system, const io::Path& folder,
                                       std::uint64_t epoch, ShardShare share) const;
  [[nodiscard]] io::Shard write_shared(std::uint64_t index, const std::string& name) const;

  const gen::Generator& generator_;
  io::Path dataset_;
  const io::Manifest* existing_;
  SharedShards shared_;
};

}  // namespace triplemill::jobs
