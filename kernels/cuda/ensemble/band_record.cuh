// From the last window of a band's elimination to the record of its realisation, by a team of threads.
#pragma once

#include "cavistat/kernels/math/band.hpp"
#include "cavistat/kernels/math/impedance.hpp"
#include "cavistat/kernels/math/leakage.hpp"

namespace cavistat::kernels::cuda {

template <class Real>
struct BandComplex {
  Real real;
  Real imag;

  __device__ BandComplex operator-(BandComplex other) const { return {real - other.real, imag - other.imag}; }
  __device__ BandComplex operator*(Real factor) const { return {real * factor, imag * factor}; }
  __device__ BandComplex operator*(BandComplex other) const {
    return {real * other.real - imag * other.imag, real * other.imag + imag * other.real};
  }
  [[nodiscard]] __device__ Real norm() const { return real * real + imag * imag; }
  [[nodiscard]] __device__ BandComplex reciprocal() const { return BandComplex{real, -imag} * (1 / norm()); }
  [[nodiscard]] __device__ ComplexFloat single() const { return {static_cast<float>(real), static_cast<float>(imag)}; }
};

/// What is the same for every realisation.
struct BandTask {
  ModeSum sum;
  int ports;
  double loss;
  double scale;
  int record_width;
  bool has_transfer;
  Terminations terminations;
  const float* reactances;  ///< null for a record of impedance
  LeakageMeter meter;

  [[nodiscard]] __host__ __device__ int entries() const { return ports * (ports + 1) / 2; }
  [[nodiscard]] __host__ __device__ int passes() const { return meter.probes > 0 ? 2 : 1; }

  /// A realisation's complex numbers: a column with its pivot, the system to solve, and a window for each pass.
  [[nodiscard]] __host__ __device__ int workspace_size() const { return ports + 1 + (1 + passes()) * entries(); }
};

/// The parts of a workspace. Each matrix is a lower triangle, row by row.
template <class Real>
struct BandWorkspace {
  BandComplex<Real>* column;
  BandComplex<Real>* system;
  BandComplex<Real>* windows;

  __device__ BandWorkspace(BandComplex<Real>* start, const BandTask& task)
      : column(start), system(start + task.ports + 1), windows(system + task.entries()) {}
};

__device__ inline int triangle_index(int first, int second) {
  return static_cast<int>(first >= second ? tail_index(first, second) : tail_index(second, first));
}

/// Walks over a thread's share of a lower triangle.
struct TriangleEntry {
  int index = 0;
  int row = 0;
  int column = 0;

  __device__ explicit TriangleEntry(int first) { advance(first); }

  __device__ void advance(int count) {
    index += count;
    column += count;
    while (column > row) column -= ++row;
  }
};

/// Gauss-Jordan steps on the first `count` pivots of the system. That block becomes minus its inverse, and the rows
/// below it are multiplied by that inverse. Each pivot's real part is at least 1, so no rows need exchanging.
template <class Team, class Real>
__device__ void sweep_pivots(const BandTask& task, const BandWorkspace<Real>& work, int count) {
  for (int pivot = 0; pivot < count; ++pivot) {
    Team::sync();
    for (int i = Team::lane(); i < task.ports; i += Team::size())
      work.column[i] = work.system[triangle_index(i, pivot)];
    Team::sync();
    const BandComplex<Real> inverse = work.column[pivot].reciprocal();
    for (TriangleEntry at(Team::lane()); at.row < task.ports; at.advance(Team::size())) {
      BandComplex<Real>& entry = work.system[at.index];
      if (at.row != pivot && at.column != pivot) {
        entry = entry - work.column[at.row] * (work.column[at.column] * inverse);
      } else {
        entry = at.row == at.column ? inverse * Real{-1} : entry * inverse;
      }
    }
  }
  Team::sync();
}

/// The currents are minus the last row of the swept system, and 1 in the transmitter. The sums over modes are quadratic
/// forms in them, as |g|^2 = Re g / (pi alpha) and g^2 = -(dg / dalpha) / pi.
template <class Team, class Real>
__device__ LeakageSolution band_solution(const BandTask& task, const BandWorkspace<Real>& work) {
  using Complex = BandComplex<Real>;
  const int last = task.ports - 1;
  const auto current = [&](int port) {
    return port == last ? Complex{-1, 0} : work.system[triangle_index(last, port)];
  };
  Real energy = 0;
  Real current_energy = 0;
  Real lost_power = 0;
  Complex square{0, 0};
  Complex current_square{0, 0};
  for (TriangleEntry at(Team::lane()); at.row < task.ports; at.advance(Team::size())) {
    const Complex left = current(at.row) * static_cast<Real>(at.row == at.column ? 1 : 2);
    const Complex right = current(at.column);
    const Complex entry = work.windows[at.index];
    energy -= entry.imag * (left.real * right.real + left.imag * right.imag);
    if (task.passes() > 1) square = square - (work.windows[task.entries() + at.index] - entry) * (left * right);
    if (at.row != at.column) continue;
    current_energy += right.norm();
    current_square = current_square - right * right * Real{-1};
    if (at.row < task.meter.counted_channels) lost_power += right.norm();
  }
  const double scale = task.scale / (std::numbers::pi * task.sum.alpha);
  const auto total = [](Real value, double factor) { return static_cast<float>(factor * Team::sum(value)); };
  return {total(energy, scale),
          {total(square.imag, -scale / band_nudge), total(square.real, scale / band_nudge)},
          total(current_energy, 1),
          {total(current_square.real, 1), total(current_square.imag, 1)},
          total(lost_power, 1)};
}

template <class Team, class Real>
__device__ void store_band_record(const BandTask& task, const RandomSource& source, const BandWorkspace<Real>& work,
                                  float* record) {
  const ImpedanceRecord fields{task.ports};
  const bool leakage = task.reactances != nullptr;
  for (TriangleEntry at(Team::lane()); at.row < task.ports; at.advance(Team::size())) {
    const bool diagonal = at.row == at.column;
    const RandomWords words = source.words(Draw::tail, at.index);
    const NormalPair normals = normal_pair(words.first, words.second);
    const ComplexFloat spread = tail_spread(task.sum.tail, diagonal);
    const BandComplex<Real> sum = work.windows[at.index] * static_cast<Real>(task.scale);
    BandComplex<Real> entry{(diagonal ? task.sum.tail.mean : 0) + spread.real * normals.first - sum.imag,
                            spread.imag * normals.second + sum.real};
    if (!leakage) fields.store_impedance(record, at.row, at.column, entry.single());
    if (diagonal) entry.real += 1;
    if (diagonal && leakage && at.row + 1 < task.ports) entry.imag += 2 * task.reactances[at.row];
    work.system[at.index] = entry;
  }
  sweep_pivots<Team>(task, work, leakage ? task.ports - 1 : task.ports);

  if (leakage) {
    const LeakageSolution solution = band_solution<Team>(task, work);
    if (Team::lane() == 0) store_leakage(record, solution, task.sum.tail, task.meter, source);
    return;
  }
  for (TriangleEntry at(Team::lane()); at.row < task.ports; at.advance(Team::size())) {
    fields.store_scattering(record, at.row, at.column, (work.system[at.index] * Real{-1}).single());
  }
  Team::sync();
  if (task.has_transfer && Team::lane() == 0)
    record[fields.transfer_offset()] = fields.transfer(record, task.terminations);
}

}  // namespace cavistat::kernels::cuda
