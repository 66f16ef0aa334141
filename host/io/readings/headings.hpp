// What the heading of a column in a lab's table means: "Fwd. power (dBm)", "E_x [dBuV/m]", "Freq/MHz".
#pragma once

#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "cavistat/io/table/named_table.hpp"

namespace cavistat::io::headings {

enum class Measure { number, frequency, field, power, angle, level };

/// One kind of column. A heading names it if, without its case, punctuation and unit, it is one of `words` amid any
/// number of `fillers`. Both are lists with blanks between.
struct Role {
  std::string_view name;  ///< as the manual writes it: "p_forward_w"
  Measure measure = Measure::number;
  std::string_view words;
  std::string_view fillers{};
  ColumnUse use = ColumnUse::number;
};

inline constexpr Role frequency{"frequency_hz", Measure::frequency, "f freq frq frequency frequenz frequence",
                                "test center centre"};

[[nodiscard]] bool names_role(std::string_view heading, const Role& role);

/// For a HeaderTest: each name's use, or nothing unless each of the first `required` roles has a column.
std::vector<ColumnUse> uses_of(std::span<const std::string> names, std::span<const Role> roles, std::size_t required);

/// Null if there is none. Throws InputError if there are two.
TableColumn* find_column(NamedTable& table, const Role& role);

/// Takes the role's numbers out of the table, in SI units; empty if it has no such column. A unit in a cell wins over
/// the heading's. Throws InputError for a unit that is unknown, or missing where it cannot be guessed, and for a
/// negative field or power.
std::vector<double> take_numbers(NamedTable& table, const Role& role);

/// Of a file that holds one small table whose first role is the frequency, in ascending order of it.
struct FrequencyTable {
  std::vector<std::vector<double>> columns;  ///< one for each role; empty where the file has none
  std::vector<std::size_t> lines;
  std::vector<std::string> warnings;
};
FrequencyTable read_frequency_table(const std::string& file, std::span<const Role> roles, std::size_t required,
                                    std::string_view sought);

}  // namespace cavistat::io::headings
