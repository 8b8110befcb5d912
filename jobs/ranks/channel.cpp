#include "jobs/ranks/channel.hpp"

#include <boost/mpi/communicator.hpp>
#include <boost/mpi/environment.hpp>
#include <nlohmann/json.hpp>

#include <climits>
#include <cstdio>
#include <cstdlib>
#include <exception>
#include <list>
#include <thread>

#include "io/base/error.hpp"
#include "io/base/strings.hpp"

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

std::optional<std::int64_t> number_in(const char* variable) {
  const char* value = std::getenv(variable);
  return value == nullptr ? std::nullopt : io::parse_integer(value);
}

bool has_several_ranks() {
  for (const char* variable : {"OMPI_COMM_WORLD_SIZE", "PMI_SIZE"}) {
    if (const auto size = number_in(variable)) return *size > 1;
  }
  const bool has_pmix = number_in("PMIX_RANK").has_value();
  const auto tasks = number_in("SLURM_STEP_NUM_TASKS");
  if (!tasks) return has_pmix;
  if (*tasks > 1 && !has_pmix) {
    if (number_in("SLURM_PROCID") != 0) std::exit(0);  // The first task speaks for all.
    io::refuse("srun started {} tasks without MPI; use srun --mpi=pmix, or mpirun", *tasks);
  }
  return *tasks > 1;
}

// On one node, Open MPI's search for interconnects is most of its start-up time.
void skip_interconnects_on_one_node() {
  const auto size = number_in("OMPI_COMM_WORLD_SIZE");
  if (size && size == number_in("OMPI_COMM_WORLD_LOCAL_SIZE")) setenv("OMPI_MCA_pml", "ob1", 0);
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

Channel::Channel() {
  if (!has_several_ranks()) return;
  skip_interconnects_on_one_node();
  connection_ = std::make_unique<Connection>();
  rank_ = connection_->world.rank();
  size_ = connection_->world.size();
  // Under a launcher of another MPI, each process takes itself for the only one.
  if (size_ == 1 && number_in("PMI_SIZE") > 1) {
    connection_.reset();
    if (number_in("PMI_RANK") > 0) std::exit(0);
    io::refuse("the launcher does not fit this program's {}; use its mpirun, or srun --mpi=pmix",
               mpi_version_text());
  }
  if (mpi::environment::thread_level() < mpi::threading::funneled) {
    io::fail("{} does not allow a second thread; use an MPI that does", mpi_version_text());
  }
}

Channel::~Channel() {
  try {
    if (std::uncaught_exceptions() == 0) {
      while (is_sending()) std::this_thread::sleep_for(std::chrono::microseconds(100));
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

// Boost.MPI 1.74 has no call for this.
std::string mpi_version_text() {
  std::string text(MPI_MAX_LIBRARY_VERSION_STRING, '\0');
  int length = 0;
  MPI_Get_library_version(text.data(), &length);
  return io::excerpt(text.substr(0, text.find_first_of(std::string_view(",\n\0", 3))));
}

}  // namespace triplemill::jobs
