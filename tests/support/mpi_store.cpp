// An MPI program as a system. Each rank finds the undergraduates in its node's store/data.nt, and
// the first prints all of them. The others also use a known amount of CPU time.
#include <mpi.h>

#include <ctime>
#include <fstream>
#include <iostream>
#include <string>

int main(int argc, char** argv) {
  MPI_Init(&argc, &argv);
  int rank = 0;
  int size = 0;
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  MPI_Comm_size(MPI_COMM_WORLD, &size);
  std::string rows;
  std::ifstream data("store/data.nt");
  for (std::string line; std::getline(data, line);) {
    if (line.find("#type> ") != std::string::npos &&
        line.find("#UndergraduateStudent> .") != std::string::npos)
      rows += line.substr(0, line.find(' ')) + '\n';
  }
  if (rank > 0) {
    while (std::clock() < CLOCKS_PER_SEC) {
    }
    MPI_Send(rows.data(), static_cast<int>(rows.size()), MPI_CHAR, 0, 0, MPI_COMM_WORLD);
  } else {
    std::cout << "?X\n" << rows;
    for (int other = 1; other < size; ++other) {
      MPI_Status status;
      int length = 0;
      for (int has_come = 0; has_come == 0;) {
        // Waiting inside MPI would use CPU time, which the test wants to see only on the others.
        const timespec pause{0, 10'000'000};
        nanosleep(&pause, nullptr);
        MPI_Iprobe(other, 0, MPI_COMM_WORLD, &has_come, &status);
      }
      MPI_Get_count(&status, MPI_CHAR, &length);
      rows.resize(length);
      MPI_Recv(rows.data(), length, MPI_CHAR, other, 0, MPI_COMM_WORLD, MPI_STATUS_IGNORE);
      std::cout << rows;
    }
  }
  // MPICH 4.0 with UCX hangs unless its ranks end together.
  MPI_Barrier(MPI_COMM_WORLD);
  const timespec moment{0, 200'000'000};
  nanosleep(&moment, nullptr);
  MPI_Finalize();
}
