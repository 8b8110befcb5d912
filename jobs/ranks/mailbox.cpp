#include "jobs/ranks/mailbox.hpp"

#include <nlohmann/json.hpp>

#include <condition_variable>
#include <deque>
#include <map>
#include <mutex>

namespace triplemill::jobs {
namespace {

struct Mailbox {
  std::mutex mutex;
  std::condition_variable has_letter;
  std::map<Topic, std::deque<io::Json>> letters;
  std::function<void(io::Json)> post;
};

Mailbox& mailbox() {
  static Mailbox box;
  return box;
}

}  // namespace

void send_letter(int to, Topic topic, io::Json body) {
  Mailbox& box = mailbox();
  const std::scoped_lock lock(box.mutex);
  box.post({{"to", to}, {"topic", topic}, {"letter", std::move(body)}});
}

io::Json next_letter(Topic topic, std::chrono::milliseconds patience) {
  Mailbox& box = mailbox();
  std::unique_lock lock(box.mutex);
  std::deque<io::Json>& letters = box.letters[topic];
  if (!box.has_letter.wait_for(lock, patience, [&] { return !letters.empty(); })) return nullptr;
  io::Json body = std::move(letters.front());
  letters.pop_front();
  return body;
}

void set_letter_post(std::function<void(io::Json)> post) {
  const std::scoped_lock lock(mailbox().mutex);
  mailbox().post = std::move(post);
}

bool is_letter(const io::Json& message) { return message.contains("letter"); }

int addressee_of(const io::Json& letter) { return letter["to"]; }

void deliver_letter(const io::Json& letter) {
  Mailbox& box = mailbox();
  const std::scoped_lock lock(box.mutex);
  box.letters[letter["topic"].get<Topic>()].push_back(letter["letter"]);
  box.has_letter.notify_all();
}

}  // namespace triplemill::jobs
