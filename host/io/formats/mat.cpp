// MATLAB's .mat files of versions 4 and 7.3, through matio. The versions between them are in mat5.cpp.
#include <fmt/core.h>
#include <matio.h>
#include <unistd.h>

#include <cstdint>
#include <cstdio>
#include <cstdlib>
#include <filesystem>
#include <memory>
#include <mutex>
#include <optional>

#include "cavistat/io/formats/endings.hpp"
#include "cavistat/io/formats/mat5.hpp"
#include "cavistat/io/formats/parsers.hpp"
#include "cavistat/io/formats/raw_numbers.hpp"
#include "cavistat/io/sources/unpacker.hpp"
#include "cavistat/io/store/hdf5_lock.hpp"
#include "cavistat/io/text/encoding.hpp"

namespace cavistat::io {
namespace {

/// matio's first complaint. It goes on after many, with zeros for what it could not read. Guarded by `hdf5_lock`.
std::string& complaint() {
  static std::string text;
  return text;
}

/// A template, as matio passes `char*` up to 1.5.26 and `const char*` from then on.
template <class Letter>
void note_complaint(int level, Letter* message) {
  if (complaint().empty() &&
      (level & (MATIO_LOG_LEVEL_ERROR | MATIO_LOG_LEVEL_CRITICAL | MATIO_LOG_LEVEL_WARNING)) != 0) {
    complaint() = as_utf8(message);
  }
}

RawType type_in_matio(matio_types type) {
  if (type == MAT_T_DOUBLE || type == MAT_T_SINGLE) return {'f', Mat_SizeOf(type)};
  if (type == MAT_T_INT8 || type == MAT_T_INT16 || type == MAT_T_INT32 || type == MAT_T_INT64)
    return {'i', Mat_SizeOf(type)};
  const bool is_unsigned = type == MAT_T_UINT8 || type == MAT_T_UINT16 || type == MAT_T_UINT32 || type == MAT_T_UINT64;
  return is_unsigned ? RawType{'u', Mat_SizeOf(type)} : RawType{};
}

/// An open file of version 4 or 7.3. Hold `hdf5_lock` for as long as it lives.
class MatioFile {
 public:
  MatioFile(const std::string& path, std::uint64_t bytes, const std::string& file) : file_(file), budget_(bytes, file) {
    complaint().clear();
    Mat_LogInitFunc("cavistat", note_complaint);
    mat_.reset(Mat_Open(path.c_str(), MAT_ACC_RDONLY));
    if (!mat_) throw InputError(file, "the file is no MATLAB file, or is damaged");
    while (matvar_t* variable = Mat_VarReadNextInfo(mat_.get())) {
      variables_.emplace_back(variable, Mat_VarFree);
      list(*variable, "", 0);
    }
    // In version 7.3, a complaint may be about an object that nobody needs.
    if (arrays_.empty() || Mat_GetVersion(mat_.get()) == MAT_FT_MAT4) check_complaint();
  }

  /// They load from this object.
  [[nodiscard]] const std::vector<NamedArray>& arrays() const { return arrays_; }

 private:
  void check_complaint() const {
    if (!complaint().empty()) throw InputError(file_, "the MATLAB file is damaged: " + complaint());
  }

  void list(matvar_t& variable, const std::string& scope, int depth) {
    if (variable.name == nullptr || variable.dims == nullptr) return;
    NamedArray array{
        scope, as_utf8(variable.name), {variable.dims, variable.dims + variable.rank}, variable.isComplex != 0, true,
        {}};
    if (variable.class_type == MAT_C_STRUCT && array.size() == 1 && depth < mat_structure_depth) {
      for (std::size_t index = 0; variable.data != nullptr && index < Mat_VarGetNumberOfFields(&variable); ++index) {
        matvar_t* field = Mat_VarGetStructFieldByIndex(&variable, index, 0);
        if (field != nullptr) list(*field, scope + array.name + ".", depth + 1);
      }
    }
    if (variable.class_type < MAT_C_DOUBLE || variable.class_type > MAT_C_UINT64 || variable.isLogical != 0) return;
    array.load = [this, &variable, count = array.size()] { return load(variable, count); };
    arrays_.push_back(std::move(array));
  }

  ColumnValues load(matvar_t& variable, std::size_t count) {
    budget_.spend(count, (variable.isComplex != 0 ? 2 : 1) * sizeof(double));
    complaint().clear();
    const int status = Mat_VarReadDataAll(mat_.get(), &variable);
    check_complaint();
    const RawType type = type_in_matio(variable.data_type);
    if (status != 0 || variable.data == nullptr || !type.is_known() || variable.nbytes < count * type.bytes) {
      throw InputError(file_, fmt::format("the MATLAB file is damaged: {} cannot be read", as_utf8(variable.name)));
    }
    const auto widened = [&](const void* data) {
      return to_doubles(type, static_cast<const char*>(data), count, type.bytes);
    };
    if (variable.isComplex == 0) return {widened(variable.data), {}};
    const auto* parts = static_cast<const mat_complex_split_t*>(variable.data);
    return {widened(parts->Re), widened(parts->Im)};
  }

  const std::string& file_;
  UnpackingBudget budget_;
  std::unique_ptr<mat_t, decltype(&Mat_Close)> mat_{nullptr, Mat_Close};
  std::vector<std::unique_ptr<matvar_t, decltype(&Mat_VarFree)>> variables_;
  std::vector<NamedArray> arrays_;
};

/// It needs a real name, as HDF5, which reads version 7.3, resolves /proc/self/fd.
class FileInMemory {
 public:
  FileInMemory(std::string_view bytes, const std::string& file) {
    std::FILE* stream = fdopen(mkstemp(path_.data()), "w");
    const bool written = stream != nullptr && std::fwrite(bytes.data(), 1, bytes.size(), stream) == bytes.size();
    if (stream != nullptr && std::fclose(stream) == 0 && written) return;
    unlink(path_.c_str());
    throw InputError(file, "there is no room in /dev/shm to read it in; unpack it");
  }
  FileInMemory(const FileInMemory&) = delete;
  FileInMemory& operator=(const FileInMemory&) = delete;
  ~FileInMemory() { unlink(path_.c_str()); }

  [[nodiscard]] const std::string& path() const { return path_; }

 private:
  std::string path_ = "/dev/shm/cavistat-XXXXXX";
};

}  // namespace

SweepFile parse_mat(std::string_view bytes, const Request& request) {
  if (is_mat5(bytes)) return sweep_from_arrays(list_mat5(bytes, request.file), "MATLAB", request);
  // matio opens only paths, and the bytes may come from an archive.
  std::error_code not_on_disk;
  std::optional<FileInMemory> copy;
  if (std::filesystem::file_size(request.file, not_on_disk) != bytes.size() || is_compressed(request.file))
    copy.emplace(bytes, request.file);
  const std::lock_guard lock(hdf5_lock());
  MatioFile file(copy ? copy->path() : request.file, bytes.size(), request.file);
  return sweep_from_arrays(file.arrays(), "MATLAB", request);
}

}  // namespace cavistat::io
