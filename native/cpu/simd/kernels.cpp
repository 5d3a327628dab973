// Compiled once for each instruction set. The flags decide which table this build defines.
#include "cpu/kernels.h"

#include "cpu/simd/backward_sweep.h"
#include "cpu/simd/integrals.h"
#include "cpu/simd/log_intensities.h"
#include "cpu/simd/pair_sums.h"
#include "cpu/simd/rough_sweep.h"
#include "cpu/simd/sweep.h"
#include "cpu/simd/tables.h"
#include "cpu/simd/time_sums.h"

namespace hawkes::cpu {
namespace {

constexpr Kernels table(const char* name) {
  return {
      name,
      {{sumPairs<float, false>, sumPairs<float, true>},
       {sumPairs<double, false>, sumPairs<double, true>}},
      {{sweep<float, false>, sweep<float, true>}, {sweep<double, false>, sweep<double, true>}},
      sharePairs,
      {sweepBackwards<float>, sweepBackwards<double>},
      sweepRoughly,
      sumTimes,
      spreadTimes,
      gatherTimes,
      sumLogIntensities,
      mixRows,
      addRows,
      exponentiate,
      sumOffspring,
      blurNodes,
  };
}

}  // namespace

#if defined(HAWKES_AVX512)
const Kernels avx512Kernels = table("avx512");
#elif defined(HAWKES_AVX2)
const Kernels avx2Kernels = table("avx2");
#else
const Kernels baselineKernels = table("baseline");
#endif

}  // namespace hawkes::cpu
