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

template <cpu::InstructionSet kSet>
const Kernels& Build<kSet>::kernels() {
  return kTable;
}
template struct Build<cpu::kCompiledSet>;

}  // namespace hawkes::cohorts
