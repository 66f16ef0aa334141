// The processes that share one job.
#pragma once

#include <memory>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace cavistat {

/// This base class is a process on its own.
class Ranks {
 public:
  Ranks() = default;
  Ranks(const Ranks&) = delete;
  Ranks& operator=(const Ranks&) = delete;
  virtual ~Ranks() = default;

  [[nodiscard]] virtual int rank() const { return 0; }
  [[nodiscard]] virtual int size() const { return 1; }
  /// The rank among the processes on this machine.
  [[nodiscard]] virtual int local_rank() const { return 0; }
  /// Every rank's bytes, in rank order, on every rank. All ranks must call it.
  virtual std::vector<std::string> all_gather(const std::string& bytes) { return {bytes}; }
  /// Ends the other ranks after a failure on this one, so that none waits for ever.
  virtual void abort(int /*exit_status*/) {}
};

/// The ranks that mpirun or srun started with this process. Without a launcher, or with CAVISTAT_MPI=0 in the
/// environment, MPI is not even loaded. Throws Error if there are other ranks and they cannot be reached.
std::shared_ptr<Ranks> launched_ranks();

/// This process's rank, found without MPI. It is 0 unless a launcher started this very process: one that merely
/// inherits a launcher's variables, from a job's script or shell, has work of its own.
int rank_from_launcher();

/// Throws UsageError on every rank, naming the first line that differs, unless all give the same `settings`.
/// All ranks must call it.
void require_agreement(Ranks& ranks, const std::string& settings);

/// Where two lists of settings part. A list that has ended gives an empty line.
std::pair<std::string, std::string> first_different_lines(std::string_view one, std::string_view other);

}  // namespace cavistat
