#pragma once

#include <string>

#include "opencl/devices.h"

namespace hawkes::opencl {

struct Program {
  ContextId context;
  ProgramId id;
};

// Builds a source for a device, or finds it built. A process has one context on each device, which
// is all that NVIDIA's exclusive compute mode allows. Both last as long as the process.
// The caller holds lockDrivers().
Program findProgram(const Device& device, const std::string& source, const std::string& options);

}  // namespace hawkes::opencl
