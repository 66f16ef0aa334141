// For tests of jobs that are stopped, run twice or run on several ranks.
#pragma once

#include <filesystem>
#include <functional>
#include <map>
#include <string>
#include <string_view>
#include <vector>

#include "tests/support/program.hpp"

namespace cavistat::test::jobs {

using Words = std::vector<std::string>;

Words operator+(Words first, const Words& second);

/// The program with the blank-separated words of `line`, started in `folder` and by `prefix`.
Words in_folder(const ScratchFolder& folder, std::string_view line, const Words& prefix = {});
Outcome run_in(const ScratchFolder& folder, std::string_view line, const Words& prefix = {});

/// Every file by its path from `folder`, hidden ones too.
std::map<std::string, std::string> contents_of(const std::filesystem::path& folder);

/// To a writer, a limit on the size of files is a full disk, and it needs no privilege to set.
Words with_room_for(std::size_t bytes);

bool has_mpi();
/// mpirun, without a number of ranks.
Words launcher();
/// One rank for each line, in `folder`.
Outcome run_ranks(const ScratchFolder& folder, const Words& lines);

/// Throws if that takes a minute.
void wait_until(const std::function<bool()>& condition);

/// A program that runs in `folder` until it is sent a signal.
class LiveJob {
 public:
  LiveJob(const ScratchFolder& folder, std::string_view line, const Words& prefix = {});
  void send(int signal) const;
  Outcome wait() { return process_.wait(); }

 private:
  ScratchFolder id_folder_;
  Process process_;
};

}  // namespace cavistat::test::jobs
