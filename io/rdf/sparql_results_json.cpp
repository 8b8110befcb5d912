#include <nlohmann/json.hpp>

#include <istream>
#include <utility>

#include "io/rdf/sparql_results.hpp"

namespace triplemill::io {
namespace {

using Document = nlohmann::json;

// Hands the parser the pieces of a reply, as long as rows keep ending.
class Pieces final : public std::streambuf {
 public:
  explicit Pieces(const ByteSource& source) : source_(source) {}

  void end_row() { row_bytes_ = egptr() - gptr(); }
  [[nodiscard]] bool has_ended() const { return has_ended_; }

 private:
  [[noreturn]] static void refuse_nul() { throw BadResults(false, "it is not JSON: a NUL byte"); }

  int_type underflow() override {
    if (std::cmp_greater(row_bytes_, limits::row.most)) throw BadResults(limits::row);
    if (is_at_nul_) refuse_nul();
    const std::string_view piece = has_ended_ ? std::string_view() : source_();
    has_ended_ = piece.empty();
    if (has_ended_) return traits_type::eof();
    // The parser would take a NUL for the end and pass over the rest.
    const std::size_t size = std::min(piece.find('\0'), piece.size());
    if (size == 0) refuse_nul();
    is_at_nul_ = size < piece.size();
    row_bytes_ += std::ssize(piece);
    char* const begin = const_cast<char*>(piece.data());  // Only read.
    setg(begin, begin, begin + size);
    return traits_type::to_int_type(piece[0]);
  }

  const ByteSource& source_;
  std::int64_t row_bytes_ = 0;
  bool has_ended_ = false;
  bool is_at_nul_ = false;
};

// Follows the parser through {"results": {"bindings": [{"x": {"type": ..., "value": ...}}]}}.
class JsonRows final : public nlohmann::json_sax<Document> {
 public:
  JsonRows(Pieces& pieces, const Strings& variables, const RowSink& sink)
      : pieces_(pieces), variables_(variables), sink_(sink), row_(variables.size()) {}

  [[nodiscard]] ResultSummary summary() const {
    if (!saw_bindings_ && !boolean_) throw BadResults(false, "the JSON holds no results");
    return {.boolean = boolean_, .variables = named_};
  }

  bool start_object(std::size_t /*size*/) override {
    if (place() == Place::bindings) {
      for (Term& term : row_) term.set(Term::Kind::unbound);
      return enter(Place::row);
    }
    if (place() == Place::row) {
      const auto found = std::ranges::find(variables_, key_);
      if (found == variables_.end()) return enter(Place::elsewhere);
      term_ = &row_[found - variables_.begin()];
      has_value_ = false;
      return enter(Place::term);
    }
    if (place() == Place::outside) return enter(Place::top);
    if (place() == Place::top && key_ == "head") return enter(Place::head);
    return enter(place() == Place::top && key_ == "results" ? Place::results : Place::elsewhere);
  }

  bool start_array(std::size_t /*size*/) override {
    scalar();
    if (place() == Place::head && key_ == "vars") return enter(Place::vars);
    if (place() != Place::results || key_ != "bindings") return enter(Place::elsewhere);
    saw_bindings_ = true;
    return enter(Place::bindings);
  }

  bool end_object() override {
    if (place() == Place::row) {
      pieces_.end_row();
      if (!sink_ && !named_.empty()) return false;
      if (sink_) sink_(row_);
    }
    if (place() == Place::term && (term_->kind == Term::Kind::unbound || !has_value_)) {
      throw BadResults(false, "a binding lacks its type or its value");
    }
    return end_array();
  }

  bool end_array() override {
    places_.pop_back();
    return true;
  }

  bool key(string_t& name) override {
    key_ = name;
    return true;
  }

  bool string(string_t& text) override {
    if (place() == Place::vars) named_.push_back(text);
    if (named_.size() > limits::columns.most) throw BadResults(limits::columns);
    if (place() != Place::term) return scalar();
    if (key_ == "value") {
      term_->value = text;
      has_value_ = true;
    } else if (key_ == "type") {
      term_->kind = kind_named(text);
    } else if (key_ == "datatype") {
      term_->datatype = text;
    } else if (key_ == "xml:lang") {
      term_->language = text;
    }
    return true;
  }

  bool boolean(bool value) override {
    if (place() == Place::top && key_ == "boolean") boolean_ = value;
    return scalar();
  }

  bool null() override { return place() == Place::row || scalar(); }
  bool number_integer(number_integer_t /*value*/) override { return scalar(); }
  bool number_unsigned(number_unsigned_t /*value*/) override { return scalar(); }
  bool number_float(number_float_t /*value*/, const string_t& /*text*/) override {
    return scalar();
  }
  bool binary(binary_t& /*value*/) override { return scalar(); }

  bool parse_error(std::size_t /*position*/, const std::string& /*token*/,
                   const Document::exception& error) override {
    if (pieces_.has_ended()) throw BadResults(true, "the JSON stops before its end");
    throw BadResults(false, "it is not JSON: " + excerpt(error.what(), 200));
  }

 private:
  enum class Place { outside, top, head, vars, results, bindings, row, term, elsewhere };

  static Term::Kind kind_named(const std::string& type) {
    if (type == "uri") return Term::Kind::iri;
    if (type == "bnode") return Term::Kind::blank;
    // Virtuoso keeps "typed-literal" from a draft of the format.
    if (type == "literal" || type == "typed-literal") return Term::Kind::literal;
    throw BadResults(false, fmt::format("a binding has the unknown type '{}'", excerpt(type, 40)));
  }

  [[nodiscard]] Place place() const { return places_.back(); }

  bool enter(Place next) {
    if (places_.size() > limits::nesting.most) throw BadResults(limits::nesting);
    places_.push_back(next);
    return true;
  }

  bool scalar() {
    if (place() == Place::bindings || place() == Place::row) {
      throw BadResults(false, "a row or a binding is not a JSON object");
    }
    return true;
  }

  Pieces& pieces_;
  const Strings& variables_;
  const RowSink& sink_;
  std::vector<Term> row_;
  std::vector<Place> places_{Place::outside};
  Strings named_;
  std::string key_;
  Term* term_ = nullptr;
  bool has_value_ = false;
  bool saw_bindings_ = false;
  std::optional<bool> boolean_;
};

}  // namespace

ResultSummary parse_json_results(const ByteSource& source, const Strings& variables,
                                 const RowSink& sink) {
  Pieces pieces(source);
  std::istream stream(&pieces);
  JsonRows rows(pieces, variables, sink);
  Document::sax_parse(stream, &rows);
  return rows.summary();
}

}  // namespace triplemill::io
