#include "cavistat/kernels/select/cuda_module.hpp"

#include <dlfcn.h>
#include <link.h>

#include <cstdlib>
#include <filesystem>
#include <optional>
#include <sstream>

namespace cavistat::kernels {

std::string ModuleCode::obstacle(int driver_version, int capability) const {
  const std::string major = std::to_string(toolkit_version / 1000);
  if (driver_version / 1000 < toolkit_version / 1000)
    return "this build needs a driver for CUDA " + major + " or later";
  bool has_ptx = false;
  std::istringstream list(architectures);
  for (std::string entry; std::getline(list, entry, ',');) {
    const auto number = static_cast<int>(std::strtol(entry.c_str(), nullptr, 10));
    if (number == 0) return "";  // "native" or "all": only a launch can tell
    if (number > capability) continue;
    if (!entry.ends_with("-virtual") && number / 10 == capability / 10) return "";
    has_ptx = has_ptx || !entry.ends_with("-real");
  }
  if (!has_ptx) return "this build has no code for its compute capability; it was built for " + architectures;
  // Machine code runs under any driver of the same major version, but a driver cannot compile PTX newer than itself.
  if (driver_version >= toolkit_version) return "";
  return "this build has only PTX for it, which needs a driver for CUDA " + major + "." +
         std::to_string(toolkit_version % 1000 / 10) + " or later";
}

#ifdef CAVISTAT_MODULE_NAME

namespace {

namespace fs = std::filesystem;

/// The folder of the program, library or Python extension that holds this code.
fs::path own_folder() {
  static const char anchor = 0;
  Dl_info symbol{};
  void* entry = nullptr;
  dladdr1(&anchor, &symbol, &entry, RTLD_DL_LINKMAP);
  const char* library = entry == nullptr ? "" : static_cast<const link_map*>(entry)->l_name;
  std::error_code ignored;
  return fs::canonical(*library == '\0' ? "/proc/self/exe" : library, ignored).parent_path();
}

std::optional<fs::path> find_module() {
  // In turn: a build tree or a Python package; an installed program; an installed library; a user's own program.
  const fs::path own = own_folder();
  for (const fs::path& folder :
       {own, own / CAVISTAT_MODULE_FOLDER_FROM_PROGRAM, own / "cavistat", fs::path(CAVISTAT_MODULE_FOLDER)}) {
    std::error_code ignored;
    if (folder.is_absolute() && fs::exists(folder / CAVISTAT_MODULE_NAME, ignored))
      return folder / CAVISTAT_MODULE_NAME;
  }
  return std::nullopt;
}

constexpr const char* module_missing =
    CAVISTAT_MODULE_NAME " is neither beside the program nor in " CAVISTAT_MODULE_FOLDER;

}  // namespace

std::string cuda_module_obstacle(int driver_version, int capability) {
  const ModuleCode code{1000 * CAVISTAT_CUDA_MAJOR + 10 * CAVISTAT_CUDA_MINOR, CAVISTAT_CUDA_ARCHITECTURES};
  if (std::string obstacle = code.obstacle(driver_version, capability); !obstacle.empty()) return obstacle;
  return find_module() ? "" : module_missing;
}

std::unique_ptr<DeviceBackend> open_device(int ordinal) {
  const std::optional<fs::path> file = find_module();
  if (!file) throw DeviceError(module_missing);
  // Never closed: the back end and the exceptions that it throws need the module's code.
  void* module = dlopen(file->c_str(), RTLD_NOW | RTLD_LOCAL);
  void* entry = module == nullptr ? nullptr : dlsym(module, "cavistat_open_device");
  if (entry == nullptr) throw DeviceError(std::string("cannot load the CUDA back end: ") + dlerror());
  return std::unique_ptr<DeviceBackend>(reinterpret_cast<decltype(&cavistat_open_device)>(entry)(ordinal));
}

#else

std::string cuda_module_obstacle(int /*driver_version*/, int /*capability*/) {
  return "this build has no CUDA back end";
}

std::unique_ptr<DeviceBackend> open_device(int /*ordinal*/) { throw DeviceError(cuda_module_obstacle(0, 0)); }

#endif

}  // namespace cavistat::kernels
