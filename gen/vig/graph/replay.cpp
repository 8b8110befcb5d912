#include "gen/vig/graph/replay.hpp"

namespace triplemill::gen::vig {
namespace {

constexpr std::ptrdiff_t cells_fetched_ahead = 256;

std::vector<Value> empty_row(const MappingQuery& query, const Database& seed) {
  std::vector<Value> row;
  row.reserve(query.fields.size());
  for (const QueryField& field : query.fields) row.push_back({{}, &seed[field.origin].type});
  return row;
}

}  // namespace

struct Replay::LineFrame {
  struct Gap {
    io::Piece before;
    Index field;
    const Texts* values;
  };

  std::vector<Gap> gaps;
  io::Piece ending;
  std::size_t most_bytes = 0;
  Index term = no_index;

  void write(const Index* row, DistinctLines& lines) const {
    char* out = lines.begin_line(most_bytes);
    for (const auto& [before, field, values] : gaps) {
      if (row[field] == no_index) return;
      out = io::copy_in_blocks((*values)[row[field]], before.copy_to(out));
    }
    lines.end_line(ending.copy_to(out), term);
  }
};

const Texts& Replay::values_of(ColumnRef column) {
  if (block_ == 0 || database_.tables[column.table].is_fixed) return database_.seed[column].values;
  const auto [found, is_new] = values_.try_emplace(column);
  if (is_new) found->second = database_.values(column, block_);
  return found->second;
}

const Replay::Encoded& Replay::encoded(ColumnRef column, Encoding encoding) {
  const auto [found, is_new] = encoded_.try_emplace({column, encoding});
  Encoded& made = found->second;
  if (!is_new) return made;
  const Texts& values = values_of(column);
  const ColumnType* type = &database_.seed[column].type;
  std::string text;
  std::string buffer;
  for (Index at = 0; at < values.size(); ++at) {
    text.clear();
    append_encoded(text, {values[at], type}, encoding, buffer);
    made.values.add(text);
    made.longest = std::max(made.longest, text.size());
  }
  // Slack for copying the last value in blocks.
  made.values.add(std::string(io::Piece::block_bytes, ' '));
  return made;
}

std::optional<Replay::LineFrame> Replay::frame_of(const MappingQuery& query,
                                                  const Statement& statement) {
  if (!statement.graphs.empty()) return std::nullopt;
  const std::vector<Value> types = empty_row(query, database_.seed);
  LineFrame line;
  std::string text;
  for (const TermMap* map : {&query.subject, &statement.predicate, &statement.object}) {
    const std::optional<TermFrame> term = fixed_frame(*map, types);
    if (!term) return std::nullopt;
    text += term->texts[0];
    for (Index at = 0; at < map->fields.size(); ++at) {
      const Encoded& column = encoded(query.fields[map->fields[at]].origin, term->encoding);
      line.most_bytes += text.size() + column.longest;
      line.gaps.push_back({io::Piece(text), map->fields[at], &column.values});
      text = term->texts[at + 1];
    }
    text += ' ';
  }
  line.ending = io::Piece(text + ".\n");
  line.most_bytes += line.ending.size();
  return line;
}

bool Replay::write_framed(const PlannedQuery& planned, DistinctLines& out) {
  if (io::contains(planned.terms, no_index)) return false;
  std::vector<LineFrame> frames;
  for (const Statement& statement : planned.query.statements) {
    std::optional<LineFrame> frame = frame_of(planned.query, statement);
    if (!frame) return false;
    frame->term = planned.terms[frames.size()];
    frames.push_back(std::move(*frame));
  }
  const Index* row = planned.cells.data();
  const Index* const end = row + planned.cells.size();
  for (Index count = 0; count < planned.rows; ++count, row += planned.query.fields.size()) {
    if (end - row > cells_fetched_ahead) __builtin_prefetch(row + cells_fetched_ahead);
    for (const LineFrame& frame : frames) frame.write(row, out);
  }
  return true;
}

void Replay::pass_rows(const PlannedQuery& planned, TripleMaker& maker) {
  std::vector<Value> row = empty_row(planned.query, database_.seed);
  std::vector<const Texts*> sources;
  sources.reserve(row.size());
  for (const QueryField& field : planned.query.fields) sources.push_back(&values_of(field.origin));
  const Index* cell = planned.cells.data();
  for (Index count = 0; count < planned.rows; ++count) {
    for (Index at = 0; at < row.size(); ++at) row[at].text = (*sources[at])[*cell++];
    maker.take(planned.query, row);
  }
}

}  // namespace triplemill::gen::vig
