#include "io/rdf/turtle_writer.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cctype>

#include "io/rdf/term.hpp"

namespace triplemill::io {
namespace {

// A line waits for the next triple, whose subject decides how it ends.
class TurtleWriter {
 public:
  TurtleWriter(const std::string& prefix, const std::string& iri, LineWriter& out)
      : out_(out),
        prefix_(prefix + ':'),
        start_('<' + iri),
        line_(fmt::format("@prefix {}: <{}> .\n", prefix, iri)) {}

  void write(std::string_view lines) {
    while (!lines.empty()) {
      const std::string_view subject = take(lines, ' ');
      const std::string_view predicate = take(lines, ' ');
      std::string_view object = take(lines, '\n');
      object.remove_suffix(std::string_view(" .").size());
      add(subject, predicate, object);
    }
  }

  void finish() { end_line(statement_end_); }

 private:
  static std::string_view take(std::string_view& text, char end) {
    const std::string_view taken = text.substr(0, text.find(end));
    text.remove_prefix(taken.size() + 1);
    return taken;
  }

  void add(std::string_view subject, std::string_view predicate, std::string_view object) {
    if (subject == subject_) {
      end_line(predicate_end_);
      line_ += "    ";
    } else {
      end_line(statement_end_);
      subject_ = subject;
      append(subject);
      line_ += ' ';
    }
    append(predicate == type_ ? "a" : predicate);
    line_ += ' ';
    append(object);
  }

  void append(std::string_view term) {
    if (term.starts_with(start_)) {
      const std::string_view name = term.substr(start_.size(), term.size() - start_.size() - 1);
      if (std::ranges::all_of(name, [](unsigned char c) { return std::isalnum(c) != 0; })) {
        line_.append(prefix_).append(name);
        return;
      }
    }
    line_ += term;
  }

  void end_line(const Piece& end) {
    if (subject_.empty()) return;
    out_.line(Text{line_}, end);
    line_.clear();
  }

  LineWriter& out_;
  std::string prefix_;
  std::string start_;
  std::string line_;
  std::string subject_;
  std::string type_ = fmt::format("<{}type>", rdf);
  Piece predicate_end_{" ;\n"};
  Piece statement_end_{" .\n"};
};

}  // namespace

void write_as_turtle(const Prefix& prefix, const LineSource& source, LineWriter& out) {
  TurtleWriter turtle(prefix.name, prefix.iri, out);
  LineWriter ntriples([&](std::string_view lines) { turtle.write(lines); });
  source(ntriples);
  ntriples.flush();
  turtle.finish();
}

}  // namespace triplemill::io
