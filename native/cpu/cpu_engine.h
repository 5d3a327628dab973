#pragma once

#include <memory>
#include <string>

#include "core/engine.h"

namespace hawkes::cpu {

struct Settings {
  Method method = Method::kFast;
  Precision precision = Precision::kSingle;
  size_t threads = 1;
  std::string instructionSet;  // Empty for the widest.
};

// The cancellation must outlive the engine.
std::unique_ptr<Engine> makeEngine(Problem problem, const Settings& settings,
                                   const Cancellation& cancellation);

}  // namespace hawkes::cpu
