#include "jobs/study/staging.hpp"

#include "gen/core/shard_plan.hpp"
#include "io/base/checksum.hpp"
#include "io/base/log.hpp"
#include "jobs/dataset/disk_space.hpp"

namespace triplemill::jobs {
namespace {

bool loads_triples(const exec::System& system) {
  return system.reads_files() && system.needs_triples;
}

// Any other system may unpack or edit what it is given of a grid's data, so it gets a copy.
bool leaves_files_alone(const exec::System& system) {
  return system.is_persistent || system.compressions.size() > 1;
}

void put_in_place(const io::Path& shard, const io::Path& file, bool is_shared, bool may_link) {
  if (!is_shared) return create_symlink(shard, file);
  // A hard link also works for a system in a container that sees only its own folder.
  std::error_code unlinkable;
  if (may_link) create_hard_link(shard, file, unlinkable);
  if (!may_link || unlinkable) copy_file(shard, file);
}

// Returns the copy's description. A damaged shard throws before the copy has its name.
io::Shard convert(const io::Path& folder, const io::Shard& shard, io::Compression stored,
                  const io::Path& target, io::Compression wanted) {
  io::AtomicFile file(target);
  io::RunningChecksum sum;
  std::uint64_t size = 0;
  const auto encoder = io::make_encoder({wanted}, [&](std::string_view bytes) {
    file.write(bytes);
    sum.add(bytes);
    size += bytes.size();
  });
  io::read_shard(folder, shard, stored, [&](std::string_view text) { encoder->write(text); });
  encoder->finish();
  file.commit();
  return {target.filename(), shard.lines, size, shard.text_bytes, sum.text()};
}

}  // namespace

io::Compression shared_compression(const Study& study) {
  const auto wants_gzip = [](const exec::System& system) {
    return loads_triples(system) && !system.reads_integers &&
           system.compressions[0] == io::Compression::gzip;
  };
  const bool is_wanted = std::ranges::any_of(study.systems, wants_gzip) ||
                         (study.reference && wants_gzip(*study.reference));
  return is_wanted ? io::Compression::gzip : io::Compression::zstd;
}

DataSource::DataSource(const Study& study, const gen::Generator& generator, io::Path dataset,
                       const io::Manifest* existing, const io::Path& shared_folder)
    : generator_(generator),
      dataset_(std::move(dataset)),
      existing_(existing),
      shared_{
          shared_folder, shared_compression(study),
          existing != nullptr ? existing->shards.size() : gen::ShardPlan(generator.size()).shards(),
          [this](std::uint64_t index, const std::string& name) {
            return write_shared(index, name);
          }} {}

io::Shard DataSource::write_shared(std::uint64_t index, const std::string& name) const {
  if (existing_ != nullptr) {
    return convert(dataset_, existing_->shards[index], existing_->recipe.compression,
                   shared_.folder / name, shared_.compression);
  }
  const gen::UnitRange units = gen::ShardPlan(generator_.size()).units_of(index);
  return io::write_shard(shared_.folder, name, {shared_.compression},
                         [&](io::LineWriter& out) { generator_.write(units, out); });
}

bool DataSource::uses_shared_shards(const exec::System& system) const {
  return existing_ == nullptr ||
         (!io::contains(system.compressions, existing_->recipe.compression) &&
          system.compressions[0] == shared_.compression);
}

io::Compression DataSource::source_form(const exec::System& system) const {
  return uses_shared_shards(system) ? shared_.compression : existing_->recipe.compression;
}

io::Compression DataSource::form_for(const exec::System& system, std::uint64_t epoch) const {
  const io::Compression stored = source_form(system);
  return epoch == 0 && io::contains(system.compressions, stored) ? stored : system.compressions[0];
}

io::Strings DataSource::names_for(const exec::System& system, std::uint64_t epoch,
                                  ShardShare share) const {
  io::Strings names;
  if (epoch == 0 && existing_ != nullptr && !loads_triples(system)) return names;
  const std::uint64_t count =
      epoch == 0 ? shared_.count : gen::ShardPlan(generator_.size()).shards();
  for (const std::uint64_t index : share.indexes(count))
    names.push_back(shard_name(index, form_for(system, epoch)));
  return names;
}

// The scores need the number of lines even where the system has its data already.
std::uint64_t DataSource::generate(const exec::System& system, const io::Path& folder,
                                   std::uint64_t epoch, ShardShare share) const {
  const gen::ShardPlan plan(generator_.size());
  const io::Compression form = form_for(system, epoch);
  std::uint64_t lines = 0;
  for (const std::uint64_t index : share.indexes(plan.shards())) {
    io::set_phase({"preparing its files", "",
                   static_cast<double>(index) / static_cast<double>(plan.shards())});
    io::File file =
        io::File::create(system.reads_files() ? folder / shard_name(index, form) : "/dev/null");
    const auto source = [&](io::LineWriter& out) {
      if (epoch > 0) return generator_.epochs()->write_after(epoch, plan.units_of(index), out);
      generator_.write(plan.units_of(index), out);
    };
    lines +=
        io::encode_shard({form}, source, [&](std::string_view bytes) { file.write(bytes); }).lines;
    file.close();
  }
  return lines;
}

exec::ProvidedData DataSource::provide(const exec::System& system, const io::Path& folder,
                                       std::uint64_t epoch, ShardShare share) const {
  if (epoch == 0 && existing_ != nullptr && !loads_triples(system))
    return {share.first == 0 ? existing_->lines : 0};
  if (epoch > 0 || !loads_triples(system)) return {generate(system, folder, epoch, share)};

  const bool is_shared = uses_shared_shards(system);
  const std::vector<io::Shard> made = is_shared ? shared_.make(share) : std::vector<io::Shard>();
  const io::Path& source = is_shared ? shared_.folder : dataset_;
  const io::Compression stored = source_form(system);
  const io::Compression wanted = form_for(system, epoch);
  exec::ProvidedData data;
  for (const std::uint64_t index : share.indexes(shared_.count)) {
    io::set_phase({"preparing its files", "",
                   static_cast<double>(index) / static_cast<double>(shared_.count)});
    const io::Shard& shard = is_shared ? made[index / share.step] : existing_->shards[index];
    const io::Path file = folder / shard_name(index, wanted);
    data.lines += shard.lines;
    if (stored == wanted && io::is_intact(source, shard)) {
      put_in_place(source / shard.path, file, is_shared, leaves_files_alone(system));
    } else if (system.reads_pipes) {
      data.pipes.push_back({file, shard.text_bytes, [=](const io::ByteSink& sink) {
                              io::read_shard(source, shard, stored, sink);
                            }});
    } else {
      convert(source, shard, stored, file, wanted);
    }
  }
  return data;
}

double DataSource::text_bytes() const {
  if (existing_ == nullptr) {
    const gen::Size size = generator_.size();
    return size.lines() * static_cast<double>(size.bytes_per_line);
  }
  double bytes = 0;
  for (const io::Shard& shard : existing_->shards) bytes += static_cast<double>(shard.text_bytes);
  return bytes;
}

double DataSource::scratch_bytes(const exec::System& system) const {
  if (!loads_triples(system)) return 0;
  // With their dictionary, integer triples are about a fifth of the text, or a fortieth compressed.
  if (system.reads_integers)
    return text_bytes() / (system.compressions[0] == io::Compression::none ? 5 : 40);
  const auto bytes_as = [&](io::Compression form) {
    if (form == io::Compression::none) return text_bytes();
    if (existing_ == nullptr) return stored_bytes(generator_, {.compression = form});
    // This is about the best that our suites reach, so the estimate errs on the side of trying.
    constexpr double best_ratio = 50;
    return text_bytes() / best_ratio;
  };
  const io::Compression wanted = form_for(system, 0);
  const bool is_copied = wanted != source_form(system)
                             ? !system.reads_pipes
                             : uses_shared_shards(system) && !leaves_files_alone(system);
  return (uses_shared_shards(system) ? bytes_as(shared_.compression) : 0) +
         (is_copied ? bytes_as(wanted) : 0);
}

}  // namespace triplemill::jobs
