// The main function of a benchmark that takes one path and runs on a scheduler of ranks.
#pragma once

#include <cstdio>

#include "io/base/file.hpp"
#include "jobs/ranks/scheduler.hpp"

namespace triplemill::jobs {

inline int on_ranks(int argc, char** argv, void (*benchmark)(Scheduler&, const io::Path&)) try {
  if (argc != 2) return 2;
  Channel channel;
  if (channel.rank() > 0) {
    serve(channel);
    return 0;
  }
  Scheduler scheduler(channel);
  benchmark(scheduler, argv[1]);
  scheduler.dismiss();
  return 0;
} catch (const std::exception& error) {
  std::fprintf(stderr, "%s\n", error.what());
  return 1;
}

}  // namespace triplemill::jobs
