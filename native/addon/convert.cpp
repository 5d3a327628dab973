#include "addon/convert.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "core/huge_pages.h"

namespace hawkes::addon {
namespace {

void require(Napi::Env env, bool condition, const char* message) {
  if (!condition) throw Napi::TypeError::New(env, message);
}

Napi::Float64Array toArray(Napi::Env env, const std::vector<double>& values) {
  Napi::Float64Array array = Napi::Float64Array::New(env, values.size());
  std::copy(values.begin(), values.end(), array.Data());
  return array;
}

Napi::Object toObject(Napi::Env env, std::initializer_list<std::pair<const char*, double>> fields) {
  Napi::Object result = Napi::Object::New(env);
  for (const auto& [name, value] : fields) result.Set(name, value);
  return result;
}

Napi::Object toObject(Napi::Env env, Mass mass) {
  return toObject(env, {{"value", mass.value}, {"slope", mass.slope}});
}

void copyOptionalColumn(Napi::Value value, size_t length, std::vector<double>& copy) {
  copy.clear();
  if (!value.IsUndefined()) copyColumn(value, length, copy);
}

}  // namespace

Napi::Float64Array asColumn(Napi::Value value) {
  require(
      value.Env(),
      value.IsTypedArray() && value.As<Napi::TypedArray>().TypedArrayType() == napi_float64_array,
      "A column must be a Float64Array.");
  return value.As<Napi::Float64Array>();
}

double readScale(Napi::Value given) {
  const double value = given.As<Napi::Number>();
  require(given.Env(), std::isfinite(value) && value > 0, "Scales must be positive.");
  return value;
}

void copyColumn(Napi::Value value, size_t length, std::vector<double>& copy) {
  const Napi::Float64Array column = asColumn(value);
  require(value.Env(), column.ElementLength() == length, "The columns differ in length.");
  if (copy.capacity() < length) {
    copy.reserve(length);
    adviseHugePages(copy.data(), length * sizeof(double));
  }
  copy.assign(column.Data(), column.Data() + length);
}

void copyTimes(Napi::Value value, size_t length, std::vector<double>& copy) {
  copyColumn(value, length, copy);
  require(value.Env(), length > 0 && std::is_sorted(copy.begin(), copy.end()),
          "The events must be sorted by time.");
}

void copyEvents(Napi::Object given, size_t length, Events& copy) {
  copyTimes(given.Get("t"), length, copy.t);
  copyColumn(given.Get("x"), length, copy.x);
  copyColumn(given.Get("y"), length, copy.y);
  copyOptionalColumn(given.Get("density"), length, copy.density);
  copyOptionalColumn(given.Get("weight"), length, copy.weight);
}

Problem readTriggerProblem(Napi::Object given) {
  const auto events = given.Get("events").As<Napi::Object>();
  const auto shard = given.Get("shard").As<Napi::Object>();
  Problem problem;
  copyEvents(events, asColumn(events.Get("t")).ElementLength(), problem.events);
  problem.shard = {shard.Get("index").As<Napi::Number>(), shard.Get("count").As<Napi::Number>()};
  require(given.Env(), problem.shard.index < problem.shard.count, "There is no such shard.");
  return problem;
}

Problem readProblem(Napi::Object given) {
  const auto window = given.Get("window").As<Napi::Object>();
  Problem problem = readTriggerProblem(given);
  problem.windowStart = window.Get(0u).As<Napi::Number>();
  problem.windowEnd = window.Get(1u).As<Napi::Number>();
  return problem;
}

Query readQuery(Napi::Object given, size_t eventCount, std::vector<double>& values) {
  const auto baseline = given.Get("baseline").As<Napi::Object>();
  const auto trigger = given.Get("trigger").As<Napi::Object>();
  Query query;
  query.factors = {baseline.Get("logFactor").As<Napi::Number>(),
                   trigger.Get("logFactor").As<Napi::Number>()};
  require(given.Env(), std::isfinite(query.factors.baseline + query.factors.trigger),
          "Factors must be positive.");
  query.sigmaX = readScale(trigger.Get("sigmaX"));
  query.sigmaT = readScale(trigger.Get("sigmaT"));
  if (!baseline.Get("bandwidth").IsUndefined())
    query.bandwidth = readScale(baseline.Get("bandwidth"));
  if (!baseline.Get("values").IsUndefined()) {
    copyColumn(baseline.Get("values"), eventCount, values);
    query.baseline = &values;
  }
  query.gradient = given.Get("gradient").ToBoolean();
  query.reuseSums = !given.Get("afresh").ToBoolean();
  query.eventSums = given.Get("eventSums").ToBoolean();
  return query;
}

TriggerQuery readTriggerQuery(Napi::Object given, size_t eventCount) {
  const auto kernel = given.Get("kernel").As<Napi::Object>();
  TriggerQuery query;
  query.kernel.sigmaT = readScale(kernel.Get("sigmaT"));
  query.kernel.sigmaX = readScale(kernel.Get("sigmaX"));
  if (!kernel.Get("q").IsUndefined()) query.kernel.q = readScale(kernel.Get("q"));
  if (!kernel.Get("omori").IsUndefined()) {
    const auto omori = kernel.Get("omori").As<Napi::Object>();
    query.kernel.c = readScale(omori.Get("c"));
    query.kernel.p = readScale(omori.Get("p"));
  }
  copyOptionalColumn(given.Get("weight"), eventCount, query.weight);
  copyOptionalColumn(given.Get("density"), eventCount, query.density);
  copyColumn(given.Get("offset"), eventCount, query.offset);
  query.gradient = given.Get("gradient").ToBoolean();
  query.bySource = given.Get("bySource").ToBoolean();
  return query;
}

Napi::Object toObject(Napi::Env env, const TriggerTotals& totals) {
  Napi::Object result = toObject(env, {{"errorBound", totals.errorBound}});
  result.Set("sums", toArray(env, totals.sums));
  result.Set("slopes", toObject(env, {{"sigmaT", totals.slopes.sigmaT},
                                      {"c", totals.slopes.c},
                                      {"p", totals.slopes.p},
                                      {"sigmaX", totals.slopes.sigmaX},
                                      {"q", totals.slopes.q}}));
  if (totals.byWeight.empty()) return result;
  result.Set("byWeight", toArray(env, totals.byWeight));
  result.Set("byDensity", toArray(env, totals.byDensity));
  return result;
}

Napi::Object toObject(Napi::Env env, const Score& score) {
  Napi::Object result =
      toObject(env, {{"logIntensity", score.logIntensity}, {"errorBound", score.errorBound}});
  result.Set("slopes", toObject(env, {{"baseline", score.slopes.baseline},
                                      {"bandwidth", score.slopes.bandwidth},
                                      {"trigger", score.slopes.trigger},
                                      {"sigmaX", score.slopes.sigmaX},
                                      {"sigmaT", score.slopes.sigmaT}}));
  result.Set("smootherMass", toObject(env, score.smootherMass));
  result.Set("triggerMass", toObject(env, score.triggerMass));
  if (score.sums.baseline.empty()) return result;
  Napi::Object sums = Napi::Object::New(env);
  sums.Set("baseline", toArray(env, score.sums.baseline));
  sums.Set("trigger", toArray(env, score.sums.trigger));
  result.Set("sums", sums);
  return result;
}

}  // namespace hawkes::addon
