// Compiled once for each instruction set. The flags decide which table this build defines.
#include "cpu/simd/cohorts/grids.h"
#include "cpu/simd/cohorts/pairs.h"

namespace hawkes::cohorts {
namespace {

constexpr Kernels kTable{
    cpu::weighLags,
    {{cpu::sumPairs<float, false>, cpu::sumPairs<float, true>},
     {cpu::sumPairs<double, false>, cpu::sumPairs<double, true>}},
    {{cpu::sumPairsWithMoments<float, false>, cpu::sumPairsWithMoments<float, true>},
     {cpu::sumPairsWithMoments<double, false>, cpu::sumPairsWithMoments<double, true>}},
    {cpu::spread<float>, cpu::spread<double>},
    cpu::gather,
    cpu::mix,
};

}  // namespace

#if defined(HAWKES_AVX512)
const Kernels avx512Kernels = kTable;
#elif defined(HAWKES_AVX2)
const Kernels avx2Kernels = kTable;
#else
const Kernels baselineKernels = kTable;
#endif

}  // namespace hawkes::cohorts
