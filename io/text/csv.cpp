#include "io/text/csv.hpp"

#include <utility>

#include "io/base/error.hpp"

namespace triplemill::io {

CsvReader::CsvReader(char separator, bool quotes, RecordSink sink, std::string source,
                     std::uint64_t first_line)
    : separator_(separator),
      quotes_(quotes),
      sink_(std::move(sink)),
      source_(std::move(source)),
      line_(first_line),
      record_line_(first_line) {}

void CsvReader::refuse_past(const Limit& limit) const {
  refuse("{}:{}: {}", source_, record_line_, limit.complaint());
}

void CsvReader::write(std::string_view text) {
  for (const char letter : text) take(letter);
}

void CsvReader::take(char letter) {
  if (++record_bytes_ > limits::row.most) refuse_past(limits::row);
  if (letter == '\n') ++line_;
  if (state_ == State::quoted) {
    if (letter == '"') {
      state_ = State::after_quote;
    } else {
      fields_.back() += letter;
    }
  } else if (letter == '"' && quotes_ && state_ != State::bare) {
    if (state_ == State::after_quote) {
      fields_.back() += letter;
    } else {
      fields_.back().clear();  // Of spaces before the opening quote.
      quoted_fields_.push_back(fields_.size() - 1);
    }
    state_ = State::quoted;
  } else if (letter == separator_) {
    if (fields_.size() == limits::columns.most) refuse_past(limits::columns);
    fields_.emplace_back();
    state_ = State::field_start;
  } else if (letter == '\n') {
    end_record();
  } else if (letter != '\r') {
    fields_.back() += letter;
    if (letter != ' ' || state_ != State::field_start) state_ = State::bare;
  }
}

void CsvReader::end_record() {
  sink_(fields_, std::exchange(record_line_, line_));
  fields_.resize(1);
  fields_[0].clear();
  quoted_fields_.clear();
  record_bytes_ = 0;
  state_ = State::field_start;
}

CsvReader::Ending CsvReader::finish() {
  if (state_ == State::quoted) return Ending::inside_quotes;
  if (state_ == State::field_start && fields_.size() == 1) return Ending::after_line_end;
  end_record();
  return Ending::without_line_end;
}

void append_csv_field(std::string& out, std::string_view field) {
  if (field.find_first_of(",;\"\t\r\n") == std::string_view::npos) {
    out += field;
  } else {
    out.append("\"").append(replace_all(field, "\"", "\"\"")).append("\"");
  }
}

}  // namespace triplemill::io
