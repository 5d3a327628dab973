// Compiled once for each instruction set. The flags decide which table this build defines.
#include "cpu/simd/cohorts/grids.h"
#include "cpu/simd/cohorts/hump.h"
#include "cpu/simd/cohorts/pairs.h"

namespace hawkes::cohorts {
namespace {

template <class Accuracy, bool kPowerLaw>
constexpr PairLoops<double> kOfDoubles{
    cpu::weighLags<double>,
    {cpu::sumDoubles<Accuracy, kPowerLaw, false>, cpu::sumDoubles<Accuracy, kPowerLaw, true>}};

constexpr Kernels kTable{
    {cpu::weighLags<float>, {cpu::sumFloats<false>, cpu::sumFloats<true>}},
    {{kOfDoubles<float, false>, kOfDoubles<float, true>},
     {kOfDoubles<double, false>, kOfDoubles<double, true>}},
    cpu::spread<float>,
    cpu::spread<double>,
    cpu::moveFloats,
    cpu::gather,
    cpu::mix,
    cpu::integrateHump,
};

}  // namespace

template <cpu::InstructionSet kSet>
const Kernels& Build<kSet>::kernels() {
  return kTable;
}
template struct Build<cpu::kCompiledSet>;

}  // namespace hawkes::cohorts
