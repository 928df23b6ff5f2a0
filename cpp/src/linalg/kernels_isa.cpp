// Compiled once for each instruction set, with INVCOV_KERNEL_TABLE naming the table.
#include <math.h>
#include <string.h>

#ifdef __AVX2__
#include <immintrin.h>
#endif

#include "linalg/kernels.hpp"

namespace invcov::detail {
namespace {

using Size = Kernels::Size;

inline double larger(double a, double b) { return a > b ? a : b; }

void axpy(Size size, double scale, const double* x, double* y) {
#pragma omp simd
  for (Size i = 0; i < size; ++i) y[i] += scale * x[i];
}

// As many values as a register holds.
template <typename T>
struct Register {
#if defined(__AVX512F__)
  typedef T Type __attribute__((vector_size(64)));
#elif defined(__AVX2__)
  typedef T Type __attribute__((vector_size(32)));
#elif defined(__GNUC__)
  typedef T Type __attribute__((vector_size(16)));
#else
  typedef T Type;
#endif
  static constexpr Size kLanes = sizeof(Type) / sizeof(T);
};

// The sums for kRegisters registers of rows stay there while the columns go by. The first `skipped` of
// those rows are not written.
template <Size kRegisters, typename T>
inline void combine_rows(const T* matrix, Size stride, const Size* columns, const double* weights, Size count,
                         bool accumulate, Size skipped, double* out) {
  constexpr Size kLanes = Register<T>::kLanes;
  typename Register<T>::Type sums[kRegisters] = {};
  for (Size k = 0; k < count; ++k) {
    const T* column = matrix + columns[k] * stride;
    const T weight = static_cast<T>(weights[k]);
#pragma GCC unroll 8
    for (Size r = 0; r < kRegisters; ++r) {
      typename Register<T>::Type values;
      memcpy(&values, column + r * kLanes, sizeof(values));
      sums[r] += weight * values;
    }
  }
  T flat[kRegisters * kLanes];
#pragma GCC unroll 8
  for (Size r = 0; r < kRegisters; ++r) {
    const auto values = sums[r];
    memcpy(flat + r * kLanes, &values, sizeof(values));
  }
  if (accumulate) {
    for (Size i = skipped; i < kRegisters * kLanes; ++i) out[i] += flat[i];
  } else {
    for (Size i = skipped; i < kRegisters * kLanes; ++i) out[i] = flat[i];
  }
}

template <typename T>
void combine(Size rows, const T* matrix, Size stride, const Size* columns, const double* weights, Size count,
             double* out) {
  constexpr Size kLanes = Register<T>::kLanes;
  if (rows < kLanes) {
    for (Size i = 0; i < rows; ++i) {
      double sum = 0;
      for (Size k = 0; k < count; ++k) sum += weights[k] * matrix[columns[k] * stride + i];
      out[i] = sum;
    }
    return;
  }
  // The hardware prefetches only so many long columns at once.
  const Size group = rows > 600 ? 8 : count + 1;
  for (Size k = 0; k == 0 || k < count; k += group) {
    const Size some = count - k < group ? count - k : group;
    Size i = 0;
    for (; i + 8 * kLanes <= rows; i += 8 * kLanes)
      combine_rows<8>(matrix + i, stride, columns + k, weights + k, some, k > 0, 0, out + i);
    for (; i + 3 * kLanes <= rows; i += 3 * kLanes)
      combine_rows<3>(matrix + i, stride, columns + k, weights + k, some, k > 0, 0, out + i);
    for (; i < rows; i += kLanes) {
      const Size first = i + kLanes <= rows ? i : rows - kLanes;
      combine_rows<1>(matrix + first, stride, columns + k, weights + k, some, k > 0, i - first, out + first);
    }
  }
}

void dots(Size rows, const double* matrix, Size stride, const Size* columns, Size count, const double* vector,
          double* out) {
  for (Size k = 0; k < count; k += 4) {
    // A last group that is short repeats its first column.
    const auto column = [&](Size m) { return matrix + columns[k + m < count ? k + m : k] * stride; };
    const double *a = column(0), *b = column(1), *c = column(2), *d = column(3);
    double sa = 0, sb = 0, sc = 0, sd = 0;
#pragma omp simd reduction(+ : sa, sb, sc, sd)
    for (Size i = 0; i < rows; ++i) {
      sa += a[i] * vector[i];
      sb += b[i] * vector[i];
      sc += c[i] * vector[i];
      sd += d[i] * vector[i];
    }
    const double sums[] = {sa, sb, sc, sd};
    for (Size m = 0; m < 4 && k + m < count; ++m) out[k + m] = sums[m];
  }
}

double max_distance(Size size, const double* a, const double* b) {
  double largest = 0;
#pragma omp simd reduction(max : largest)
  for (Size i = 0; i < size; ++i) largest = larger(largest, fabs(a[i] - b[i]));
  return largest;
}

// Hits are rare, so whole chunks are tested at once and only those with a hit are read again.
template <typename Flag, typename Test>
Size find_where(Size size, Size* found, Test test) {
  constexpr Size kChunk = 32;
  Size count = 0;
  for (Size first = 0; first < size; first += kChunk) {
    const Size end = first + kChunk < size ? first + kChunk : size;
    if (end == first + kChunk) {
      Flag any = 0;
      for (Size i = 0; i < kChunk; ++i) any |= test(first + i) ? Flag{-1} : Flag{0};
      if (!any) continue;
    }
    for (Size i = first; i < end; ++i) {
      if (test(i)) found[count++] = i;
    }
  }
  return count;
}

Size find_above_single(Size size, const float* values, float threshold, Size* found) {
  return find_where<int>(size, found, [=](Size i) { return fabsf(values[i]) > threshold; });
}

Size find_above(Size size, const double* values, double threshold, Size* found) {
  return find_where<Size>(size, found, [=](Size i) { return fabs(values[i]) > threshold; });
}

Size find_outside(Size size, const double* values, const double* centre, const double* radius, double slack,
                  Size* found) {
  return find_where<Size>(size, found,
                          [=](Size i) { return fabs(values[i] - centre[i]) > radius[i] + slack; });
}

double lasso_sweep(Size size, const double* gram, Size stride, const double* penalty, double* b,
                   double* residual) {
  double largest = 0;
  for (Size k = 0; k < size; ++k) {
    const double* column = gram + k * stride;
    const double pull = residual[k] + column[k] * b[k];
    const double updated = copysign(larger(fabs(pull) - penalty[k], 0), pull) * (1 / column[k]);
    const double change = updated - b[k];
    if (change == 0) continue;
    b[k] = updated;
    axpy(size, -change, column, residual);
    largest = larger(largest, fabs(change) * column[k]);
  }
  return largest;
}

struct Approach {
  double room;
  double speed;
};

// Of the two walls of a constraint, only the one on the side where the value ends up can be reached.
inline Approach approach(const Tube& tube, Size i) {
  const double side = copysign(1.0, tube.rate[i] * tube.level + tube.shrink * tube.value[i]);
  const double speed = side * tube.rate[i] + tube.shrink * tube.width[i];
  return {larger(tube.level * tube.width[i] - side * tube.value[i], 0), speed > tube.least_speed ? speed : 0};
}

double tube_step(const Tube& shared) {
  const Tube tube = shared;
  double urgency = 0;
#pragma omp simd reduction(max : urgency)
  for (Size i = 0; i < tube.size; ++i) {
    const double speed = approach(tube, i).speed, room = approach(tube, i).room;
    urgency = larger(urgency, speed / (room + 1e-12 * tube.width[i] + 1e-30));
  }
  return urgency > 0 ? 1 / urgency : HUGE_VAL;
}

Size tube_blockers(const Tube& tube, double step, Size* found) {
  return find_where<Size>(tube.size, found,
                          [=](Size i) { return approach(tube, i).room < step * approach(tube, i).speed; });
}

#if defined(__AVX2__) && !defined(__AVX512F__)
constexpr Size kPanel = IntegerVectors::kPanel;
constexpr Size kGroup = 6;  // With two registers of rows, the sums take twelve of the sixteen.

// Adds in place. Given the intrinsic, GCC reorders the sums and copies or spills them.
inline void add(__m256i& sum, __m256i term) { asm("vpaddd %1, %0, %0" : "+x"(sum) : "x"(term)); }

inline void multiply_panel(Size pairs, const short* panel, const short* const* vectors, __m256i* out) {
  __m256i sums[2 * kGroup] = {};
  for (Size offset = 0; offset < 2 * kPanel * pairs; offset += 2 * kPanel) {
    const __m256i top = _mm256_loadu_si256(reinterpret_cast<const __m256i*>(panel + offset));
    const __m256i bottom = _mm256_loadu_si256(reinterpret_cast<const __m256i*>(panel + offset + kPanel));
#pragma GCC unroll 6
    for (Size c = 0; c < kGroup; ++c) {
      int pair;
      memcpy(&pair, vectors[c] + offset, sizeof(pair));
      const __m256i repeated = _mm256_set1_epi32(pair);
      add(sums[2 * c], _mm256_madd_epi16(top, repeated));
      add(sums[2 * c + 1], _mm256_madd_epi16(bottom, repeated));
    }
  }
#pragma GCC unroll 12
  for (Size k = 0; k < 2 * kGroup; ++k) out[k] = sums[k];
}

inline void store_scaled(const __m256i* sums, const float* row_scales, float scale, Size rows,
                         bool accumulate, float* out) {
  float values[kPanel];
  float* target = rows >= kPanel ? out : values;
  for (Size half = 0; half < 2; ++half) {
    __m256 scaled = _mm256_cvtepi32_ps(sums[half]) * _mm256_loadu_ps(row_scales + 8 * half) * scale;
    if (accumulate && rows >= kPanel) scaled += _mm256_loadu_ps(out + 8 * half);
    _mm256_storeu_ps(target + 8 * half, scaled);
  }
  for (Size i = 0; rows < kPanel && i < rows; ++i) out[i] = (accumulate ? out[i] : 0) + values[i];
}

void integer_products(Size pairs, IntegerVectors left, Size first_row, Size rows, IntegerVectors right,
                      const Size* columns, Size count, bool accumulate, float* tile, Size stride) {
  for (Size k = 0; k < count; k += kGroup) {
    const short* vectors[kGroup];
    for (Size c = 0; c < kGroup; ++c) {
      // A last group that is short repeats its first column.
      const Size j = columns[k + c < count ? k + c : k];
      vectors[c] = right.panels + (j - j % kPanel) * 2 * pairs + 2 * (j % kPanel);
    }
    for (Size i = 0; i < rows; i += kPanel) {
      __m256i sums[2 * kGroup];
      multiply_panel(pairs, left.panels + (first_row + i) * 2 * pairs, vectors, sums);
      for (Size c = 0; c < kGroup && k + c < count; ++c) {
        store_scaled(sums + 2 * c, left.scales + first_row + i, right.scales[columns[k + c]], rows - i,
                     accumulate, tile + (k + c) * stride + i);
      }
    }
  }
}
#else
constexpr decltype(Kernels::integer_products) integer_products = nullptr;
#endif

}  // namespace

extern const Kernels INVCOV_KERNEL_TABLE;
const Kernels INVCOV_KERNEL_TABLE = {combine<double>, combine<float>,    dots,          axpy,
                                     max_distance,    find_above_single, find_above,    find_outside,
                                     lasso_sweep,     tube_step,         tube_blockers, integer_products};

}  // namespace invcov::detail
