// Between JavaScript values and the engines' types. TypeScript has checked the values; what is
// checked again here is only what memory safety rests on.
#pragma once

#include <napi.h>

#include <vector>

#include "core/model.h"

namespace hawkes::addon {

void copyColumn(Napi::Value value, size_t length, std::vector<double>& copy);
Problem readProblem(Napi::Object problem);
Parameters readParameters(Napi::Object parameters);

Napi::Object toObject(Napi::Env env, const Evaluation& evaluation, bool withGradient);
Napi::Object toObject(Napi::Env env, const Intensities& intensities);

}  // namespace hawkes::addon
