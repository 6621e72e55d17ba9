// The only file that includes MPI. A failed call aborts the job, by MPI's default.
#include "program/cluster.hpp"

#ifdef RECKON_HAS_MPI
#include <mpi.h>

#include <climits>
#include <list>
#include <vector>

#include "cli/values.hpp"

namespace reckon {
namespace {

class Mpi final : public Cluster {
 public:
  Mpi(int own, int all) : Cluster(own, all), inboxes_(all) {
    MPI_Comm machine = MPI_COMM_NULL;
    MPI_Comm_split_type(MPI_COMM_WORLD, MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &machine);
    MPI_Comm_size(machine, &neighbours_);
    MPI_Comm_free(&machine);
  }

  void send_to_others(std::string message) override {
    if (message.size() > INT_MAX) throw std::runtime_error("a result is too large to send");
    Transfer& transfer = outbox_.emplace_back(Transfer{std::move(message), {}});
    for (int process = 0; process < count; ++process) {
      if (process == index) continue;
      MPI_Isend(transfer.bytes.data(), static_cast<int>(transfer.bytes.size()), MPI_BYTE, process,
                0, MPI_COMM_WORLD, &transfer.requests.emplace_back());
    }
    make_progress();
  }

  const std::string* front(int process) override {
    std::list<Transfer>& inbox = inboxes_[process];
    if (inbox.empty() || !inbox.front().is_done()) make_progress();
    return !inbox.empty() && inbox.front().is_done() ? &inbox.front().bytes : nullptr;
  }

  void pop(int process) override { inboxes_[process].pop_front(); }

 private:
  struct Transfer {
    std::string bytes;
    std::vector<MPI_Request> requests;

    bool is_done() {
      int done = 0;
      MPI_Testall(static_cast<int>(requests.size()), requests.data(), &done, MPI_STATUSES_IGNORE);
      return done != 0;
    }
  };

  // A blocking receive of a long message would wait for its sender to finish a batch.
  void make_progress() {
    while (!outbox_.empty() && outbox_.front().is_done()) outbox_.pop_front();
    while (true) {
      int found = 0;
      MPI_Message message = MPI_MESSAGE_NULL;
      MPI_Status status;
      MPI_Improbe(MPI_ANY_SOURCE, 0, MPI_COMM_WORLD, &found, &message, &status);
      if (found == 0) return;
      int size = 0;
      MPI_Get_count(&status, MPI_BYTE, &size);
      Transfer& transfer = inboxes_[status.MPI_SOURCE].emplace_back();
      transfer.bytes.resize(size);
      MPI_Imrecv(transfer.bytes.data(), size, MPI_BYTE, &message,
                 &transfer.requests.emplace_back());
    }
  }

  [[nodiscard]] int processes_on_this_machine() const override { return neighbours_; }

  void close() override {
    while (!outbox_.empty()) make_progress();
    MPI_Finalize();
  }

  void abort(int status) override { MPI_Abort(MPI_COMM_WORLD, status); }

  int neighbours_ = 1;
  std::list<Transfer> outbox_;
  std::vector<std::list<Transfer>> inboxes_;
};

// Open MPI does only with a part that few builds have. Without it, MPI_Init may end the process.
bool speaks_pmi() {
#ifdef OPEN_MPI
  int found = 0;
  if (MPI_T_init_thread(MPI_THREAD_SINGLE, &found) != MPI_SUCCESS) return true;
  const auto has = [&](const char* part) {
    return MPI_T_category_get_index(part, &found) == MPI_SUCCESS;
  };
  const bool speaks = has("opal_pmix_s1") || has("opal_pmix_s2") || has("opal_pmix_cray") ||
                      (has("opal_pmix_flux") && !environment("FLUX_JOB_ID").empty());
  MPI_T_finalize();
  return speaks;
#else
  return true;
#endif
}

}  // namespace

std::unique_ptr<Cluster> Cluster::start_mpi(LaunchProtocol protocol) {
  if (protocol == LaunchProtocol::pmi && !speaks_pmi()) return nullptr;
  int provided = 0;
  MPI_Init_thread(nullptr, nullptr, MPI_THREAD_SERIALIZED, &provided);
  if (provided < MPI_THREAD_SERIALIZED) throw std::runtime_error("this MPI does not allow threads");
  int own = 0;
  int all = 0;
  MPI_Comm_rank(MPI_COMM_WORLD, &own);
  MPI_Comm_size(MPI_COMM_WORLD, &all);
  return std::make_unique<Mpi>(own, all);
}

}  // namespace reckon
#else
#include "reckon/errors.hpp"

std::unique_ptr<reckon::Cluster> reckon::Cluster::start_mpi(LaunchProtocol /*protocol*/) {
  throw UsageError("this build has no MPI; set RECKON_MPI=off for each process to run by itself");
}
#endif
