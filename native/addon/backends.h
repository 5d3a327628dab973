#pragma once

#include <napi.h>

#include <functional>
#include <memory>

#include "core/engine.h"

namespace hawkes::addon {

using EngineFactory = std::function<std::unique_ptr<Engine>(Problem, const Cancellation&)>;

// Reads the settings now, on the JavaScript thread; the factory runs on the engine's own.
EngineFactory readEngineSettings(Napi::Object settings);

// Adds the functions that tell what this machine has.
void exportHardwareQueries(Napi::Env env, Napi::Object exports);

}  // namespace hawkes::addon
