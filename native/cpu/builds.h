// Hot loops are compiled once for each instruction set. A family of them has a template, Build,
// whose function `kernels` each compilation defines for its own set.
#pragma once

namespace hawkes::cpu {

enum class InstructionSet { kBaseline, kAvx2, kAvx512 };

#if defined(HAWKES_AVX512)
constexpr InstructionSet kCompiledSet = InstructionSet::kAvx512;
#elif defined(HAWKES_AVX2)
constexpr InstructionSet kCompiledSet = InstructionSet::kAvx2;
#else
constexpr InstructionSet kCompiledSet = InstructionSet::kBaseline;
#endif

template <template <InstructionSet> class Build>
auto& kernelsFor([[maybe_unused]] InstructionSet set) {
#if defined(__x86_64__)
  if (set == InstructionSet::kAvx512) return Build<InstructionSet::kAvx512>::kernels();
  if (set == InstructionSet::kAvx2) return Build<InstructionSet::kAvx2>::kernels();
#endif
  return Build<InstructionSet::kBaseline>::kernels();
}

}  // namespace hawkes::cpu
