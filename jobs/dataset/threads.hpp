// Lets a lone process do on its threads what would otherwise take ranks.
#pragma once

#include "jobs/ranks/scheduler.hpp"

namespace triplemill::jobs {

/// The processors that this process may use, within what Slurm has given its task.
int usable_processors();

/// Like `Scheduler::run`, with a thread for each rank. Each makes a worker for itself. The source
/// is called by one thread at a time, and a thread ends once it gets no task. After an error a stop
/// is requested, which the workers have to heed.
void run_on_threads(int threads, const std::function<Worker()>& make_worker,
                    const TaskSource& source);

}  // namespace triplemill::jobs
