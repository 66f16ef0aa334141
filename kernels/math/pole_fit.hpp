// The fit of one window, shared by the back ends: Levenberg-Marquardt with variable projection.
//
// 1. With the positions held, solve for the background and the residues.
// 2. Take a damped Gauss-Newton step in the positions, none by more than its half width, and go back to 1.
// 3. Invert the normal equations for each pole's covariance and its share of the fit.
// 4. If a pole strays out of its bounds, drop it and fit the others again.
//
// A back end supplies a Team: the threads that work on one window, and their passes over its samples.
//
//     int rank(), int size(), void sync()
//     void load(int terms, Moments&)               prepare the samples
//     void evaluate(const Model&, Sums&)           one pass; both begin and end with a sync
//
// Every thread of a team runs the same control flow, on values read from the shared Workspace.
#pragma once

#include <cmath>

#include "cavistat/kernels/math/pole_equations.hpp"

namespace cavistat::kernels::modal {

/// Maps a window's abscissa onto -1 to 1.
struct Frame {
  double middle;
  double half_span;
};

CAVISTAT_HD Frame frame_of(const double* abscissa, const ModalWindow& window) {
  const double low = abscissa[window.first_sample];
  const double high = abscissa[window.first_sample + window.samples - 1];
  return {0.5 * (low + high), 0.5 * (high - low)};
}

struct Workspace {
  Model model;
  Model before_step;
  Sums sums;
  Moments moments;
  NormalEquations equations;
  Factorisation factors;
  double step[max_unknowns];
  int origin[max_window_poles];  ///< which of the window's poles each of the model's is

  /// `memory` holds two triangles of this many unknowns.
  CAVISTAT_HD void place_triangles(double* memory, int unknowns) {
    equations.matrix = {memory};
    factors.lower = {memory + triangle_entries(unknowns)};
  }
};

template <class Team>
class WindowFitter {
 public:
  /// `start` and `fits` point to the window's own poles.
  CAVISTAT_HD WindowFitter(Team& team, Workspace& work, const ModalWindow& window, bool real_samples,
                           const Frame& frame, const Pole* start, PoleFit* fits)
      : team_(team),
        work_(work),
        window_(window),
        layout_{window.background_terms, window.poles, real_samples},
        frame_(frame),
        start_(start),
        fits_(fits) {}

  CAVISTAT_HD void run(const ModalFitLimits& limits, WindowFit& result) {
    set_start();
    WindowStatus status = WindowStatus::singular;
    for (;;) {
      status = iterate(limits.iterations, limits.chi_squared_step);
      if (status == WindowStatus::singular) break;
      const int stray = stray_pole();
      if (stray < 0) {
        describe_poles();
        break;
      }
      drop(stray);
    }
    if (team_.rank() != 0) return;
    for (int term = 0; term < max_background_terms; ++term) {
      result.background_re[term] = work_.model.background[term].real;
      result.background_im[term] = work_.model.background[term].imag;
    }
    result.residual_variance = residual_variance();
    result.iterations = iterations_;
    result.status = status;
  }

 private:
  static constexpr double first_damping = 1e-4;
  static constexpr double most_damping = 1e6;
  /// A pole far narrower than a sample, or far wider than the window, is no longer determined by the samples.
  static constexpr double narrowest_in_samples = 0.02;
  static constexpr double widest = 8.0;

  CAVISTAT_HD void set_start() {
    const double scale = 1.0 / frame_.half_span;
    Model& model = work_.model;
    for (int pole = team_.rank(); pole < layout_.poles; pole += team_.size()) {
      model.position[pole] = scale * Complex{start_[pole].centre - frame_.middle, start_[pole].half_width};
      model.residue[pole] = {};
      work_.origin[pole] = pole;
      fits_[pole] = {start_[pole]};
    }
    for (int term = team_.rank(); term < max_background_terms; term += team_.size()) model.background[term] = {};
    if (team_.rank() == 0) {
      model.poles = layout_.poles;
      model.terms = layout_.terms;
    }
    team_.load(layout_.terms, work_.moments);
    hold_symmetric_poles();
  }

  CAVISTAT_HD void hold_symmetric_poles() {
    if (team_.rank() != 0) return;
    for (int unknown = 0; unknown < layout_.unknowns(); ++unknown) work_.factors.held[unknown] = false;
    for (int pole = 0; pole < layout_.poles; ++pole) {
      work_.factors.held[layout_.residue(pole)] = start_[work_.origin[pole]].symmetric;
    }
  }

  [[nodiscard]] CAVISTAT_HD double residual_variance() const {
    return squares_ / ((layout_.real_samples ? 1 : 2) * window_.samples - layout_.unknowns());
  }

  CAVISTAT_HD void assemble() {
    team_.evaluate(work_.model, work_.sums);
    for (int pole = team_.rank(); pole < layout_.poles; pole += team_.size()) {
      set_pole_rows(work_.equations, layout_, work_.model, work_.sums, work_.moments, pole);
    }
    for (int term = team_.rank(); term < layout_.terms; term += team_.size()) {
      set_background_row(work_.equations, layout_, work_.sums, work_.moments, term);
    }
    team_.sync();
  }

  /// Solves for the step in the unknowns up to `size`, given no gradient before `first`. Returns the fall in the sum of
  /// squares that it promises.
  CAVISTAT_HD double solve(int first, int size) {
    double* step = work_.step;
    if (team_.rank() == 0) {
      for (int i = 0; i < size; ++i) step[i] = i < first ? 0.0 : work_.equations.gradient[i];
      work_.factors.forward_substitute(step + first, first, size);
      work_.factors.back_substitute(step, size);
    }
    team_.sync();
    return dot(step + first, work_.equations.gradient + first, size - first);
  }

  [[nodiscard]] CAVISTAT_HD Complex step_at(int unknown) const {
    return {work_.step[unknown], work_.step[unknown + 1]};
  }

  /// Fits the background and the residues. The model being linear in them, the new gradient needs no new pass.
  CAVISTAT_HD bool project() {
    const int linear = layout_.linear_unknowns();
    NormalEquations& equations = work_.equations;
    assemble();
    if (!work_.factors.extend(team_, equations.matrix, layout_.unknowns(), 0, linear, 0.0)) return false;
    squares_ = fmax(work_.sums.squares - solve(0, linear), 0.0);
    Model& model = work_.model;
    for (int pole = team_.rank(); pole < layout_.poles; pole += team_.size()) {
      model.residue[pole] = model.residue[pole] + step_at(layout_.residue(pole));
    }
    for (int term = team_.rank(); term < layout_.terms; term += team_.size()) {
      const Complex change = step_at(layout_.background(term));
      model.background[term] = model.background[term] + Complex{change.real, layout_.real_samples ? 0.0 : change.imag};
    }
    for (int i = linear + team_.rank(); i < layout_.unknowns(); i += team_.size()) {
      equations.gradient[i] -= dot(equations.matrix.row(i), work_.step, linear);
    }
    team_.sync();
    return true;
  }

  CAVISTAT_HD bool factorise_positions(double damping) {
    team_.sync();
    return work_.factors.extend(team_, work_.equations.matrix, layout_.unknowns(), layout_.linear_unknowns(),
                                layout_.unknowns(), damping);
  }

  [[nodiscard]] CAVISTAT_HD Complex moved(int pole) const {
    const Complex position = work_.model.position[pole];
    const Complex residue = work_.model.residue[pole];
    if (!(norm(residue) > 0.0)) return position;
    const Complex shift = step_at(layout_.shift(pole)) * reciprocal(residue);
    const double reach = position.imag * (shift.imag < 0.0 ? 0.7 : 1.0);
    const Complex target = position + fmin(1.0, reach / sqrt(norm(shift))) * shift;
    return {target.real, fmin(fmax(target.imag, 2.0 * narrowest_in_samples / window_.samples), widest)};
  }

  /// Moves the positions by the step, or back to where they were before it.
  CAVISTAT_HD void move(bool forward) {
    team_.sync();
    if (team_.rank() != 0) return;
    if (!forward) {
      work_.model = work_.before_step;
      return;
    }
    work_.before_step = work_.model;
    for (int pole = 0; pole < layout_.poles; ++pole) work_.model.position[pole] = moved(pole);
  }

  /// Unless singular, leaves the undamped equations of the best model factorised.
  CAVISTAT_HD WindowStatus iterate(int last_iteration, double chi_squared_step) {
    double damping = 0.0;
    double best = HUGE_VAL;
    bool stepped = false;
    for (;;) {
      const bool solved = project();
      if (stepped && !(solved && squares_ < best)) {
        damping = fmax(10.0 * damping, first_damping);
        move(stepped = false);
        continue;
      }
      if (!solved) return WindowStatus::singular;
      if (stepped) damping = damping > first_damping ? 0.1 * damping : 0.0;
      best = squares_;
      if (!factorise_positions(damping)) return WindowStatus::singular;
      // Damping shortens the step, which must not pass for convergence. If no step helps, rounding is all that is left.
      const double promised = solve(layout_.linear_unknowns(), layout_.unknowns()) * (1.0 + damping);
      const bool converged = !(promised > chi_squared_step * residual_variance()) || damping > most_damping;
      if (converged || iterations_ >= last_iteration || stray_pole() >= 0) {
        if (damping > 0.0 && !factorise_positions(0.0)) return WindowStatus::singular;
        return converged ? WindowStatus::converged : WindowStatus::out_of_iterations;
      }
      ++iterations_;
      move(stepped = true);
    }
  }

  CAVISTAT_HD void describe(int pole, PoleFit& fit) const {
    const double span = frame_.half_span;
    const Complex position = work_.model.position[pole];
    const Complex residue = work_.model.residue[pole];
    fit.pole = {frame_.middle + span * position.real, span * position.imag, span * residue.real, span * residue.imag,
                fit.pole.symmetric};
    // The equations are factorised, and the next step assembles them afresh.
    const InverseBlock block = work_.factors.inverse_block(layout_, pole, work_.equations.matrix);
    fit.explained_squares = explained_squares(block, residue, fit.pole.symmetric);
    const Complex turn = span * reciprocal(residue);
    const double jacobian[4][4] = {{0.0, 0.0, turn.real, -turn.imag},
                                   {0.0, 0.0, turn.imag, turn.real},
                                   {span, 0.0, 0.0, 0.0},
                                   {0.0, span, 0.0, 0.0}};
    for (int i = 0; i < 4; ++i) {
      double left[4];
      for (int k = 0; k < 4; ++k) left[k] = dot(jacobian[i], block.entry[k], 4);
      for (int j = 0; j < 4; ++j) fit.covariance[i][j] = dot(left, jacobian[j], 4);
    }
  }

  CAVISTAT_HD void describe_poles() {
    team_.sync();
    for (int pole = team_.rank(); pole < layout_.poles; pole += team_.size()) describe(pole, fits_[work_.origin[pole]]);
    team_.sync();
  }

  /// A pole that is out of bounds, or -1.
  [[nodiscard]] CAVISTAT_HD int stray_pole() const {
    const PoleBounds& bounds = window_.bounds;
    for (int pole = 0; pole < layout_.poles; ++pole) {
      const Complex position = work_.model.position[pole];
      const double centre = frame_.middle + frame_.half_span * position.real;
      if (centre < bounds.lowest_centre || centre > bounds.highest_centre ||
          frame_.half_span * position.imag > bounds.half_width) {
        return pole;
      }
    }
    return -1;
  }

  CAVISTAT_HD void drop(int pole) {
    const int last = --layout_.poles;
    team_.sync();
    if (team_.rank() == 0) {
      fits_[work_.origin[pole]].dropped = true;
      work_.origin[pole] = work_.origin[last];
      work_.model.position[pole] = work_.model.position[last];
      work_.model.residue[pole] = work_.model.residue[last];
      work_.model.poles = last;
    }
    hold_symmetric_poles();
  }

  Team& team_;
  Workspace& work_;
  const ModalWindow& window_;
  Layout layout_;
  Frame frame_;
  const Pole* start_;
  PoleFit* fits_;
  double squares_ = 0.0;
  int iterations_ = 0;
};

}  // namespace cavistat::kernels::modal
