// A checkpoint file: what a study needs to go on.
//
//   cavistat checkpoint FORMAT
//   the CRC-32 of all that follows, in hexadecimal
//   the length of the samples so far, their CRC-32, and the length of the identity
//   the identity: lines of "name = value"
//   the state
//
// The identity's second line names the release in format 1, and the sampler with its version in format 2.
#pragma once

#include <cstdint>
#include <filesystem>
#include <optional>
#include <string>
#include <string_view>

namespace cavistat::ensemble_io {

/// The length and the CRC-32 of the bytes so far.
struct Digest {
  std::uint64_t length = 0;
  std::uint32_t checksum = 0;

  void add(std::string_view bytes);
  bool operator==(const Digest&) const = default;
};

struct Checkpoint {
  std::string identity;
  Digest samples;
  std::string state;
};

void write_checkpoint(const std::filesystem::path& path, const Checkpoint& checkpoint);

/// Of any format, as if it were of the latest. Nothing if there is no file, or an empty one. Throws InputError if it is
/// damaged or no checkpoint at all, so that it is never overwritten.
std::optional<Checkpoint> read_checkpoint(const std::filesystem::path& path);

/// Throws InputError, naming the first difference, unless the checkpoint at `path` is of the study `identity`.
void require_same_study(const std::filesystem::path& path, const Checkpoint& saved, const std::string& identity);

}  // namespace cavistat::ensemble_io
