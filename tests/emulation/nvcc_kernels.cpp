#include "tests/emulation/nvcc_kernels.hpp"

#include <elf.h>
#include <link.h>

#include <cstring>
#include <fstream>
#include <map>
#include <sstream>

#include "tests/emulation/state.hpp"

namespace cavistat::emulation {
namespace {

std::string contents_of(const char* path) {
  std::ostringstream bytes;
  bytes << std::ifstream(path, std::ios::binary).rdbuf();
  return std::move(bytes).str();
}

template <class T>
T read_at(std::ifstream& file, std::size_t offset) {
  T value{};
  file.seekg(static_cast<std::streamoff>(offset)).read(reinterpret_cast<char*>(&value), sizeof value);
  return value;
}

/// Kernels have internal linkage, so only the program's full table of symbols names them.
std::string name_of(const void* function) {
  Dl_info unused{};
  link_map* program = nullptr;
  dladdr1(function, &unused, reinterpret_cast<void**>(&program), RTLD_DL_LINKMAP);
  const std::uintptr_t address = reinterpret_cast<std::uintptr_t>(function) - program->l_addr;
  std::ifstream file("/proc/self/exe", std::ios::binary);
  const auto header = read_at<Elf64_Ehdr>(file, 0);
  const auto section = [&](std::size_t index) {
    return read_at<Elf64_Shdr>(file, header.e_shoff + index * header.e_shentsize);
  };
  for (std::size_t index = 0; index < header.e_shnum; ++index) {
    const Elf64_Shdr table = section(index);
    if (table.sh_type != SHT_SYMTAB) continue;
    std::vector<Elf64_Sym> symbols(table.sh_size / sizeof(Elf64_Sym));
    file.seekg(static_cast<std::streamoff>(table.sh_offset))
        .read(reinterpret_cast<char*>(symbols.data()), static_cast<std::streamsize>(table.sh_size));
    for (const Elf64_Sym& symbol : symbols) {
      if (symbol.st_value != address || ELF64_ST_TYPE(symbol.st_info) != STT_FUNC) continue;
      const std::size_t start = section(table.sh_link).sh_offset + symbol.st_name;
      std::string name;
      std::getline(file.seekg(static_cast<std::streamoff>(start)), name, '\0');
      return ptx::demangled(name);
    }
  }
  violation("a kernel has no symbol: the test program must not be stripped");
}

/// Without its namespaces and parameters.
std::string short_name(const std::string& name) {
  constexpr std::string_view anonymous = "(anonymous namespace)::";
  const std::size_t found = name.find(anonymous);
  const std::size_t end = name.find_first_of("(<", found == std::string::npos ? 0 : found + anonymous.size());
  const std::size_t start = name.rfind(':', end) + 1;
  return name.substr(start, end - start);
}

}  // namespace

std::string ptx_obstacle() {
  if (*CAVISTAT_CUDA_MODULE == '\0') return "the PTX interpreter needs a build with nvcc";
  static const bool has_ptx = contents_of(CAVISTAT_CUDA_MODULE).find("\n.version ") != std::string::npos;
  return has_ptx ? "" : "the CUDA module was built without PTX";
}

void run_nvcc_kernel(const void* kernel, const ptx::Launch& launch) {
  static ptx::Interpreter interpreter(contents_of(CAVISTAT_CUDA_MODULE));
  static std::map<const void*, std::string> names;
  std::string& name = names[kernel];
  if (name.empty()) name = name_of(kernel);
  try {
    const ptx::Counts counts = interpreter.run(name, launch);
    state().counters.work[short_name(name)] += counts;
  } catch (const ptx::Fault& fault) {
    violation(fault.what());
  }
}

}  // namespace cavistat::emulation
