#pragma once

#include <functional>
#include <memory>

#include "core/engine.h"
#include "opencl/devices.h"

namespace hawkes::opencl {

// The error bounds hold only if a driver keeps to OpenCL's rules of arithmetic, which an option in
// the environment or a bug can break unseen. This throws unless a small, awkward problem comes out
// within its bound of sums on the host. A process checks each device, method and precision once.
void checkKnownAnswer(const Device& device, Method method, Precision precision,
                      const std::function<std::unique_ptr<Engine>(Problem)>& open);

}  // namespace hawkes::opencl
