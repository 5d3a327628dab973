#include "cpu/instruction_sets.h"

#include "core/errors.h"

namespace hawkes::cpu {

std::vector<const Kernels*> availableKernels() {
  std::vector<const Kernels*> available{&baselineKernels};
#if defined(__x86_64__)
  if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma")) {
    available.push_back(&avx2Kernels);
    if (__builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512dq") &&
        __builtin_cpu_supports("avx512vl")) {
      available.push_back(&avx512Kernels);
    }
  }
#endif
  return available;
}

const Kernels& chooseKernels(const std::string& name) {
  const std::vector<const Kernels*> available = availableKernels();
  if (name.empty()) return *available.back();
  std::string names;
  for (const Kernels* kernels : available) {
    if (name == kernels->name) return *kernels;
    names += (names.empty() ? "" : ", ") + std::string(kernels->name);
  }
  throw InputError("This processor has no " + name + ". Use one of " + names + ".");
}

InstructionSet setOf(const Kernels& kernels) {
  const std::string name = kernels.name;
  if (name == "avx512") return InstructionSet::kAvx512;
  return name == "avx2" ? InstructionSet::kAvx2 : InstructionSet::kBaseline;
}

std::string describe(const Kernels& kernels, size_t threads) {
  return std::string(kernels.name) + ", " + std::to_string(threads) +
         (threads == 1 ? " thread" : " threads");
}

}  // namespace hawkes::cpu
