// The addon's engine for counts. Its type is declared in src/counts/engine/native.ts.
#pragma once

#include <napi.h>

namespace hawkes::counts {

Napi::Function defineCountEngine(Napi::Env env);

}  // namespace hawkes::counts
