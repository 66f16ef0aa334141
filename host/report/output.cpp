#include "cavistat/report/output.hpp"

#include "cavistat/core/atomic_file.hpp"
#include "cavistat/core/error.hpp"
#include "cavistat/core/text.hpp"
#include "cavistat/io/output_guard.hpp"
#include "cavistat/io/store/result_hdf5.hpp"
#include "cavistat/report/text_formats.hpp"

namespace cavistat {
namespace {

std::string ending_of(const std::filesystem::path& path) { return lower_case(path.extension().string()); }

}  // namespace

bool names_hdf5(const std::filesystem::path& path) { return ending_of(path) == ".h5" || ending_of(path) == ".hdf5"; }

void check_output_name(const std::filesystem::path& path) {
  if (ending_of(path) != ".csv" && ending_of(path) != ".json" && !names_hdf5(path)) {
    throw UsageError("'" + path.string() + "' must end in .csv, .json or .h5");
  }
}

void save(const Table& table, const std::filesystem::path& path) {
  check_output_name(path);
  io::check_spares_inputs(table, path);
  if (names_hdf5(path)) return io::write_result_hdf5(table, path);
  write_file_atomically(path, ending_of(path) == ".csv" ? to_csv(table) : to_json(table));
}

}  // namespace cavistat
