// Compiled once for each instruction set. The flags decide which table this build defines.
#include "tails/kernels.h"

#include "cpu/simd/tails/backward_field.h"
#include "cpu/simd/tails/forward_field.h"
#include "cpu/simd/tails/pairs.h"
#include "cpu/simd/tails/screening.h"

namespace hawkes::tails {
namespace {

template <class Real, bool kOmori, bool kPowerLaw>
constexpr Loops<Real> kLoops = {
    {sumPairs<Real, kOmori, kPowerLaw, false>, sumPairs<Real, kOmori, kPowerLaw, true>},
    sharePairs<Real, kOmori, kPowerLaw>,
    screen<Real, kPowerLaw>,
    advance<Real, kPowerLaw>,
    spreadSources<Real, kPowerLaw>,
    gatherSums<Real, kPowerLaw>,
    spreadPulls<Real, kPowerLaw>,
    gatherShares<Real, kPowerLaw>,
};

constexpr Kernels kTable = {
    {{kLoops<float, false, false>, kLoops<float, false, true>},
     {kLoops<float, true, false>, kLoops<float, true, true>}},
    {{kLoops<double, false, false>, kLoops<double, false, true>},
     {kLoops<double, true, false>, kLoops<double, true, true>}},
};

}  // namespace

template <cpu::InstructionSet kSet>
const Kernels& Build<kSet>::kernels() {
  return kTable;
}
template struct Build<cpu::kCompiledSet>;

}  // namespace hawkes::tails
