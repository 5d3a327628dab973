#pragma once

#include <string>

#include "core/summer.h"

namespace hawkes::opencl {

struct DeviceChoice {
  size_t index = 0;    // Into listDevices().
  std::string source;  // Of the kernels that the summer needs.
};

// For a Gaussian distance and an exponential delay. It gives no offspring by source.
std::unique_ptr<Summer> makeSweepSummer(Workspace& workspace, const Events& events,
                                        const DeviceChoice& device);

// For a delay with a hump, or a distance of two scales.
std::unique_ptr<Summer> makeCohortSummer(Workspace& workspace, const Events& events,
                                         const DeviceChoice& device);

// For heavy tails.
std::unique_ptr<Summer> makeTailsSummer(Workspace& workspace, const Events& events,
                                        const DeviceChoice& device);

}  // namespace hawkes::opencl
