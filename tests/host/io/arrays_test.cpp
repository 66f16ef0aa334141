// NumPy and MATLAB files.
#include <fmt/core.h>
#include <gmock/gmock.h>
#include <matio.h>

#include <algorithm>
#include <bit>

#include "cavistat/core/error.hpp"
#include "tests/support/errors.hpp"
#include "tests/support/paths.hpp"
#include "tests/support/sweep_files.hpp"

namespace cavistat::test::arrays_test {
namespace {

using testing::Contains;
using testing::ElementsAre;
using testing::HasSubstr;

template <class Number>
std::string bytes_of(const std::vector<double>& numbers, bool big_endian = false) {
  std::string bytes;
  for (const double number : numbers) {
    auto letters = std::bit_cast<std::array<char, sizeof(Number)>>(static_cast<Number>(number));
    if (big_endian != (std::endian::native == std::endian::big)) std::ranges::reverse(letters);
    bytes.append(letters.begin(), letters.end());
  }
  return bytes;
}

std::string npy(const std::string& type, const std::string& shape, const std::string& data, bool fortran = false) {
  const std::string header =
      fmt::format("{{'descr': {}, 'fortran_order': {}, 'shape': ({}), }}\n", type, fortran ? "True" : "False", shape);
  return std::string("\x93NUMPY\1\0", 8) + static_cast<char>(header.size()) + '\0' + header + data;
}

/// The values of positions x points x ports x ports, with the last or the first index fastest.
std::vector<double> flattened(Network& network, bool first_fastest) {
  std::vector<double> numbers;
  for (std::size_t index = 0; index < network.values.size(); ++index) {
    const std::size_t entry = index / network.positions / network.points();
    const Complex value = first_fastest
                              ? network.at(index / network.positions % network.points(), entry % network.ports,
                                           entry / network.ports, index % network.positions)
                              : network.values[index];
    numbers.insert(numbers.end(), {value.real(), value.imag()});
  }
  return numbers;
}

TEST(NumPy, WhatIsWrittenIsRead) {
  Dice dice(1);
  const ScratchFolder folder;
  for (int trial = 0; trial < 100; ++trial) {
    Network network = Network::random(dice, 1 + dice.below(3), 5 + dice.below(5), 1 + dice.below(4));
    const bool fortran = dice.coin();
    const bool big_endian = dice.coin();
    const bool single = dice.coin();
    const std::vector<double> numbers = flattened(network, fortran);
    const std::string shape =
        fmt::format("{}, {}, {}, {}", network.positions, network.points(), network.ports, network.ports);
    const std::string array =
        npy(fmt::format("'{}c{}'", big_endian ? '>' : '<', single ? 8 : 16), shape,
            single ? bytes_of<float>(numbers, big_endian) : bytes_of<double>(numbers, big_endian), fortran);
    ReadOptions options;
    if (network.ports == 1) options.choice.parameters = {s11};
    const std::string axis =
        npy("'<i8'", fmt::format("{},", network.points()), bytes_of<std::int64_t>(network.frequencies_hz));
    write_archive(folder / "a.npz", {{"s.npy", array}, {"f.npy", axis}});
    ASSERT_TRUE(holds(read_table(folder / "a.npz", options), network, single ? 6e-8 : 0)) << shape;
    options.layout.frequencies_hz = network.frequencies_hz;
    ASSERT_TRUE(holds(read_content("a.npy", array, options), network, single ? 6e-8 : 0)) << shape;
  }
}

TEST(NumPy, ColumnsComeFromRecordsOrFromTheUser) {
  const Network expected{1, 1, {1e9, 2e9}, {{3, 4}, {5, 6}}};
  const std::string rows = bytes_of<double>({1, 3, 4, 2, 5, 6});
  EXPECT_TRUE(holds(read_content("a.npy", npy("[('f_ghz', '<f8'), ('s11', '<c16')]", "2,", rows)), expected, 0));
  EXPECT_THAT(refusal_of("a.npy", npy("'<f8'", "2, 3", rows)), HasSubstr("(2 x 3); name what to read with --columns"));
  ReadOptions options;
  options.layout.columns = {"frequency_ghz", "s11_re", "s11_im"};
  EXPECT_TRUE(holds(read_content("a.npy", npy("'<f8'", "2, 3", rows), options), expected, 0));
  EXPECT_TRUE(holds(read_content("a.npy", npy("'<f8'", "3, 2", rows, true), options), expected, 0));
}

TEST(NumPy, RefusesWhatIsDamagedOrIncomplete) {
  const std::string data = bytes_of<double>({1, 2, 3, 4});
  EXPECT_THAT(refusal_of("a.npy", npy("'<c16'", "2,", data)), HasSubstr("give them with --sweep"));
  EXPECT_THAT(refusal_of("a.npy", npy("'<c16'", "3,", data)), HasSubstr("cut off"));
  EXPECT_THAT(refusal_of("a.npy", npy("'<c16'", "99999999999, 99999999999", data)), HasSubstr("over the limit"));
  EXPECT_THAT(refusal_of("a.npy", npy("'|O'", "2,", data)), HasSubstr("no array of numbers"));
  ReadOptions options;
  options.layout.frequencies_hz = {1, 2, 3};
  EXPECT_THAT(refusal_of("a.npy", npy("'<c16'", "2,", data), options), HasSubstr("does not suit an axis of 3 points"));
  options.layout.frequencies_hz = {1, 2};
  EXPECT_THAT(refusal_of("a.npy", npy("'<c32'", "2,", data + data), options), HasSubstr("type c32 is not supported"));
  EXPECT_THAT(read_content("a.npy", npy("'<c16'", "2, 2", data + data), options).warnings,
              Contains(HasSubstr("is square")));
}

struct Variable {
  std::string name;
  std::vector<std::size_t> shape;
  std::vector<double> real;
  std::vector<double> imaginary;
};

void write_mat(const std::string& path, mat_ft version, bool compressed, std::vector<Variable> variables) {
  mat_t* file = Mat_CreateVer(path.c_str(), nullptr, version);
  ASSERT_NE(file, nullptr);
  for (Variable& variable : variables) {
    mat_complex_split_t parts{variable.real.data(), variable.imaginary.data()};
    const bool complex = !variable.imaginary.empty();
    matvar_t* made =
        Mat_VarCreate(variable.name.c_str(), MAT_C_DOUBLE, MAT_T_DOUBLE, static_cast<int>(variable.shape.size()),
                      variable.shape.data(), complex ? static_cast<void*>(&parts) : variable.real.data(),
                      complex ? MAT_F_COMPLEX : 0);
    EXPECT_EQ(Mat_VarWrite(file, made, compressed ? MAT_COMPRESSION_ZLIB : MAT_COMPRESSION_NONE), 0);
    Mat_VarFree(made);
  }
  Mat_Close(file);
}

/// As MATLAB's RF Toolbox orders it, ports x ports x points, with positions last.
Variable matlab_matrix(Network& network, const std::string& name) {
  Variable variable{name, {network.ports, network.ports, network.points(), network.positions}, {}, {}};
  if (network.ports == 1) variable.shape = {network.points(), network.positions};
  for (std::size_t index = 0; index < network.values.size(); ++index) {
    const std::size_t sample = index / network.ports / network.ports;
    const Complex value = network.at(sample % network.points(), index % network.ports,
                                     index / network.ports % network.ports, sample / network.points());
    variable.real.push_back(value.real());
    variable.imaginary.push_back(value.imag());
  }
  return variable;
}

TEST(Matlab, WhatIsWrittenIsRead) {
  Dice dice(2);
  const ScratchFolder folder;
  for (int trial = 0; trial < 36; ++trial) {
    const mat_ft version = std::array{MAT_FT_MAT4, MAT_FT_MAT5, MAT_FT_MAT73}[trial % 3];
    Network network =
        Network::random(dice, version == MAT_FT_MAT4 ? 1 : 1 + dice.below(3), 5 + dice.below(5), 1 + dice.below(4));
    write_mat(folder / "a.mat", version, dice.coin(),
              {{"volume", {1, 1}, {80}, {}},
               matlab_matrix(network, network.ports == 1 ? "S11" : "Parameters"),
               {"freq", {1, network.points()}, network.frequencies_hz, {}}});
    ASSERT_TRUE(holds(read_table(folder / "a.mat"), network, 0)) << trial;
    write_archive(folder / "a.zip", {{"a.mat", read_file(folder / "a.mat")}});
    ASSERT_TRUE(holds(read_table(folder / "a.zip"), network, 0)) << trial;
  }
}

TEST(Matlab, TheUserNamesVariables) {
  const ScratchFolder folder;
  write_mat(folder / "a.mat", MAT_FT_MAT5, false,
            {{"x1", {2, 1}, {1, 2}, {}}, {"H", {2, 1}, {3, 4}, {5, 6}}, {"G", {2, 1}, {7, 7}, {8, 8}}});
  EXPECT_THAT(message_of<InputError>([&] { read_table(folder / "a.mat"); }), HasSubstr("'H' (2, complex)"));
  ReadOptions options;
  options.layout.columns = {"x1=frequency_ghz", "H=s21"};
  EXPECT_THAT(values_of(read_table(folder / "a.mat", options), "s21"), ElementsAre(Complex(3, 5), Complex(4, 6)));
}

TEST(Matlab, AFileThatIsCutOrCorruptIsRefused) {
  Dice dice(3);
  const ScratchFolder folder;
  Network network = Network::random(dice, 1, 200, 2);
  const std::vector<Variable> variables{{"freq", {1, 200}, network.frequencies_hz, {}}, matlab_matrix(network, "S11")};
  for (const mat_ft version : {MAT_FT_MAT4, MAT_FT_MAT73, MAT_FT_MAT5}) {
    write_mat(folder / "a.mat", version, true, variables);
    const std::string bytes = read_file(folder / "a.mat");
    EXPECT_THAT(refusal_of("b.mat", bytes.substr(0, bytes.size() - 100)), HasSubstr("b.mat: ")) << version;
  }
  std::string bytes = read_file(folder / "a.mat");
  bytes[bytes.size() - 500] ^= 1;
  EXPECT_THAT(refusal_of("b.mat", bytes), HasSubstr("damaged"));
}

}  // namespace
}  // namespace cavistat::test::arrays_test
