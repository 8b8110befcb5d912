// The workload of updates: apply one after another, and check each one's effect with queries.
//
// The data after n updates is epoch n. Readers may ask queries while an update is applied. Their
// replies have to be right for an epoch that could have held meanwhile.
#include <future>
#include <set>

#include "exec/workload/reference.hpp"
#include "exec/workload/replies.hpp"
#include "exec/workload/session.hpp"
#include "io/base/checksum.hpp"
#include "io/base/log.hpp"
#include "io/text/text_file.hpp"

namespace triplemill::exec {
namespace {

constexpr std::string_view reader_suffix = " during updates";

struct Sequence {
  std::vector<Update> updates;
  /// One more than there are updates.
  std::vector<std::vector<CheckedQuery>> by_epoch;
};

io::Strings write_updates(const std::vector<Update>& updates, const io::Path& folder) {
  io::make_folder(folder);
  io::Strings files;
  for (const Update& update : updates) {
    // Numbered, because a user's name for an update might not be safe in a system's script.
    const std::string name = fmt::format("update-{:06}.ru", files.size() + 1);
    io::File file = io::File::create(files.emplace_back(folder / name));
    io::LineWriter out([&](std::string_view bytes) { file.write(bytes); });
    update.write(out);
    out.flush();
    file.close();
  }
  return files;
}

struct Read {
  std::size_t query = 0;
  Clock::time_point began, ended;
  std::optional<SystemFailure> failure;
  Reply reply;
};

/// Clients that ask the queries in turn for as long as this object lives. Between them they ask
/// each at least once, or a system with quick updates would lack results that a slow one has.
class Readers {
 public:
  Readers(Instance& instance, const std::vector<CheckedQuery>& queries, std::size_t count,
          std::size_t first_query, double timeout_s, const io::Path& folder) {
    for (std::size_t reader = 0; reader < count; ++reader) {
      const std::size_t share = (queries.size() + count - 1) / count;
      threads_.push_back(std::async(std::launch::async, [=, this, &instance, &queries] {
        std::vector<Read> reads;
        const io::Path latest = folder / fmt::format("reader-{}", reader);
        do {
          Read& read = reads.emplace_back(
              Read{(first_query + reader * share + reads.size()) % queries.size(), Clock::now()});
          try {
            read.reply = instance.ask(queries[read.query].text, timeout_s, latest, false);
            read.ended = Clock::now();
            // Equal replies share a file.
            read.reply.file = folder / io::slug(io::checksum_of_file(latest), 30);
            exists(read.reply.file) ? void(remove(latest)) : rename(latest, read.reply.file);
          } catch (const SystemFailure& failure) {
            read.failure = failure;
          }
        } while ((!is_over_ || reads.size() < share) && !reads.back().failure);
        return reads;
      }));
    }
  }
  Readers(const Readers&) = delete;
  Readers& operator=(const Readers&) = delete;
  ~Readers() { is_over_ = true; }

  std::vector<Read> finish() {
    is_over_ = true;
    std::vector<Read> all;
    for (auto& thread : threads_) std::ranges::move(thread.get(), std::back_inserter(all));
    threads_.clear();
    return all;
  }

 private:
  std::atomic<bool> is_over_ = false;
  std::vector<std::future<std::vector<Read>>> threads_;
};

double quality_of(const Measurement& row) {
  const auto or_one = [](double fraction) { return std::isnan(fraction) ? 1 : fraction; };
  // A reply that could not be judged against one epoch may still be just that of the other.
  if (row.is_ok() && row.has("unjudged_rows") && !row.has("completeness"))
    return std::nextafter(2.0, 0.0);
  return row.is_ok() ? or_one(row.get("completeness")) + or_one(row.get("soundness")) : -1;
}

class UpdateRun {
 public:
  UpdateRun(const System& system, InstanceEnvironment environment, const Sequence& sequence,
            std::size_t readers, const RunOptions& options, RowLog rows)
      : system_(system),
        environment_(std::move(environment)),
        sequence_(sequence),
        readers_(readers),
        options_(options),
        files_(write_updates(sequence.updates, environment_.folder.parent_path() / "updates")),
        session_(system, environment_, options, std::move(rows)) {}

  Outcome run() {
    scorers_ = scorers_for(0, true);
    readers_after_ = scorers_for(0, false);
    ask_queries(0);
    for (std::size_t epoch = 1; epoch <= files_.size(); ++epoch) {
      scorers_ = scorers_for(epoch, true);
      readers_before_ = std::exchange(readers_after_, scorers_for(epoch, false));
      update(epoch);
      ask_queries(epoch);
    }
    return session_.finish();
  }

 private:
  // Readers of two systems may rightly meet different epochs, so their replies are not compared.
  [[nodiscard]] std::vector<ReplyScorer> scorers_for(std::size_t epoch, bool keeps_replies) const {
    std::vector<ReplyScorer> scorers;
    for (CheckedQuery query : sequence_.by_epoch[epoch]) {
      if (!keeps_replies) query.replies_folder.clear();
      scorers.emplace_back(expectation_for(query, system_));
    }
    return scorers;
  }

  // Null once an update has failed, since no later epoch can then be reached.
  Instance* instance_for(Measurement& row) {
    Instance* instance = has_lost_track_ ? nullptr : session_.instance();
    if (has_lost_track_) row.fail({Status::skipped, "an earlier update failed"});
    if (instance == nullptr && !has_lost_track_) row.fail(session_.cannot_load());
    return instance;
  }

  Status ask(const CheckedQuery& query, ReplyScorer& scorer, Measurement& row) {
    Instance* instance = instance_for(row);
    if (instance == nullptr) return Status::skipped;
    try {
      scorer.score(instance->ask(query.text, options_.timeout_s), row);
      return Status::ok;
    } catch (const SystemFailure& failure) {
      const SystemFailure cause = instance->diagnose(failure);
      row.fail(cause);
      if (is_costly(cause.status)) session_.recover();
      return cause.status;
    }
  }

  void ask_queries(std::size_t epoch) {
    for (std::size_t i = 0; i < scorers_.size(); ++i) {
      const CheckedQuery& query = sequence_.by_epoch[epoch][i];
      RetryPolicy& retries = retries_.try_emplace(query.name, options_).first->second;
      io::set_phase({fmt::format("{} after update {} of {}", query.name, epoch, files_.size())});
      for (std::int64_t run = 1; run <= options_.runs; ++run) {
        Measurement row{.group = query.name, .run = run};
        retries.has_given_up() ? row.fail(RetryPolicy::given_up())
                               : retries.record(ask(query, scorers_[i], row));
        session_.add(std::move(row));
        session_.check_disturbance();
      }
    }
  }

  void update(std::size_t epoch) {
    const Update& update = sequence_.updates[epoch - 1];
    Measurement row{.group = update.name, .run = ++runs_[update.name]};
    Instance* instance = instance_for(row);
    session_.begin_epoch();
    if (instance != nullptr) apply(*instance, epoch, row);
    if (row.is_ok() && !update.probe.text.empty()) probe(update.probe, row);
    session_.add(std::move(row));
  }

  void apply(Instance& instance, std::size_t epoch, Measurement& row) {
    const std::vector<CheckedQuery>& queries = sequence_.by_epoch[epoch];
    const io::Path folder = environment_.folder.parent_path() / "replies";
    make_empty_folder(folder);
    io::set_phase({fmt::format("update {} of {}", epoch, files_.size()), row.group});
    std::optional<SystemFailure> failure;
    Readers readers(instance, queries, readers_, epoch - 1, options_.timeout_s, folder);
    const auto began = Clock::now();
    try {
      instance.update({files_[epoch - 1]}, in_seconds(options_.timeout_s));
    } catch (const SystemFailure& thrown) {
      failure = thrown;
    }
    const auto ended = Clock::now();
    std::vector<Read> reads = readers.finish();

    bool needs_recovery = false;
    for (Read& read : reads) {
      Measurement scored{.group = queries[read.query].name + std::string(reader_suffix)};
      if (read.failure) {
        const SystemFailure cause = instance.diagnose(*read.failure);
        scored.fail(cause);
        needs_recovery = needs_recovery || is_costly(cause.status);
      } else {
        scored = score(read, read.began < ended || failure, read.ended > began, scored);
      }
      scored.run = ++runs_[scored.group];
      session_.add(std::move(scored));
    }
    if (failure) {
      row.fail(instance.diagnose(*failure));
      has_lost_track_ = true;
      return;
    }
    row.set("time_ms", ms_between(began, ended));
    row.set("update_ms", row.get("time_ms"));
    environment_.updates.push_back(files_[epoch - 1]);
    if (needs_recovery) session_.recover();
  }

  // The reply gets the scores of the epoch that it fits best.
  Measurement score(const Read& read, bool may_be_before, bool may_be_after,
                    const Measurement& blank) {
    const auto against = [&](ReplyScorer& scorer) {
      Measurement row = blank;
      try {
        scorer.score(read.reply, row);
      } catch (const SystemFailure& failure) {
        row.fail(failure);
      }

      return row;
    };
    Measurement best = against((may_be_after ? readers_after_ : readers_before_)[read.query]);
    if (may_be_before && may_be_after && quality_of(best) < 2) {
      Measurement other = against(readers_before_[read.query]);
      if (quality_of(other) > quality_of(best)) best = std::move(other);
    }
    return best;
  }

  // The update's row gets the probe's scores, so a system that drops it does not win by its time.
  void probe(const CheckedQuery& query, Measurement& row) {
    Measurement found;
    ReplyScorer scorer(query.expectation);
    ask(query, scorer, found);
    if (!found.is_ok()) {
      row.values.clear();
      row.status = found.status;
      row.message = "the query that checks its effect failed: " + found.message;
      return;
    }
    row.set("completeness", found.get("completeness"));
    row.set("soundness", found.get("soundness"));
    row.answers_from = found.answers_from;
    if (found.is_wrong())
      row.message = "the system accepted the update, but a query does not show its effect";
  }

  const System& system_;
  InstanceEnvironment environment_;
  const Sequence& sequence_;
  std::size_t readers_;
  const RunOptions& options_;
  io::Strings files_;
  Session session_;
  /// One for each query in the latest epoch. Readers have their own, also for the epoch before.
  std::vector<ReplyScorer> scorers_, readers_after_, readers_before_;
  /// These two are by the group.
  std::map<std::string, std::int64_t> runs_;
  std::map<std::string, RetryPolicy> retries_;
  bool has_lost_track_ = false;
};

std::vector<io::Path> update_files_at(const io::Path& place) {
  if (!is_directory(place)) return {place};
  std::set<io::Path> files;
  for (const auto& entry : std::filesystem::directory_iterator(place)) {
    const bool is_hidden = entry.path().filename().native().starts_with('.');
    if (!is_hidden && io::contains(io::Strings{".ru", ".rq", ".sparql"},
                                   io::lower_case(entry.path().extension().string())))
      files.insert(entry.path());
  }
  if (files.empty())
    io::refuse("{} has no .ru, .rq or .sparql file; add the updates", place.string());
  return {files.begin(), files.end()};
}

class Updates final : public Workload {
 public:
  explicit Updates(const io::TomlNode& table) {
    table.allow_only({"unit", "sizes", "count", "files", "readers"});
    if (const auto* n = table.find("readers")) readers_ = n->integer(0, 256);
    if (const auto* files = table.find("files")) {
      for (const char* key : {"unit", "sizes", "count"}) {
        if (const auto* misfit = table.find(key))
          misfit->refuse("'{}' is for the suite's updates, and 'files' for your own; remove one",
                         key);
      }
      read_files(*files);
      return;
    }
    if (const auto* unit = table.find("unit")) unit_ = unit->choice({"department", "university"});
    if (const auto* n = table.find("count")) count_ = n->integer(1, 1000);
    if (const auto* sizes = table.find("sizes")) {
      sizes_.clear();
      for (const io::TomlNode& size : sizes->elements()) sizes_.push_back(size.integer(1, 10'000));
      if (sizes_.empty()) sizes->refuse("give a size, or remove 'sizes'");
    }
  }

  [[nodiscard]] std::string_view missing_table(const System& system) const override {
    return system.answers_queries() && system.update.empty() ? "update"
                                                             : Workload::missing_table(system);
  }

  void check_system(const System& system) const override {
    if (readers_ > 0 && !system.query.step.command.empty())
      io::refuse(
          "{} answers through a command, which serves one client; leave it out, or remove "
          "'readers'",
          system.name);
  }

  void check_reference(const System& reference) const override {
    if (reference.is_external())
      io::refuse(
          "the reference is started anew for each update, which {} cannot be; choose one that "
          "triplemill starts",
          reference.name);
  }

  void check_dataset(const DatasetTraits& dataset) const override {
    if (dataset.changes) io::refuse("[updates] do not go with epochs; remove one");
    if (own_.empty() && !dataset.has_variations)
      io::refuse("only LUBM has updates of its own; name yours with 'files' under [updates]");
    if (own_.empty()) return;
    for (const std::string& name : dataset.query_names()) {
      if (io::find_named(own_, name) != nullptr)
        io::refuse("a query and an update are both named '{}'; rename one", name);
    }
  }

  void set_defaults(RunOptions& options, const io::Measure& /*metric*/) const override {
    options.runs = 1;
  }
  [[nodiscard]] bool has_epochs() const override { return true; }

  [[nodiscard]] std::map<std::string, std::string> settings() const override {
    io::Strings updates;
    for (const OwnUpdate& update : own_)
      updates.push_back(update.name + ' ' + io::checksum(update.text));
    if (!own_.empty())
      return {{"updates.files", io::join(updates, "\n")},
              {"updates.readers", std::to_string(readers_)}};
    for (const std::uint64_t size : sizes_) updates.push_back(std::to_string(size));
    return {{"updates.unit", unit_},
            {"updates.sizes", io::join(updates)},
            {"updates.count", std::to_string(count_)},
            {"updates.readers", std::to_string(readers_)}};
  }

  [[nodiscard]] Runner prepare(ScenarioData& data, const RunOptions& options,
                               const Reference* reference) const override {
    Sequence sequence{own_.empty() ? data.updates(unit_, sizes_, count_) : own_updates()};
    sequence.by_epoch.assign(sequence.updates.size() + 1, data.queries());
    data.derive_answers(0, sequence.by_epoch[0]);
    for (std::size_t i = 0; i < sequence.updates.size(); ++i)
      sequence.updates[i].adjust(sequence.by_epoch[i + 1]);
    if (reference != nullptr) {
      ask_reference(*reference, data, sequence);
    } else if (!own_.empty()) {
      io::warn(
          "answers after your updates are not scored, and only compared between the systems: {}",
          lacks_reference);
    }
    return [&, sequence = std::move(sequence)](const System& system) {
      InstanceEnvironment environment = data.stage(system, 0).environment;
      environment.gets_updates = true;
      return UpdateRun(system, std::move(environment), sequence, readers_, options, data.row_log())
          .run();
    };
  }

  [[nodiscard]] std::string summary(std::span<const Measurement> rows) const override {
    return io::replace_all(
        io::replace_all(Workload::summary(rows), " queries", " queries and updates"), " query ",
        " query or update ");
  }

 private:
  struct OwnUpdate {
    std::string name;
    std::string text;
  };

  void read_files(const io::TomlNode& places) {
    for (const io::TomlNode& place : places.elements()) {
      place.placing_errors([&] {
        for (const io::Path& file : update_files_at(place.path())) {
          own_.push_back(
              {io::excerpt(file.stem().string()), io::read_text(file, io::limits::data_file)});
          if (io::trim(own_.back().text).empty())
            io::refuse("{} is empty; remove it", file.string());
          if (io::kind_of_group(own_.back().name) != io::RowKind::run)
            own_.back().name = file.filename();
        }
      });
    }
    if (own_.empty()) places.refuse("name a file, or remove 'files'");
  }

  [[nodiscard]] std::vector<Update> own_updates() const {
    std::vector<Update> updates;
    updates.reserve(own_.size());
    for (const OwnUpdate& own : own_) {
      updates.push_back({.name = own.name,
                         .write = [&own](io::LineWriter& out) { out.line(io::Text{own.text}); },
                         .adjust =
                             [](std::vector<CheckedQuery>& queries) {
                               for (CheckedQuery& query : queries) query.expectation = {};
                             }});
    }
    return updates;
  }

  static void ask_reference(Reference reference, ScenarioData& data, Sequence& sequence) {
    const io::Path folder = reference.folder;
    const io::Strings files = write_updates(sequence.updates, folder / "updates");
    take_reference_answers(reference, data, 0, sequence.by_epoch[0]);
    // Each epoch's replies are kept under a name that stands for all updates up to it.
    io::RunningChecksum so_far;
    for (std::size_t i = 0; i < files.size(); ++i) {
      so_far.add(io::checksum_of_file(files[i]));
      reference.folder = folder / io::slug(so_far.text(), 30);
      reference.updates.push_back(files[i]);
      io::make_folder(reference.folder);
      take_reference_answers(reference, data, 0, sequence.by_epoch[i + 1]);
    }
  }

  std::string unit_ = "department";
  std::vector<std::uint64_t> sizes_{1};
  std::uint64_t count_ = 3;
  std::size_t readers_ = 0;
  std::vector<OwnUpdate> own_;
};

}  // namespace

WorkloadType updates_workload() {
  return {.name = "updates",
          .description = "a study with [updates]",
          .keys = {"updates", "runs", "ontology", "query_files"},
          .is_chosen = [](const io::TomlNode& study,
                          const DatasetTraits&) { return study.find("updates") != nullptr; },
          .read = [](const io::TomlNode& study) -> std::unique_ptr<Workload> {
            return std::make_unique<Updates>(study.require("updates"));
          },
          .group_noun = "operation",
          .groups_noun = "operations"};
}

}  // namespace triplemill::exec
