#include "gen/vig/graph/replay.hpp"

namespace triplemill::gen::vig {
namespace {

constexpr std::ptrdiff_t cells_fetched_ahead = 256;

}  // namespace

struct Replay::LineFrame {
  struct Gap {
    io::Piece before;
    Index field;
    const Texts* values;
  };

  std::vector<Gap> gaps;
  io::Piece ending;
  /// Without the values.
  std::size_t own_bytes = 0;
  Index term = no_index;

  /// The frame with a row's values, as a piece for the line writer.
  struct Filled {
    const LineFrame& frame;
    const Index* row;

    [[nodiscard]] std::size_t size() const {
      std::size_t bytes = frame.own_bytes;
      for (const Gap& gap : frame.gaps) bytes += (*gap.values)[row[gap.field]].size();
      return bytes;
    }
    char* copy_to(char* out) const {
      for (const auto& [before, field, values] : frame.gaps) {
        out = io::copy_in_blocks((*values)[row[field]], before.copy_to(out));
      }
      return frame.ending.copy_to(out);
    }
  };

  [[nodiscard]] bool has_null(const Index* row) const {
    return std::ranges::any_of(gaps, [&](const Gap& gap) { return row[gap.field] == no_index; });
  }
};

const Texts& Replay::values_of(ColumnRef column) {
  if (blocks_.end == 1 || database_.tables[column.table].is_fixed)
    return database_.seed_database[column].values;
  const auto [found, is_new] = values_.try_emplace(column);
  for (std::uint64_t block = blocks_.begin; is_new && block < blocks_.end; ++block) {
    database_.add_values(found->second, column, block);
  }
  return found->second;
}

const Texts& Replay::encoded(ColumnRef column, Encoding encoding) {
  const auto [found, is_new] = encoded_.try_emplace({column, encoding});
  Texts& made = found->second;
  if (!is_new) return made;
  const Texts& values = values_of(column);
  const ColumnType* type = &database_.seed_database[column].type;
  std::string text;
  std::string buffer;
  for (Index at = 0; at < values.size(); ++at) {
    text.clear();
    append_encoded(text, {values[at], type}, encoding, buffer);
    made.add(text);
  }
  // Slack for copying the last value in blocks.
  made.add(std::string(io::copy_block_bytes, ' '));
  return made;
}

Replay::LineFrame Replay::frame_of(const PlannedQuery& planned, Index statement) {
  const MappingQuery& query = planned.query;
  const std::vector<Value> types = typed_row(query);
  LineFrame line{.term = planned.terms[statement]};
  std::string text;
  for (const TermMap* map : {&query.subject, &query.statements[statement].predicate,
                             &query.statements[statement].object}) {
    const TermFrame term = fixed_frame(*map, types).value();
    text += term.texts[0];
    for (Index at = 0; at < map->fields.size(); ++at) {
      const Index field = map->fields[at];
      line.own_bytes += text.size();
      line.gaps.push_back(
          {io::Piece(text), field, &encoded(query.fields[field].origin, term.encoding)});
      text = term.texts[at + 1];
    }
    text += ' ';
  }
  line.ending = io::Piece(text + ".\n");
  line.own_bytes += line.ending.size();
  return line;
}

void Replay::write_framed(const PlannedQuery& planned, DistinctLines& out) {
  std::vector<LineFrame> frames;
  frames.reserve(planned.terms.size());
  for (Index at = 0; at < planned.terms.size(); ++at) frames.push_back(frame_of(planned, at));
  const Index* row = planned.cells.data();
  const Index* const end = row + planned.cells.size();
  const LineStatus* line_statuses = planned.line_statuses.data();
  for (Index count = 0; count < planned.rows; ++count, row += planned.query.fields.size()) {
    if (end - row > cells_fetched_ahead) __builtin_prefetch(row + cells_fetched_ahead);
    for (const LineFrame& frame : frames) {
      const LineStatus status = *line_statuses++;
      if (status == LineStatus::unique) {
        out.add_new(LineFrame::Filled{frame, row}, frame.term);
      } else if ((status == LineStatus::unknown ||
                  (status == LineStatus::same_in_all_blocks && blocks_.begin == 0)) &&
                 !frame.has_null(row)) {
        out.add(LineFrame::Filled{frame, row}, frame.term);
      }
    }
  }
}

void Replay::pass_rows(const PlannedQuery& planned, TripleMaker& maker) {
  std::vector<Value> row = typed_row(planned.query);
  std::vector<const Texts*> sources;
  sources.reserve(row.size());
  for (const QueryField& field : planned.query.fields) sources.push_back(&values_of(field.origin));
  const Index* cell = planned.cells.data();
  for (Index count = 0; count < planned.rows; ++count) {
    for (Index at = 0; at < row.size(); ++at) row[at].text = (*sources[at])[*cell++];
    maker.take(planned.query, row);
  }
}

PlannedQuery with_last_rows(const PlannedQuery& planned, const Indexes& rows,
                            const ScaledDatabase& database) {
  PlannedQuery made{.query = planned.query, .rows = size_of(rows), .terms = planned.terms};
  // Which row is the first to give a line depends on those that the partial block lacks.
  if (!planned.line_statuses.empty())
    made.line_statuses.assign(rows.size() * made.terms.size(), LineStatus::unknown);
  const std::size_t width = made.query.fields.size();
  made.cells.resize(rows.size() * width);
  for (std::size_t field = 0; field < width; ++field) {
    const ColumnRef origin = made.query.fields[field].origin;
    const Column& column = database.seed_database[origin];
    const Indexes& partial_rows = database.tables[origin.table].partial_rows;
    const std::vector<bool>& is_borrowed = database[origin].is_borrowed;
    const auto cell_of = [&](Index row) {
      if (row < column.cells.size()) return column.cells[row];
      const std::size_t place = row - column.cells.size();
      const Index cell = column.cells[partial_rows[place]];
      const bool borrows = !is_borrowed.empty() && is_borrowed[place];
      return cell == no_index || borrows ? cell : cell + column.values.size();
    };
    for (std::size_t at = 0; at < rows.size(); ++at)
      made.cells[at * width + field] = cell_of(rows[at]);
  }
  return made;
}

}  // namespace triplemill::gen::vig
