// Our zstd and gzip encoders, against the decoders of libzstd and zlib. The first byte chooses the
// kind of file, and the rest is a script of templates and text.
#include "tests/fuzz/fuzzing.hpp"
#include "tests/support/template_script.hpp"

namespace triplemill::fuzz {

void try_input(std::string_view input) {
  if (input.empty()) return;
  const int kind = input[0] & 7;
  const io::Compression compression = kind == 7 && io::is_built_in(io::Compression::gzip)
                                          ? io::Compression::gzip
                                          : io::Compression::zstd;
  expect(tests::round_trip(input.substr(1), {compression, io::Content::triple_lines, kind % 2 == 0})
             .is_right,
         "the library's decoder gives back the text");
}

}  // namespace triplemill::fuzz
