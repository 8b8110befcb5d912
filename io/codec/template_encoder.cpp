#include "io/codec/template_encoder.hpp"

#include <algorithm>
#include <string>
#include <utility>

#include "io/base/activity_timer.hpp"
#include "io/base/checksum.hpp"
#include "io/base/stop.hpp"
#include "io/codec/paced_checksum.hpp"
#include "io/codec/zstd_block.hpp"

namespace triplemill::io {
namespace {

using FieldStart = LineTemplate::FieldStart;
using LastLine = LineTemplate::LastLine;
using Fields = std::span<const Field* const>;

// It reaches the same line in the LUBM department before. A wider one would slow the decoder.
constexpr int window_log = 21;
// The offsets within a line differ from that of its start by the lengths of fields.
constexpr std::uint64_t reach = (1U << window_log) - 256;
constexpr std::size_t block_bytes = LineMatcher::block_bytes;
constexpr std::size_t least_match = 3;
// A match that stands alone has to save more than its sequence costs.
constexpr std::size_t least_useful_match = 6;

// There is no text to store in place of a block that has grown, so these keep it below the
// format's limit: a sequence takes at most 10 bytes, and brings at most 16 literals of a field.
constexpr std::size_t most_matches = 4000;
constexpr std::size_t most_other_literals = 16 << 10;
static_assert((most_matches + 8) * (10 + 16) + most_other_literals + 1024 < block_bytes);

// Of the fixed text, and with the fields. Longer lines always take the slow way.
constexpr std::size_t longest_usual_line = 2 << 10;
constexpr std::size_t longest_quick_line =
    longest_usual_line + LineTemplate::most_fields * sizeof(FieldStart);
constexpr std::size_t drain_bytes = 256 << 10;
/// No head has these numbers.
constexpr std::uint64_t no_head = 0, unknown_head = UINT64_MAX;

FieldStart start_of(const Field& field) {
  return {load_little_endian(field.data()), load_little_endian(field.data() + 8)};
}

void store_little_endian(char* out, std::uint64_t word) {
  if (std::endian::native == std::endian::big) word = __builtin_bswap64(word);
  std::memcpy(out, &word, sizeof word);
}

/// From the lowest up. The top bit keeps the compiler from making a branch for equal words.
std::size_t same_bytes(std::uint64_t a, std::uint64_t b) {
  return static_cast<unsigned>(__builtin_ctzll((a ^ b) | std::uint64_t{1} << 63)) / 8 +
         (a == b ? 1 : 0);
}

/// Writes the field from the first byte in which it differs, and returns how many bytes that are.
template <std::size_t Words>
std::size_t put_differing(const FieldStart& field, std::size_t size, const FieldStart& model,
                          char* out) {
  std::size_t same = same_bytes(field[0], model[0]);
  if (Words == 2 && same == 8) {
    same += same_bytes(field[1], model[1]);
    store_little_endian(out, field[1] >> (8 * same & 63));
    return size - std::min(same, size);
  }
  const std::size_t shift = 8 * same & 63;
  if (Words == 1) {
    store_little_endian(out, field[0] >> shift);
  } else {
    store_little_endian(out, field[0] >> shift | field[1] << 1 << (63 - shift));
    store_little_endian(out + 8, field[1] >> shift);
  }
  return size - std::min(same, size);
}

std::size_t common_prefix(std::string_view a, std::string_view b) {
  const std::size_t most = std::min(a.size(), b.size());
  std::size_t same = 0;
  while (same + 8 <= most && std::memcmp(&a[same], &b[same], 8) == 0) same += 8;
  while (same < most && a[same] == b[same]) ++same;
  return same;
}

std::size_t common_suffix(std::string_view a, std::string_view b) {
  const std::size_t most = std::min(a.size(), b.size());
  const char* const a_end = a.data() + a.size();
  const char* const b_end = b.data() + b.size();
  std::size_t same = 0;
  while (same + 8 <= most && std::memcmp(a_end - same - 8, b_end - same - 8, 8) == 0) same += 8;
  while (same < most && *(a_end - same - 1) == *(b_end - same - 1)) ++same;
  return same;
}

/// The text of a frame, for its checksum. One half of a small buffer is summed while the other is
/// written, a little with each line, so that the sum's chain of multiplications delays nothing.
class SummedText {
 public:
  void restart() {
    checksum_ = {};
    summed_ = to_sum_ = half_ = end_ = buffer_.data();
  }

  /// There is room for the longest usual line, and for copies that overshoot it.
  [[nodiscard]] char* end() const { return end_; }

  template <class Simd>
  void add_line(char* end) {
    end_ = end;
    if (end >= half_ + half_bytes) [[unlikely]]
      return change_halves();
    if (summed_ + stripes_for_a_line * stripe > to_sum_) return;
    checksum_.add_stripes<stripes_for_a_line>(Simd{}, summed_);
    summed_ += stripes_for_a_line * stripe;
  }

  void add(std::string_view text) {
    while (!text.empty()) {
      const std::size_t copied = text.copy(end_, longest_usual_line);
      text.remove_prefix(copied);
      end_ += copied;
      if (end_ >= half_ + half_bytes) change_halves();
    }
  }

  std::uint64_t digest(std::uint64_t total_bytes) {
    change_halves();
    change_halves();
    return checksum_.digest({half_, end_}, total_bytes);
  }

 private:
  static constexpr std::size_t stripe = PacedChecksum::stripe_bytes;
  static constexpr std::size_t stripes_for_a_line = 6;
  /// Both halves stay in the first-level cache.
  static constexpr std::size_t half_bytes = 6 << 10;
  static constexpr std::size_t room = half_bytes + longest_usual_line + 4 * std::size_t{simd_bytes};

  [[gnu::noinline]] void change_halves() {
    PacedChecksum checksum = checksum_;
    for (const char* place = summed_; place < to_sum_; place += stripe) checksum.add_stripe(place);
    checksum_ = checksum;
    const std::size_t rest = (end_ - half_) % stripe;
    summed_ = half_;
    to_sum_ = end_ - rest;
    half_ = half_ == buffer_.data() ? &buffer_[room] : buffer_.data();
    std::memcpy(half_, to_sum_, stripe);
    end_ = half_ + rest;
  }

  PacedChecksum checksum_;
  /// What is left of the other half.
  const char* summed_ = nullptr;
  const char* to_sum_ = nullptr;
  char* half_ = nullptr;
  char* end_ = nullptr;
  std::array<char, 2 * room> buffer_;
};

/// Gives equal numbers only to equal texts, and mostly the same number to a text that recurs.
class HeadNumbers {
 public:
  std::uint64_t of(std::string_view head) {
    Entry& entry = entries_[hash(head) % entries_.size()];
    if (entry.number == no_head || entry.text != head) {
      entry.text = head;
      entry.number = ++count_;
    }
    return entry.number;
  }

 private:
  struct Entry {
    std::string text;
    std::uint64_t number = no_head;
  };

  std::array<Entry, 256> entries_;
  std::uint64_t count_ = 0;
};

/// All that does not depend on the processor's instructions.
class Frames : public TemplateEncoder {
 public:
  Frames(ByteSink sink, bool has_checksum, Instructions instructions,
         std::function<void()> before_frame)
      : sink_(std::move(sink)),
        before_frame_(std::move(before_frame)),
        has_checksum_(has_checksum),
        coder_(instructions, window_log) {
    matches_[0] = matches_[1] = {};
  }

  void write(LineTemplate& line) final { write_slowly(line, {}); }
  using TemplateEncoder::write;

  [[nodiscard]] std::uint64_t text_bytes() const final {
    return earlier_bytes_ + position_ - frame_start_;
  }

  void end_frame() final {
    if (!is_open_) return;
    end_block();
    out_end_ = put_block_header(out_end_, ZstdBlockKind::last_raw, 0);
    if (has_checksum_) {
      out_end_ = put_little_endian(out_end_, text_.digest(position_ - frame_start_), 4);
    }
    drain();
    is_open_ = false;
    earlier_bytes_ = text_bytes();
    // This puts all lines so far out of reach.
    frame_start_ = match_start_ = position_ += 2 * reach;
  }

 protected:
  /// The way of nearly all lines. It branches only on what the caller's place predicts.
  template <class Simd, bool HasChecksum, class... Given>
  void write_quickly(LineTemplate& line, const Given&... fields) {
    const std::size_t longest = std::max({fields.size()...});
    if (position_ - line.last.usable_start > reach || position_ + longest_quick_line > block_end_ ||
        next_match_ >= &matches_[most_matches] || longest > sizeof(FieldStart)) [[unlikely]] {
      return write_slowly(line, std::array{&fields...});
    }
    if (longest <= 8) [[likely]] {
      lay_against_last<1>(line, std::array{&fields...});
    } else {
      lay_against_last<2>(line, std::array{&fields...});
    }
    if (!HasChecksum) return;
    char* out = text_.end();
    std::size_t index = 0;
    ((out = fields.copy_to(copy<Simd>(line.piece(index++), out))), ...);
    text_.add_line<Simd>(copy<Simd>(line.piece(index), out));
  }

 private:
  template <class Simd>
  static char* copy(std::string_view piece, char* out) {
    const char* const text = std::to_address(piece.begin());
    Simd::copy(text, out);
    for (std::size_t done = simd_bytes; done < piece.size(); done += simd_bytes)
      Simd::copy(text + done, out + done);
    return out + piece.size();
  }

  template <std::size_t Words, std::size_t Count>
  void lay_against_last(LineTemplate& line, const std::array<const Field*, Count>& fields) {
    LastLine& last = line.last;
    // What the open match would go on with, if it copied past the end of its line.
    const FieldStart first = start_of(*fields[0]);
    FieldStart model = coming_field_;
    if (coming_head_ != last.head) {
      end_match();
      offset_ = position_ - last.start;
      model = last.fields[0];
    }
    previous_->next_head = last.head;
    previous_->next_field = first;
    previous_ = &last;
    coming_head_ = last.next_head;
    coming_field_ = last.next_field;
    last.start = last.usable_start = position_;

    std::uint64_t position = position_;
    std::uint64_t match_start = match_start_;
    std::uint64_t offset = offset_;
    Match* match = next_match_;
    char* literal = next_literal_;
    for (std::size_t i = 0; i < Count; ++i) {
      const FieldStart field = i == 0 ? first : start_of(*fields[i]);
      const std::size_t size = fields[i]->size();
      position += line.piece(i).size() + size;
      if (i > 0) model = last.fields[i];
      last.fields[i] = field;
      const std::uint64_t next_offset = position - std::exchange(last.field_ends[i], position);
      const std::size_t literals = put_differing<Words>(field, size, model, literal);
      literal += literals;
      match->length = static_cast<std::uint32_t>(position - literals - match_start);
      match->offset = static_cast<std::uint32_t>(offset);
      match[1].literals = static_cast<std::uint32_t>(literals);
      // Whether the match ends here cannot be predicted, so masks stand for a branch.
      const std::uint64_t ends = (literals | (offset ^ next_offset)) != 0 ? 1 : 0;
      match += ends;
      match_start ^= (match_start ^ position) & (0 - ends);
      offset = next_offset;
    }
    position_ = position + line.piece(Count).size();
    match_start_ = match_start;
    offset_ = offset;
    next_match_ = match;
    next_literal_ = literal;
  }

  void end_match() {
    if (match_start_ == position_) return;
    next_match_->length = static_cast<std::uint32_t>(position_ - match_start_);
    next_match_->offset = static_cast<std::uint32_t>(offset_);
    (++next_match_)->literals = 0;
    match_start_ = position_;
  }

  [[gnu::noinline]] void write_slowly(LineTemplate& line, Fields fields) {
    if (!is_open_) begin_frame();
    if (position_ + longest_quick_line > block_end_) end_block();
    LastLine& last = line.last;
    const LastLine* model = position_ - last.start <= reach ? &last : previous_;
    const std::uint64_t start = position_;
    std::array<std::uint64_t, LineTemplate::most_fields> field_ends{};
    bool is_usual = !fields.empty() && line.fixed_bytes() <= longest_usual_line;
    for (std::size_t i = 0; i <= fields.size(); ++i) {
      add_piece(line.piece(i), *model, std::min(i, model->field_count));
      is_usual = is_usual && line.piece(i).size() >= least_match;
      if (i == fields.size()) break;
      add_field(*fields[i], *model, i);
      field_ends[i] = position_;
    }
    for (std::size_t i = 0; i < fields.size(); ++i) last.fields[i] = start_of(*fields[i]);
    if (last.usable_start == 0) {
      line.remember_text();
      last.head = fields.empty() ? no_head : heads_.of(line.piece(0));
    }
    last.field_ends = field_ends;
    last.start = start;
    last.usable_start = is_usual ? start : 0;
    previous_->next_head = last.head;
    previous_->next_field = last.fields[0];
    previous_ = &last;
    coming_head_ = unknown_head;
  }

  [[gnu::flatten]] void add_piece(std::string_view text, const LastLine& model, std::size_t index) {
    const std::string_view old(model.text.data() + model.bounds[index],
                               model.bounds[index + 1] - model.bounds[index]);
    const std::uint64_t old_start = index == 0 ? model.start : model.field_ends[index - 1];
    if (text == old) return add_copy(text, old_start);
    const std::size_t prefix = common_prefix(text, old);
    add_copy(text.substr(0, prefix), old_start);
    text.remove_prefix(prefix);
    const std::size_t suffix = common_suffix(text, old);
    add_literals(text.substr(0, text.size() - suffix));
    add_copy(text.substr(text.size() - suffix), old_start + old.size() - suffix);
  }

  void add_field(const Field& field, const LastLine& model, std::size_t index) {
    if (index < model.field_count && field.size() < sizeof(FieldStart) &&
        start_of(field) == model.fields[index]) {
      add_copy(field.view(), model.field_ends[index] - field.size());
    } else {
      add_literals(field.view());
    }
  }

  /// The stream has the same text at `source`, which may be out of reach.
  void add_copy(std::string_view text, std::uint64_t source) {
    const std::uint64_t offset = position_ - source;
    while (!text.empty()) {
      if (next_match_ >= &matches_[most_matches]) end_block();
      const std::string_view part = text.substr(0, block_end_ - position_);
      const bool goes_on = offset == offset_ && match_start_ != position_;
      if (offset > reach || (!goes_on && part.size() < least_useful_match)) {
        add_literals(part);
      } else {
        if (!goes_on) end_match();
        offset_ = offset;
        pass(part);
      }
      text.remove_prefix(part.size());
      if (position_ == block_end_) end_block();
    }
  }

  void add_literals(std::string_view text) {
    while (!text.empty()) {
      if (position_ == block_end_ || other_literals_ == most_other_literals ||
          next_match_ >= &matches_[most_matches]) {
        end_block();
      }
      end_match();
      const std::string_view part = text.substr(
          0, std::min<std::size_t>(block_end_ - position_, most_other_literals - other_literals_));
      next_literal_ += part.copy(next_literal_, part.size());
      other_literals_ += part.size();
      next_match_->literals += static_cast<std::uint32_t>(part.size());
      pass(part);
      match_start_ = position_;
      text.remove_prefix(part.size());
    }
  }

  void pass(std::string_view text) {
    position_ += text.size();
    if (has_checksum_) text_.add(text);
  }

  void begin_frame() {
    before_frame_();
    is_open_ = true;
    out_end_ = put_frame_header(out_end_, window_log, has_checksum_);
    block_end_ = position_ + block_bytes;
    blocks_ = 0;
    text_.restart();
  }

  [[gnu::noinline]] void end_block() {
    if (position_ + block_bytes == block_end_) return;
    throw_if_stop_requested();
    const ActivityTimer compressing(Activity::compress);
    end_match();
    const MatchedBlock block{{}, {&matches_[1], next_match_}, {literals_.data(), next_literal_}};
    // The first blocks are unlike the later ones, as they have the first line of each template.
    // Later the tables change little, so they are fitted ever more seldom.
    if (blocks_ < 8 || blocks_ % 29 == 0) coder_.count(block);
    if (blocks_ == 0 || blocks_ == 2 || blocks_ == 7 || blocks_ % 256 == 60) coder_.learn();
    ++blocks_;
    char* const content = out_end_ + zstd_block_header_bytes;
    char* const end = coder_.write(block, content);
    put_block_header(std::exchange(out_end_, end), ZstdBlockKind::compressed, end - content);
    next_match_ = &matches_[1];
    next_literal_ = literals_.data();
    next_match_->literals = 0;
    other_literals_ = 0;
    block_end_ = position_ + block_bytes;
    if (out_end_ >= &out_[drain_bytes]) drain();
  }

  void drain() { sink_({out_.data(), std::exchange(out_end_, out_.data())}); }

  // A template that has no line yet has the start 0, which is out of reach.
  std::uint64_t position_ = 2 * reach;
  std::uint64_t block_end_ = 0;
  /// The open match began here, and is either empty or long enough to be ended.
  std::uint64_t match_start_ = position_;
  std::uint64_t offset_ = 0;
  /// How the line begins that follows the open match's source.
  std::uint64_t coming_head_ = unknown_head;
  FieldStart coming_field_{};
  LastLine before_first_;
  LastLine* previous_ = &before_first_;

  // The arrays are not cleared, so that only the pages in use cost anything.
  std::array<Match, most_matches + 8> matches_;
  std::array<char, block_bytes> literals_;
  std::array<char, drain_bytes + ZstdBlockCoder::most_bytes> out_;
  /// The open match, of which only the literals before it are set.
  Match* next_match_ = &matches_[1];
  char* next_literal_ = literals_.data();
  char* out_end_ = out_.data();

  ByteSink sink_;
  std::function<void()> before_frame_;
  bool has_checksum_;
  bool is_open_ = false;
  std::uint64_t frame_start_ = position_;
  std::uint64_t earlier_bytes_ = 0;
  std::uint64_t blocks_ = 0;
  std::size_t other_literals_ = 0;
  SummedText text_;
  HeadNumbers heads_;
  ZstdBlockCoder coder_;
};

template <class Simd, bool HasChecksum>
class FramesFor final : public Frames {
 public:
  using Frames::Frames;
  using Frames::write;

  void write(LineTemplate& line, const Field& first) override {
    Simd::call(quickly, *this, line, first);
  }
  void write(LineTemplate& line, const Field& first, const Field& second) override {
    Simd::call(quickly, *this, line, first, second);
  }
  void write(LineTemplate& line, const Field& first, const Field& second,
             const Field& third) override {
    Simd::call(quickly, *this, line, first, second, third);
  }

 private:
  static constexpr auto quickly = [](auto& self, LineTemplate& line, const auto&... fields) {
    self.template write_quickly<Simd, HasChecksum>(line, fields...);
  };
};

}  // namespace

std::unique_ptr<TemplateEncoder> make_template_encoder(ByteSink sink, bool has_checksum,
                                                       Instructions instructions,
                                                       std::function<void()> before_frame) {
  const auto make = [&]<class Simd>(Simd) -> std::unique_ptr<TemplateEncoder> {
    if (has_checksum) {
      return std::make_unique<FramesFor<Simd, true>>(std::move(sink), true, instructions,
                                                     std::move(before_frame));
    }
    return std::make_unique<FramesFor<Simd, false>>(std::move(sink), false, instructions,
                                                    std::move(before_frame));
  };
#ifdef __x86_64__
  if (instructions == Instructions::avx512) return make(Avx512Simd{});
  if (instructions == Instructions::avx2) return make(Avx2Simd{});
#endif
  return make(PortableSimd{});
}

}  // namespace triplemill::io
