#pragma once

#include <string>
#include <vector>

#include "cpu/builds.h"
#include "cpu/kernels.h"

namespace hawkes::cpu {

// The builds of the kernels that this processor can run, narrowest first.
std::vector<const Kernels*> availableKernels();

// The build with this name, or the widest if the name is empty.
const Kernels& chooseKernels(const std::string& name);

// Of one of those builds.
InstructionSet setOf(const Kernels& kernels);

// For people: "avx2, 4 threads".
std::string describe(const Kernels& kernels, size_t threads);

}  // namespace hawkes::cpu
