// Letters between the tasks of ranks that work together.
//
// A letter travels through rank 0, in line with the replies to tasks. So none is still on its way
// when the ranks are dismissed. Each of its two hops takes at most the scheduler's longest pause.
#pragma once

#include <chrono>
#include <functional>

#include "io/text/json.hpp"

namespace triplemill::jobs {

/// Each topic has a queue of its own, so that two threads of a task can wait for letters.
enum class Topic { orders, replies, shell };

/// Any thread of a task may call these two.
void send_letter(int to, Topic topic, io::Json body);
/// Null if none comes in time.
io::Json next_letter(Topic topic, std::chrono::milliseconds patience);

// The rest is for the scheduler.
/// `post` passes a letter to the rank's first thread.
void set_letter_post(std::function<void(io::Json)> post);
bool is_letter(const io::Json& message);
int addressee_of(const io::Json& letter);
void deliver_letter(const io::Json& letter);

}  // namespace triplemill::jobs
