#include "jobs/ranks/channel.hpp"

#include <boost/mpi/communicator.hpp>
#include <boost/mpi/environment.hpp>
#include <nlohmann/json.hpp>

#include <climits>
#include <cstdio>
#include <cstdlib>
#include <exception>
#include <future>
#include <list>
#include <thread>

#include "io/base/error.hpp"
#include "io/base/strings.hpp"
#include "jobs/ranks/launcher.hpp"

#ifdef __SANITIZE_ADDRESS__
// Open MPI leaks from plug-ins that it has unloaded by the end, so no suppression can name them.
extern "C" int __lsan_is_turned_off() { return boost::mpi::environment::initialized() ? 1 : 0; }
#endif

namespace triplemill::jobs {
namespace {

namespace mpi = boost::mpi;

// The tags of messages.
constexpr int as_msgpack = 0;
constexpr int as_plain_bytes = 1;

// Boost.MPI 1.74 has no call for this.
std::string library_version() {
  std::string text(MPI_MAX_LIBRARY_VERSION_STRING, '\0');
  int length = 0;
  MPI_Get_library_version(text.data(), &length);
  return text.substr(0, text.find('\0'));
}

std::string launching_advice() {
  const std::string plugin = mpi_library().srun_plugin;
  return fmt::format("use its mpirun, or srun {}",
                     plugin.empty() ? "with the right --mpi" : "--mpi=" + plugin);
}

}  // namespace

struct Channel::Connection {
  struct Sending {
    Packed message;
    mpi::request request;
  };

  mpi::environment environment{mpi::threading::funneled, /*abort_on_exception=*/false};
  mpi::communicator world;
  /// Oldest first. Each keeps its message's bytes alive.
  std::list<Sending> outbox;
};

// MPICH 4.0 with UCX hangs in MPI_Finalize if one rank closes its connections before another has
// begun to. Starting together makes that rare. The work is done, so a rank that hangs can just end.
void Channel::finalize_together() {
  connection_->world.barrier();
  std::this_thread::sleep_for(std::chrono::milliseconds(20));
  std::promise<void> finalized;
  const std::jthread watchdog([status = exit_status_, done = finalized.get_future()] {
    if (done.wait_for(std::chrono::seconds(10)) == std::future_status::timeout) std::_Exit(status);
  });
  connection_.reset();
  finalized.set_value();
}

Channel::Channel(bool wants_other_ranks) {
  const Launch launch = read_launch();
  if (launch.size == 1) return;
  if (!wants_other_ranks || !launch.offers_mpi) {
    if (launch.rank > 0) std::exit(0);  // The first speaks for all.
    if (!wants_other_ranks) return;
    io::refuse("srun started {} tasks without MPI, and this program has {}; {}",
               launch.size.value_or(0), mpi_version_text(), launching_advice());
  }
  // On one node, Open MPI's search for interconnects is most of its start-up time.
  if (is_open_mpi_on_one_node()) setenv("OMPI_MCA_pml", "ob1", 0);
  connection_ = std::make_unique<Connection>();
  rank_ = connection_->world.rank();
  size_ = connection_->world.size();
  // Under a launcher of another MPI, each process takes itself for the only one.
  if (size_ == 1 && (launch.size > 1 || launch.rank > 0)) {
    connection_.reset();
    if (launch.size && launch.rank > 0) std::exit(0);
    io::refuse("the launcher does not fit this program's {}; {}", mpi_version_text(),
               launching_advice());
  }
  if (mpi::environment::thread_level() < mpi::threading::funneled) {
    io::fail("{} does not allow a second thread; use an MPI that does", mpi_version_text());
  }
}

Channel::~Channel() {
  try {
    if (std::uncaught_exceptions() == 0) {
      while (is_sending()) std::this_thread::sleep_for(std::chrono::microseconds(100));
      if (connection_ && !mpi_library().is_open_mpi) finalize_together();
      return;
    }
  } catch (const std::exception& error) {
    std::fprintf(stderr, "triplemill: %s\n", error.what());
  }
  // After an error of our own, finalizing MPI would wait for ranks that are waiting for us. So the
  // environment is never destroyed, and the launcher ends the other ranks.
  std::ignore = connection_.release();
}

Channel::Packed Channel::pack(const io::Json& message) {
  // MessagePack's reader takes bytes one by one, into memory that it keeps growing.
  std::vector<std::uint8_t> bytes = message.is_binary()
                                        ? std::vector<std::uint8_t>(message.get_binary())
                                        : io::Json::to_msgpack(message);
  if (bytes.size() > INT_MAX) {
    io::fail("a task of {} bytes is too large for MPI; run this command on one rank", bytes.size());
  }
  return {std::make_shared<const std::vector<std::uint8_t>>(std::move(bytes)),
          message.is_binary() ? as_plain_bytes : as_msgpack};
}

void Channel::send_packed(int to, Packed message) {
  const std::vector<std::uint8_t>& bytes = *message.bytes;
  // An array of bytes goes as one message. A serialized object would go as two, and be copied for
  // each rank that gets it.
  mpi::request request =
      connection_->world.isend(to, message.tag, bytes.data(), static_cast<int>(bytes.size()));
  connection_->outbox.push_back({std::move(message), std::move(request)});
}

bool Channel::receive(int& from, io::Json& message) {
  if (!connection_) return false;
  const mpi::communicator& world = connection_->world;
  boost::optional<mpi::status> status = world.iprobe();
  // Open MPI looks at what has come only after a probe has found nothing.
  if (!status) status = world.iprobe();
  if (!status) return false;
  const int size = status->count<std::uint8_t>().value();
  std::vector<std::uint8_t> bytes(size);
  from = status->source();
  world.recv(from, status->tag(), bytes.data(), size);
  message = status->tag() == as_plain_bytes ? io::Json::binary(std::move(bytes))
                                            : io::Json::from_msgpack(bytes);
  return true;
}

bool Channel::is_sending() {
  if (!connection_) return false;
  // Only the oldest is tested, so that a call costs the same with thousands on their way.
  for (auto& outbox = connection_->outbox; !outbox.empty(); outbox.pop_front()) {
    if (!outbox.front().request.test()) return true;
  }
  return false;
}

std::string mpi_version_text() {
  const std::string text = library_version();
  std::string name = io::excerpt(text.substr(0, text.find_first_of(",\n")));
  // MPICH sets out a table.
  if (!name.starts_with("MPICH Version:")) return name;
  return fmt::format("MPICH {}", io::trim(io::split(name, ':')[1]));
}

MpiLibrary mpi_library() {
  const std::string text = io::lower_case(library_version());
  const auto has = [&](std::string_view part) { return text.find(part) != std::string::npos; };
#ifdef OPEN_MPI
  constexpr bool is_open_mpi = true;
#else
  constexpr bool is_open_mpi = false;
#endif
  if (is_open_mpi) return {"pmix", true};
  // Cray's clusters have their own plugin as the default.
  if (has("cray")) return {"", false};
  // MPICH tells how it was configured.
  const bool has_pmix = (has("--with-pmix") && !has("--with-pmix=no")) || has("--with-pmi=pmix");
  return {has_pmix ? "pmix" : "pmi2", false};
}

}  // namespace triplemill::jobs
