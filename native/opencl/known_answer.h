#pragma once

#include <functional>
#include <memory>

#include "core/summer.h"
#include "opencl/devices.h"

namespace hawkes::opencl {

// A few events that are awkward for a device.
Events makeKnownEvents(Precision precision);

// How far a device's sums were from the host's.
struct KnownError {
  double error = 0, allowed = 0;
};

KnownError tryKnownProblem(const Settings& settings, const MakeSummer& makeSummer,
                           const Cancellation& cancellation);

// The error bounds hold only if a driver keeps to OpenCL's rules of arithmetic, which an option in
// the environment or a bug can break unseen. This throws unless the trial is within its bound. A
// process makes it once for each device, source of kernels and precision.
void checkOnce(const Device& device, const std::string& source, Precision precision,
               const std::function<KnownError()>& trial);

}  // namespace hawkes::opencl
