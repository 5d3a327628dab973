#pragma once

#include <napi.h>

#include "addon/convert.h"
#include "core/summer.h"

namespace hawkes::addon {

bool isOnDevice(Napi::Object settings);
Settings readSettings(Napi::Object settings);

// Reads the settings now, on the JavaScript thread; the result runs on the engine's own.
MakeSummer chooseSummer(Napi::Object settings, const ProblemShape& shape);

// Adds the functions that tell what this machine has.
void exportHardwareQueries(Napi::Env env, Napi::Object exports);

}  // namespace hawkes::addon
