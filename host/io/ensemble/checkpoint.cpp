#include "cavistat/io/ensemble/checkpoint.hpp"

#include <fmt/core.h>
#include <zlib.h>

#include <array>
#include <cerrno>
#include <fstream>
#include <iterator>
#include <sstream>
#include <system_error>

#include "cavistat/core/atomic_file.hpp"
#include "cavistat/core/error.hpp"
#include "cavistat/core/ranks.hpp"
#include "cavistat/core/text.hpp"

namespace cavistat::ensemble_io {
namespace {

constexpr std::string_view checkpoint_signature = "cavistat checkpoint ";
constexpr int checkpoint_format = 2;

std::string checksum_line(std::string_view body) {
  Digest digest;
  digest.add(body);
  return fmt::format("{:08x}\n", digest.checksum);
}

/// Reads the first line.
int read_format(std::istream& file, const std::filesystem::path& path) {
  std::array<char, 32> start{};
  file.getline(start.data(), start.size());
  const std::string line = start.data();
  int format = 0;
  if (line.starts_with(checkpoint_signature)) std::istringstream(line.substr(checkpoint_signature.size())) >> format;
  if (format < 1) throw InputError(path.string(), "this is not a cavistat checkpoint; name a new file to begin one");
  if (format > checkpoint_format) {
    throw InputError(path.string(), fmt::format("this checkpoint has format {}, and this release reads up to {}; "
                                                "go on with the later release that wrote it",
                                                format, checkpoint_format));
  }
  return format;
}

/// Every study that was saved in format 1 drew its realisations as version 1 of the sampler `spectrum` does.
void name_sampler_for_release(std::string& identity) {
  const std::size_t start = identity.find("\nversion = ");
  if (start == std::string::npos) return;
  identity.replace(start, identity.find('\n', start + 1) - start, "\nsampler = spectrum 1");
}

}  // namespace

void Digest::add(std::string_view bytes) {
  if (bytes.empty()) return;
  length += bytes.size();
  checksum = crc32_z(checksum, reinterpret_cast<const Bytef*>(bytes.data()), bytes.size());
}

void write_checkpoint(const std::filesystem::path& path, const Checkpoint& checkpoint) {
  const std::string body =
      fmt::format("{} {} {}\n", checkpoint.samples.length, checkpoint.samples.checksum, checkpoint.identity.size()) +
      checkpoint.identity + checkpoint.state;
  write_file_atomically(path,
                        fmt::format("{}{}\n", checkpoint_signature, checkpoint_format) + checksum_line(body) + body);
}

std::optional<Checkpoint> read_checkpoint(const std::filesystem::path& path) {
  if (!std::filesystem::exists(path)) return std::nullopt;
  if (!std::filesystem::is_regular_file(path)) throw InputError(path.string(), "a checkpoint must be a plain file");
  if (std::filesystem::is_empty(path)) return std::nullopt;
  std::ifstream file(path, std::ios::binary);
  if (!file) throw InputError(path.string(), "cannot read it: " + std::generic_category().message(errno));
  const int format = read_format(file, path);
  std::string checksum;
  std::getline(file, checksum);
  const std::string body(std::istreambuf_iterator<char>(file), {});
  const std::size_t text_start = body.find('\n') + 1;
  Checkpoint checkpoint;
  std::size_t identity_size = 0;
  std::istringstream sizes(body.substr(0, text_start));
  sizes >> checkpoint.samples.length >> checkpoint.samples.checksum >> identity_size;
  if (checksum + '\n' != checksum_line(body) || !sizes || identity_size > body.size() - text_start) {
    throw InputError(path.string(), "this checkpoint is damaged; delete it to start again");
  }
  checkpoint.identity = body.substr(text_start, identity_size);
  checkpoint.state = body.substr(text_start + identity_size);
  if (format == 1) name_sampler_for_release(checkpoint.identity);
  return checkpoint;
}

void require_same_study(const std::filesystem::path& path, const Checkpoint& saved, const std::string& identity) {
  if (saved.identity == identity) return;
  const auto [there, here] = first_different_lines(saved.identity, identity);
  const bool other_version =
      there.starts_with("sampler = ") && there.substr(0, there.rfind(' ')) == here.substr(0, here.rfind(' '));
  throw InputError(
      path.string(),
      fmt::format("this checkpoint is of another study: it has '{}' where this one has '{}'. {}, or name "
                  "another checkpoint",
                  there, here, other_version ? "Go on with the release that wrote it" : "Repeat its command"));
}

}  // namespace cavistat::ensemble_io
