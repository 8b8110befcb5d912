// Keeps the replies for which no answers are expected, so that systems can be compared later.
//
// Each text of a query has a folder with that text and its replies. A reply is named by a hash of
// its rows that ignores their order and the spelling of values. So systems, runs and ranks that
// give the same rows share one file, and are known to agree without reading it again.
#pragma once

#include "exec/check/reply_rows.hpp"

namespace triplemill::exec {

/// Adds up the rows of one reply.
struct ReplyDigest {
  std::uint64_t rows = 0;
  std::uint64_t hash = 0;
};

/// Reads the reply to its end. Throws io::BadResults.
ReplyDigest digest_reply(const io::Path& file, io::ResultFormat format, io::QueryForm form);

/// Copies the reply into the folder, unless it is there or the query's replies take too much space.
/// Returns its name within the folder in any case.
std::string keep_reply(const io::Path& folder, const std::string& query, const io::Path& file,
                       io::ResultFormat format, const ReplyDigest& digest);

struct KeptReply {
  io::Path file;
  io::ResultFormat format;
  std::string query;
};

/// Returns nothing if the reply was not kept, or is no longer whole.
std::optional<KeptReply> find_kept_reply(const io::Path& folder, const std::string& name);

/// The part of a reply's name that stands for its query's text.
std::string_view query_of_reply(std::string_view name);
/// Equal for replies with the same rows, whatever their formats.
std::string_view rows_of_reply(std::string_view name);

}  // namespace triplemill::exec
