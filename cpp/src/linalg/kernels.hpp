// The hot loops. kernels_isa.cpp is compiled once for each instruction set, and one table is chosen at
// run time. Nothing here may include Eigen or use a template from the standard library: the linker would
// merge copies that were compiled for different processors.
#pragma once

#include <cstddef>

namespace invcov::detail {

/// The constraints |value_i + t rate_i| <= (level - t shrink) width_i, for a step t >= 0.
struct Tube {
  std::ptrdiff_t size;
  const double* value;
  const double* rate;
  const double* width;
  double level;
  double shrink;
  double least_speed;  ///< A constraint that is approached more slowly than this is ignored.
};

/// Vectors of 16-bit integers, each with a scale, in panels of 16 vectors. A panel holds the first two
/// entries of each of its vectors, then the next two of each, and so on. The last is padded with zeros.
struct IntegerVectors {
  static constexpr std::ptrdiff_t kPanel = 16;
  const short* panels;
  const float* scales;
};

struct Kernels {
  using Size = std::ptrdiff_t;

  /// out = sum over k < count of weights[k] * (column columns[k] of matrix), for `rows` rows.
  void (*combine)(Size rows, const double* matrix, Size stride, const Size* columns, const double* weights,
                  Size count, double* out);
  /// The same in single precision.
  void (*combine_single)(Size rows, const float* matrix, Size stride, const Size* columns,
                         const double* weights, Size count, double* out);
  /// out[k] = vector . (column columns[k] of matrix) for k < count.
  void (*dots)(Size rows, const double* matrix, Size stride, const Size* columns, Size count,
               const double* vector, double* out);
  /// y += scale * x.
  void (*axpy)(Size size, double scale, const double* x, double* y);
  /// The largest |a_i - b_i|.
  double (*max_distance)(Size size, const double* a, const double* b);

  /// Writes the positions with |values_i| > threshold to `found`, and returns their number.
  Size (*find_above_single)(Size size, const float* values, float threshold, Size* found);
  Size (*find_above)(Size size, const double* values, double threshold, Size* found);
  /// The same for |values_i - centre_i| > radius_i + slack.
  Size (*find_outside)(Size size, const double* values, const double* centre, const double* radius,
                       double slack, Size* found);

  /// One sweep of coordinate descent on b'Gb / 2 - c'b + sum penalty_i |b_i|, which keeps
  /// residual = c - Gb up to date. Returns the largest G_ii |change of b_i|.
  double (*lasso_sweep)(Size size, const double* gram, Size stride, const double* penalty, double* b,
                        double* residual);

  /// The longest step that oversteps no constraint by more than rounding would; infinite if none binds.
  double (*tube_step)(const Tube& tube);
  /// Writes the constraints that are reached within `step` to `found`, and returns their number.
  Size (*tube_blockers)(const Tube& tube, double step, Size* found);

  /// Sets, or adds to, the tile the dot products of `rows` consecutive vectors of `left`, from the start
  /// of a panel, with the listed ones of `right`. Null where the BLAS in single precision is as fast.
  void (*integer_products)(Size pairs, IntegerVectors left, Size first_row, Size rows, IntegerVectors right,
                           const Size* columns, Size count, bool accumulate, float* tile, Size stride);
};

/// The fastest table that this processor can run.
const Kernels& kernels();

}  // namespace invcov::detail
