// Reads a lab's own limit for field uniformity.
#include <fmt/core.h>

#include <array>

#include "cavistat/core/error.hpp"
#include "cavistat/io/readings/headings.hpp"
#include "cavistat/io/readings/read_readings.hpp"

namespace cavistat {

UniformityLimit read_uniformity_limit(const std::filesystem::path& path) {
  using io::headings::Measure;
  using Row = UniformityLimit::Row;
  constexpr std::array<io::headings::Role, 7> roles{{
      io::headings::frequency,
      {"limit_db", Measure::level, "limit sigma tolerance", "sigma max"},
      {"locations", Measure::number, "locations", "min"},
      {"positions", Measure::number, "positions", "min tuner"},
      {"exceptions", Measure::number, "exceptions", "per octave"},
      {"excess_db", Measure::level, "excess", "max"},
      {"small_sample_factor", Measure::number, "smallsamplefactor"},
  }};
  constexpr std::array members{&Row::frequency_hz, &Row::limit_db,  &Row::locations,          &Row::positions,
                               &Row::exceptions,   &Row::excess_db, &Row::small_sample_factor};
  constexpr std::array least{0.0, 0.0, 2.0, 1.0, 0.0, 0.0, 1.0};
  UniformityLimit limit{path.string(), {}};
  const auto table = io::headings::read_frequency_table(limit.name, roles, 2, "frequency_hz and limit_db");
  limit.rows.resize(table.lines.size());
  for (std::size_t role = 0; role < roles.size(); ++role) {
    for (std::size_t row = 0; row < table.columns[role].size(); ++row) {
      const double value = table.columns[role][row];
      if (value < least[role])
        throw InputError(limit.name, table.lines[row],
                         fmt::format("{} must be at least {}", roles[role].name, least[role]));
      limit.rows[row].*members[role] = value;
    }
  }
  return limit;
}

}  // namespace cavistat
