#pragma once

#include <napi.h>

#include "core/summer.h"

namespace hawkes::addon {

Settings readSettings(Napi::Object settings);

// Reads the settings now, on the JavaScript thread; the result runs on the engine's own.
MakeSummer chooseSummer(Napi::Object settings, bool hasHeavyTails);

// Adds the functions that tell what this machine has.
void exportHardwareQueries(Napi::Env env, Napi::Object exports);

}  // namespace hawkes::addon
