#include "linalg/kernels.hpp"

namespace invcov::detail {

extern const Kernels baseline_kernels;

#ifdef INVCOV_X86_DISPATCH
extern const Kernels avx2_kernels;
extern const Kernels avx512_kernels;

const Kernels& kernels() {
  static const Kernels& best = []() -> const Kernels& {
    if (!__builtin_cpu_supports("avx2") || !__builtin_cpu_supports("fma")) return baseline_kernels;
    const bool wide = __builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512dq") &&
                      __builtin_cpu_supports("avx512vl");
    return wide ? avx512_kernels : avx2_kernels;
  }();
  return best;
}
#else
const Kernels& kernels() { return baseline_kernels; }
#endif

}  // namespace invcov::detail
