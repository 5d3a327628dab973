// Between JavaScript values and the engine's types. TypeScript has checked the values; what is
// checked again here is only what memory safety rests on.
#pragma once

#include <napi.h>

#include "core/engine.h"

namespace hawkes::addon {

// What a problem's later calls must agree with.
struct ProblemShape {
  size_t events = 0, marks = 0, knots = 0;
  std::vector<size_t> factorWidths;
  bool hasHeavyTails = false, needsCohorts = false;
};

void copyColumn(Napi::Value value, size_t length, Numbers& copy);
void copyEvents(Napi::Object given, const ProblemShape& shape, Events& copy);
// It also writes the shape.
Problem readProblem(Napi::Object problem, ProblemShape& shape);
Query readQuery(Napi::Object query, const ProblemShape& shape);

Napi::Object toObject(Napi::Env env, const Score& score, const Query& query);

}  // namespace hawkes::addon
