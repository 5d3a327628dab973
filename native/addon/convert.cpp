#include "addon/convert.h"

#include <algorithm>
#include <cmath>
#include <utility>

namespace hawkes::addon {
namespace {

constexpr std::pair<const char*, double Parameters::*> kParameterNames[] = {
    {"mu0", &Parameters::mu0},        {"tau_t", &Parameters::tauT},     {"xi0", &Parameters::xi0},
    {"sigma_x", &Parameters::sigmaX}, {"sigma_t", &Parameters::sigmaT},
};

void require(Napi::Env env, bool condition, const char* message) {
  if (!condition) throw Napi::TypeError::New(env, message);
}

Napi::Float64Array asColumn(Napi::Value value) {
  require(
      value.Env(),
      value.IsTypedArray() && value.As<Napi::TypedArray>().TypedArrayType() == napi_float64_array,
      "A column must be a Float64Array.");
  return value.As<Napi::Float64Array>();
}

Napi::Float64Array toArray(Napi::Env env, const std::vector<double>& values) {
  Napi::Float64Array array = Napi::Float64Array::New(env, values.size());
  std::copy(values.begin(), values.end(), array.Data());
  return array;
}

}  // namespace

void copyColumn(Napi::Value value, size_t length, std::vector<double>& copy) {
  const Napi::Float64Array column = asColumn(value);
  require(value.Env(), column.ElementLength() == length, "The columns differ in length.");
  copy.assign(column.Data(), column.Data() + length);
}

Problem readProblem(Napi::Object given) {
  const auto events = given.Get("events").As<Napi::Object>();
  const auto domain = given.Get("domain").As<Napi::Object>();
  const auto window = domain.Get("window").As<Napi::Object>();
  const auto shard = given.Get("shard").As<Napi::Object>();
  const size_t n = asColumn(events.Get("t")).ElementLength();

  Problem problem;
  copyColumn(events.Get("t"), n, problem.t);
  copyColumn(events.Get("x"), n, problem.x);
  copyColumn(events.Get("y"), n, problem.y);
  if (!events.Get("density").IsUndefined()) copyColumn(events.Get("density"), n, problem.density);
  problem.area = domain.Get("area").As<Napi::Number>();
  problem.windowStart = window.Get(0u).As<Napi::Number>();
  problem.windowEnd = window.Get(1u).As<Napi::Number>();
  problem.shard = {shard.Get("index").As<Napi::Number>(), shard.Get("count").As<Napi::Number>()};
  require(given.Env(), n > 0 && std::is_sorted(problem.t.begin(), problem.t.end()),
          "The events must be sorted by time.");
  require(given.Env(), problem.shard.index < problem.shard.count, "There is no such shard.");
  return problem;
}

Parameters readParameters(Napi::Object given) {
  Parameters parameters;
  for (const auto& [name, member] : kParameterNames) {
    const double value = given.Get(name).As<Napi::Number>();
    require(given.Env(), std::isfinite(value) && value > 0, "Parameters must be positive.");
    parameters.*member = value;
  }
  return parameters;
}

Napi::Object toObject(Napi::Env env, const Evaluation& evaluation, bool withGradient) {
  Napi::Object result = Napi::Object::New(env);
  result.Set("loglik", evaluation.loglik);
  result.Set("errorBound", evaluation.errorBound);
  if (withGradient) {
    Napi::Object gradient = Napi::Object::New(env);
    for (const auto& [name, member] : kParameterNames) {
      gradient.Set(name, evaluation.gradient.*member);
    }
    result.Set("gradient", gradient);
  }
  return result;
}

Napi::Object toObject(Napi::Env env, const Intensities& intensities) {
  Napi::Object result = Napi::Object::New(env);
  result.Set("background", toArray(env, intensities.background));
  result.Set("triggered", toArray(env, intensities.triggered));
  return result;
}

}  // namespace hawkes::addon
