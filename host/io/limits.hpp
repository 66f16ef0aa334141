// What the readers refuse as too large. Each limit is far above real use; docs/formats.md lists them.
#pragma once

#include <cstddef>
#include <cstdint>

namespace cavistat::io::limits {

inline constexpr std::size_t points = 10'000'000;
inline constexpr std::size_t ports = 128;
inline constexpr std::size_t positions = 1'000'000;
/// In a NumPy or MATLAB file, and of one of them.
inline constexpr std::size_t arrays = 100'000;
inline constexpr std::size_t dimensions = 64;
inline constexpr std::size_t line_bytes = std::size_t{1} << 20U;
/// Of one file on disk that is read whole; a store is not.
inline constexpr std::uint64_t file_bytes = std::uint64_t{2} << 30U;
/// Of one member of an archive, one compressed file or one MATLAB variable.
inline constexpr std::uint64_t unpacked_file_bytes = std::uint64_t{1} << 30U;
inline constexpr std::size_t archive_members = 10'000'000;
/// Packed data may unpack to `unpacked_allowance_bytes`, or to `unpacked_ratio` times its size if that is more.
inline constexpr std::uint64_t unpacked_allowance_bytes = std::uint64_t{256} << 20U;
inline constexpr std::uint64_t unpacked_ratio = 200;
/// Of a value. Its square still fits in single precision, and SCPI's marks for NaN and infinity (9.9e37) do not.
inline constexpr double magnitude = 1e18;

}  // namespace cavistat::io::limits
