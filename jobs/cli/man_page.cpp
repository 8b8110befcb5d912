#include <fmt/format.h>

#include "jobs/cli/manual.hpp"
#include "jobs/records/version.hpp"

namespace triplemill::jobs {
namespace {

constexpr std::string_view closing_sections = R"(.SH EXIT STATUS
.TP
.B 0
done
.TP
.B 1
failed
.TP
.B 2
bad usage or input
.TP
.B 75
stopped early; the same command resumes
.SH ENVIRONMENT
.TP
.B TRIPLEMILL_SCRATCH
where systems keep their data, in place of a study's scratch and TMPDIR
.TP
.B TRIPLEMILL_IGNORE_SPACE
if 1, work starts although the disk seems too small
.TP
.B JENA_HOME
a distribution of Apache Jena, in place of Debian's
.SH FILES
.TP
.I lib/triplemill/systems
under the same prefix as the program: the presets
.TP
.I share/triplemill/examples
studies to start from
.TP
.I share/doc/triplemill
the manual
.SH SEE ALSO
.BR mpirun (1),
.BR sbatch (1),
.BR zstd (1)
)";

// Keeps dashes and quotes as they are typed, and a line from being taken for a request.
std::string roff(std::string_view text) {
  std::string escaped = io::replace_all(io::trim(text), "\\", "\\e");
  for (const auto& [plain, special] :
       {std::pair{"-", "\\-"}, {"'", "\\(aq"}, {"`", "\\(ga"}, {"\n.", "\n\\&."}}) {
    escaped = io::replace_all(escaped, plain, special);
  }
  return escaped.starts_with('.') ? "\\&" + escaped : escaped;
}

std::string entry_of(const OptionOutline& option) {
  const std::string value = option.is_argument() || option.value.empty()
                                ? ""
                                : fmt::format(" \\fI{}\\fR", roff(option.value));
  const std::string fallback = option.fallback.empty() ? "" : "; by default " + option.fallback;
  return fmt::format(".TP\n\\fB{}\\fR{}\n{}\n", roff(io::join(option.names)), value,
                     roff(option.help + fallback));
}

// A footer indents what must keep its lines.
std::string body_of(const CommandOutline& command) {
  std::string text = roff(command.summary) + '\n';
  for (const OptionOutline& option : command.options) {
    if (command.words.size() == 1 || !io::contains(option.names, "--help"))
      text += entry_of(option);
  }
  for (const std::string_view line : io::split(command.footer, '\n')) {
    if (line.empty()) continue;
    text += fmt::format(
        fmt::runtime(line.starts_with(' ') ? ".RS 4\n.EX\n{}\n.EE\n.RE\n" : ".PP\n{}\n"),
        roff(line));
  }
  return text;
}

}  // namespace

std::string man_page(const Outline& outline) {
  std::string text = fmt::format(R"(.TH TRIPLEMILL 1 "" "triplemill {}"
.nh
.ad l
.SH NAME
triplemill \- generate RDF benchmarks, run them and rank the systems
.SH SYNOPSIS
.B triplemill
.I COMMAND
.RI [ OPTION ...]
.SH DESCRIPTION
{}.SH COMMANDS
)",
                                 version(), body_of(outline[0]));
  for (const CommandOutline& command : outline) {
    // Deeper ones, such as `slurm submit gen lubm`, repeat those above.
    if (command.words.size() == 1 || command.words.size() > 3) continue;
    io::Strings heading = command.words;
    for (const OptionOutline& option : command.options) {
      if (option.is_argument()) heading.push_back(option.names[0]);
    }
    if (!command.inner_commands.empty()) heading.push_back(io::join(command.inner_commands, "|"));
    text += fmt::format(".SS {}\n{}", roff(io::join(heading, " ")), body_of(command));
  }
  return text += closing_sections;
}

}  // namespace triplemill::jobs
