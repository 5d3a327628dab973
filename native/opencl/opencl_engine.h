#pragma once

#include <memory>
#include <string>

#include "core/engine.h"

namespace hawkes::opencl {

struct Settings {
  size_t device = 0;   // An index into listDevices().
  Shard part;          // This device's part of the problem's shard.
  std::string source;  // Of the method's kernel.
  Method method = Method::kFast;
  Precision precision = Precision::kSingle;
  size_t threads = 1;          // For the host's share of the work.
  std::string instructionSet;  // Likewise. Empty for the widest.
};

// The cancellation must outlive the engine.
std::unique_ptr<Engine> makeEngine(Problem problem, const Settings& settings,
                                   const Cancellation& cancellation);

}  // namespace hawkes::opencl
