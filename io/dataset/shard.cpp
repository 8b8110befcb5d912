#include "io/dataset/shard.hpp"

#include <nlohmann/json.hpp>

#include "io/base/activity_timer.hpp"
#include "io/base/checksum.hpp"
#include "io/base/error.hpp"
#include "io/base/stop.hpp"
#include "io/dataset/write_behind.hpp"

namespace triplemill::io {
namespace {

// Without compression the kernel's copy takes longer than making the lines.
Shard write_behind(const LineSource& source, const ByteSink& sink) {
  WriteBehind behind(sink);
  Shard shard = encode_shard(
      {Compression::none}, source, [&](std::string_view bytes) { behind.write(bytes); },
      [&] {
        const ActivityTimer waiting(Activity::write);
        return behind.buffer();
      });
  behind.finish();
  return shard;
}

}  // namespace

void to_json(Json& json, const Shard& shard) {
  json = {{"path", shard.path},
          {"lines", shard.lines},
          {"bytes", shard.bytes},
          {"text_bytes", shard.text_bytes},
          {"checksum", shard.checksum}};
}

void from_json(const Json& json, Shard& shard) {
  shard = {json.at("path"), json.at("lines"), json.at("bytes"), json.at("text_bytes"),
           json.at("checksum")};
}

Shard encode_lines(Packing packing, const LineSource& source, const ByteSink& sink,
                   const LineWriter::BufferOffer& sink_buffer) {
  const ActivityTimer compressing(Activity::compress);
  Shard shard;
  const auto encoder = make_encoder(packing, [&](std::string_view bytes) {
    const ActivityTimer writing(Activity::write);
    shard.bytes += bytes.size();
    sink(bytes);
  });
  LineWriter writer(
      [&](std::string_view text) {
        const ActivityTimer encoding(Activity::compress);
        shard.text_bytes += text.size();
        encoder->write(text);
      },
      [&] { return sink_buffer ? sink_buffer() : encoder->buffer(); }, encoder->templates());
  {
    const ActivityTimer generating(Activity::generate);
    source(writer);
  }
  writer.flush();
  encoder->finish();
  if (const TemplateSink* templates = encoder->templates())
    shard.text_bytes += templates->text_bytes();
  shard.lines = writer.lines();
  return shard;
}

Shard encode_shard(Packing packing, const LineSource& source, const ByteSink& sink,
                   const LineWriter::BufferOffer& sink_buffer) {
  RunningChecksum sum;
  const auto summing = [&](std::string_view bytes) {
    sum.add(bytes);
    sink(bytes);
  };
  Shard shard = encode_lines(packing, source, summing, sink_buffer);
  shard.checksum = sum.text();
  return shard;
}

UnsyncedShard write_unsynced_shard(const Path& dataset, const std::string& path, Packing packing,
                                   const LineSource& source, bool has_spare_processor) {
  const ActivityTimer writing(Activity::write);
  auto file = std::make_unique<AtomicFile>(dataset / path);
  const ByteSink to_file = [&](std::string_view bytes) { file->write(bytes); };
  Shard shard = packing.compression == Compression::none && has_spare_processor
                    ? write_behind(source, to_file)
                    : encode_shard(packing, source, to_file);
  shard.path = path;
  return {std::move(shard), std::move(file)};
}

Shard write_shard(const Path& dataset, const std::string& path, Packing packing,
                  const LineSource& source, bool has_spare_processor) {
  const ActivityTimer writing(Activity::write);
  const UnsyncedShard made =
      write_unsynced_shard(dataset, path, packing, source, has_spare_processor);
  made.file->commit();
  return made.shard;
}

bool holds_lines(const Path& file, Compression compression, const LineSource& source) {
  RunningChecksum sum;
  const auto decoder =
      make_decoder(compression, file, [&](std::string_view text) { sum.add(text); });
  try {
    File::open(file).read_all([&](std::string_view bytes) { decoder->write(bytes); });
    decoder->finish();
  } catch (const Error&) {
    return false;
  }
  return encode_shard({Compression::none}, source, [](std::string_view) {}).checksum == sum.text();
}

void read_shard(const Path& dataset, const Shard& shard, Compression compression,
                const ByteSink& sink) {
  const Path path = dataset / shard.path;
  if (!exists(path)) fail("{} is missing", path.string());
  if (file_size(path) != shard.bytes) {
    fail("{} is damaged: it has {} bytes, not {}", path.string(), file_size(path), shard.bytes);
  }
  RunningChecksum sum;
  const auto decoder = make_decoder(compression, path, sink);
  File::open(path).read_all([&](std::string_view bytes) {
    throw_if_stop_requested();
    sum.add(bytes);
    decoder->write(bytes);
  });
  decoder->finish();
  if (sum.text() != shard.checksum) {
    fail("{} is damaged: its checksum is {}, not {}", path.string(), sum.text(), shard.checksum);
  }
}

bool is_intact(const Path& dataset, const Shard& shard) {
  const Path path = dataset / shard.path;
  return is_regular_file(path) && file_size(path) == shard.bytes &&
         checksum_of_file(path) == shard.checksum;
}

}  // namespace triplemill::io
