// An MPI program, each of whose processes runs a shell command.
#include <mpi.h>

#include <cstdlib>

int main(int count, char** words) {
  MPI_Init(nullptr, nullptr);
  const int status = count == 2 ? std::system(words[1]) : 1;
  MPI_Finalize();
  return status == 0 ? 0 : 1;
}
