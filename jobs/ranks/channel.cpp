#include "jobs/ranks/channel.hpp"

#include <mpi.h>
#include <nlohmann/json.hpp>

#include <climits>
#include <cstdlib>
#include <exception>
#include <list>
#include <thread>

#include "io/base/error.hpp"
#include "io/base/strings.hpp"

#ifdef __SANITIZE_ADDRESS__
// Open MPI leaks from plug-ins that it has unloaded by the end, so no suppression can name them.
extern "C" int __lsan_is_turned_off() {
  int has_started = 0;
  MPI_Initialized(&has_started);
  return has_started;
}
#endif

namespace triplemill::jobs {
namespace {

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

struct Channel::Outbox {
  struct Letter {
    Packed message;
    MPI_Request request = MPI_REQUEST_NULL;
  };

  std::list<Letter> letters;
};

Channel::Channel() {
  if (!has_several_ranks()) return;
  skip_interconnects_on_one_node();
  int provided = 0;
  MPI_Init_thread(nullptr, nullptr, MPI_THREAD_FUNNELED, &provided);
  MPI_Comm_rank(MPI_COMM_WORLD, &rank_);
  MPI_Comm_size(MPI_COMM_WORLD, &size_);
  // Under a launcher of another MPI, each process takes itself for the only one.
  if (size_ == 1 && number_in("PMI_SIZE") > 1) {
    MPI_Finalize();
    if (number_in("PMI_RANK") > 0) std::exit(0);
    io::refuse("the launcher does not fit this program's {}; use its mpirun, or srun --mpi=pmix",
               mpi_version_text());
  }
  if (provided < MPI_THREAD_FUNNELED) {
    io::fail("{} does not allow a second thread; use an MPI that does", mpi_version_text());
  }
  outbox_ = std::make_unique<Outbox>();
}

Channel::~Channel() {
  // After an error of our own, MPI_Finalize would wait for ranks that are waiting for us. Without
  // it, the launcher ends them.
  if (!outbox_ || std::uncaught_exceptions() > 0) return;
  while (is_sending()) std::this_thread::sleep_for(std::chrono::microseconds(100));
  MPI_Finalize();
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
  Outbox::Letter& letter = outbox_->letters.emplace_back(Outbox::Letter{std::move(message)});
  const auto& [bytes, tag] = letter.message;
  MPI_Isend(bytes->data(), static_cast<int>(bytes->size()), MPI_BYTE, to, tag, MPI_COMM_WORLD,
            &letter.request);
}

bool Channel::receive(int& from, io::Json& message) {
  if (!outbox_) return false;
  int is_there = 0;
  MPI_Status status;
  // Open MPI looks at what has come only after a probe has found nothing.
  for (int probe = 0; probe < 2 && is_there == 0; ++probe) {
    MPI_Iprobe(MPI_ANY_SOURCE, MPI_ANY_TAG, MPI_COMM_WORLD, &is_there, &status);
  }
  if (is_there == 0) return false;
  int size = 0;
  MPI_Get_count(&status, MPI_BYTE, &size);
  std::vector<std::uint8_t> bytes(size);
  from = status.MPI_SOURCE;
  MPI_Recv(bytes.data(), size, MPI_BYTE, from, status.MPI_TAG, MPI_COMM_WORLD, MPI_STATUS_IGNORE);
  message = status.MPI_TAG == as_plain_bytes ? io::Json::binary(std::move(bytes))
                                             : io::Json::from_msgpack(bytes);
  return true;
}

bool Channel::is_sending() {
  if (!outbox_) return false;
  // Only the oldest is tested, so that a call costs the same with thousands on their way.
  for (auto& letters = outbox_->letters; !letters.empty(); letters.pop_front()) {
    int is_sent = 0;
    MPI_Test(&letters.front().request, &is_sent, MPI_STATUS_IGNORE);
    if (is_sent == 0) return true;
  }
  return false;
}

std::string mpi_version_text() {
  std::string text(MPI_MAX_LIBRARY_VERSION_STRING, '\0');
  int length = 0;
  MPI_Get_library_version(text.data(), &length);
  return io::excerpt(text.substr(0, text.find_first_of(std::string_view(",\n\0", 3))));
}

}  // namespace triplemill::jobs
