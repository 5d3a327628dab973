#include "addon/convert.h"

#include <algorithm>
#include <cmath>
#include <utility>

namespace hawkes::addon {
namespace {

void require(Napi::Env env, bool condition, const char* message) {
  if (!condition) throw Napi::TypeError::New(env, message);
}

Napi::Object objectAt(Napi::Object object, const char* key) {
  return object.Get(key).As<Napi::Object>();
}

double numberAt(Napi::Object object, const char* key) { return object.Get(key).As<Napi::Number>(); }

// Zero if it is absent.
double readScale(Napi::Value given) {
  if (given.IsUndefined()) return 0;
  const double value = given.As<Napi::Number>();
  require(given.Env(), std::isfinite(value) && value > 0, "Scales must be positive.");
  return value;
}

// None if it is absent.
std::vector<Napi::Value> itemsOf(Napi::Value list) {
  std::vector<Napi::Value> items;
  if (list.IsUndefined()) return items;
  const auto array = list.As<Napi::Array>();
  for (uint32_t k = 0, length = array.Length(); k < length; k++) items.push_back(array.Get(k));
  return items;
}

Numbers readNumbers(Napi::Value list) {
  Numbers numbers;
  for (const Napi::Value item : itemsOf(list)) numbers.push_back(item.As<Napi::Number>());
  return numbers;
}

Numbers readNumbers(Napi::Value list, size_t length) {
  Numbers numbers = readNumbers(list);
  require(list.Env(), numbers.size() == length, "The query does not fit the problem.");
  return numbers;
}

bool hasType(Napi::Value value, napi_typedarray_type type) {
  return value.IsTypedArray() && value.As<Napi::TypedArray>().TypedArrayType() == type;
}

size_t lengthOf(Napi::Value column) {
  require(column.Env(), hasType(column, napi_float64_array), "A column must be a Float64Array.");
  return column.As<Napi::Float64Array>().ElementLength();
}

const double* dataOf(Napi::Value column, size_t length) {
  require(column.Env(), lengthOf(column) == length, "The columns differ in length.");
  return column.As<Napi::Float64Array>().Data();
}

Table readTable(Napi::Value list, size_t rowCount) {
  std::vector<const double*> columns;
  for (const Napi::Value column : itemsOf(list)) columns.push_back(dataOf(column, rowCount));
  return columns.empty() ? Table() : Table(columns, rowCount);
}

Factor readFactor(Napi::Object given, size_t scored) {
  const Napi::Value index = given.Get("rowOfEvent");
  const size_t rowCount = lengthOf(objectAt(given, "columns").Get(0u));
  Factor factor{
      given.Get("isLogLinear").ToBoolean(), readTable(given.Get("columns"), rowCount), {}};
  Indices& rows = factor.rowOfEvent;
  if (hasType(index, napi_uint32_array)) {
    const auto array = index.As<Napi::Uint32Array>();
    rows.assign(array.Data(), array.Data() + array.ElementLength());
  }
  const bool fits = rows.empty() ? rowCount == scored
                                 : rows.size() == scored &&
                                       *std::max_element(rows.begin(), rows.end()) < rowCount;
  require(given.Env(), fits, "A factor must have a row for each scored event.");
  return factor;
}

// Returns how many events are scored.
size_t readTargets(Napi::Value given, size_t events, Indices& targetOf) {
  if (given.IsUndefined()) return events;
  require(given.Env(), hasType(given, napi_uint32_array), "The targets must be a Uint32Array.");
  const auto targets = given.As<Napi::Uint32Array>();
  require(given.Env(), targets.ElementLength() > 0, "No event is scored.");
  targetOf.assign(events, kUnscored);
  for (uint32_t k = 0; k < targets.ElementLength(); k++) {
    require(given.Env(), targets[k] < events, "A target must be one of the events.");
    targetOf[targets[k]] = k;
  }
  return targets.ElementLength();
}

Napi::Float64Array toColumn(Napi::Env env, const Numbers& values) {
  Napi::Float64Array array = Napi::Float64Array::New(env, values.size());
  std::copy(values.begin(), values.end(), array.Data());
  return array;
}

// Filled up with zeros.
Napi::Array toList(Napi::Env env, const Numbers& values, size_t length) {
  Napi::Array list = Napi::Array::New(env, length);
  for (uint32_t k = 0; k < length; k++) list.Set(k, k < values.size() ? values[k] : 0);
  return list;
}

Napi::Object toObject(Napi::Env env, std::initializer_list<std::pair<const char*, double>> fields) {
  Napi::Object result = Napi::Object::New(env);
  for (const auto& [name, value] : fields) result.Set(name, value);
  return result;
}

}  // namespace

void copyColumn(Napi::Value value, size_t length, Numbers& copy) {
  const double* const data = dataOf(value, length);
  if (copy.capacity() < length) {
    copy.reserve(length);
    adviseHugePages(copy.data(), length * sizeof(double));
  }
  copy.assign(data, data + length);
}

void copyEvents(Napi::Object given, const ProblemShape& shape, Events& copy) {
  copyColumn(given.Get("t"), shape.events, copy.t);
  copyColumn(given.Get("x"), shape.events, copy.x);
  copyColumn(given.Get("y"), shape.events, copy.y);
  copy.density.clear();
  if (!given.Get("density").IsUndefined()) {
    copyColumn(given.Get("density"), shape.events, copy.density);
  }
  const auto isTame = [](double time) { return std::fabs(time) < 1e300; };
  require(given.Env(), !copy.t.empty() && std::all_of(copy.t.begin(), copy.t.end(), isTame),
          "There must be events, and their times must be finite.");
}

Problem readProblem(Napi::Object given, ProblemShape& shape) {
  const Napi::Object events = objectAt(given, "events"), shard = objectAt(given, "shard");
  Problem problem;
  Terms& terms = problem.terms;
  shape.events = lengthOf(events.Get("t"));
  const size_t scored = readTargets(given.Get("targets"), shape.events, terms.targetOf);
  copyEvents(events, shape, problem.events);

  const Numbers window = readNumbers(given.Get("window"), 2);
  terms.windowStart = window[0];
  terms.windowEnd = window[1];
  terms.shard = {shard.Get("index").As<Napi::Number>(), shard.Get("count").As<Napi::Number>()};
  require(given.Env(), terms.shard.index < terms.shard.count, "There is no such shard.");
  for (const Napi::Value factor : itemsOf(given.Get("factors"))) {
    terms.factors.push_back(readFactor(factor.As<Napi::Object>(), scored));
    shape.factorWidths.push_back(terms.factors.back().table.width());
  }
  terms.marks = readTable(given.Get("marks"), shape.events);
  terms.knots = readNumbers(given.Get("knots"));
  require(given.Env(),
          terms.knots.size() != 1 && std::is_sorted(terms.knots.begin(), terms.knots.end()),
          "The knots must be at least two, in order.");
  for (const Napi::Value ring : itemsOf(given.Get("boundary"))) {
    const size_t length = lengthOf(ring);
    require(given.Env(), length > 0 && length % 2 == 0, "A ring must be a list of points.");
    copyColumn(ring, length, terms.boundary.emplace_back());
  }
  shape.marks = terms.marks.width();
  shape.knots = terms.knots.size();
  shape.hasHeavyTails = given.Get("hasHeavyTails").ToBoolean();
  shape.needsCohorts = given.Get("needsCohorts").ToBoolean();
  return problem;
}

Query readQuery(Napi::Object given, const ProblemShape& shape) {
  const Napi::Object baseline = objectAt(given, "baseline"), trigger = objectAt(given, "trigger");
  const Napi::Object kernel = objectAt(trigger, "kernel");
  Query query;
  query.factors = {numberAt(baseline, "logFactor"), numberAt(trigger, "logFactor")};
  query.bandwidth = readScale(baseline.Get("bandwidth"));
  for (uint32_t f = 0; f < shape.factorWidths.size(); f++) {
    const Napi::Value own = objectAt(baseline, "coefficients").Get(f);
    query.coefficients.push_back(readNumbers(own, shape.factorWidths[f]));
  }

  query.kernel.sigmaT = readScale(kernel.Get("sigmaT").ToNumber());
  query.kernel.sigmaX = readScale(kernel.Get("sigmaX").ToNumber());
  query.kernel.q = readScale(kernel.Get("q"));
  if (!kernel.Get("omori").IsUndefined()) {
    query.kernel.c = readScale(objectAt(kernel, "omori").Get("c").ToNumber());
    query.kernel.p = readScale(objectAt(kernel, "omori").Get("p"));
  }
  if (!kernel.Get("hump").IsUndefined()) {
    const Numbers hump = readNumbers(kernel.Get("hump"), 3);
    query.kernel.hump = {hump[0], hump[1], hump[2]};
  }
  if (!kernel.Get("near").IsUndefined()) {
    query.kernel.sigmaNear = readScale(objectAt(kernel, "near").Get("sigma").ToNumber());
    query.kernel.nearShare = readScale(objectAt(kernel, "near").Get("share"));
  }
  require(given.Env(), shape.needsCohorts || !(query.kernel.hump || query.kernel.hasTwoScales()),
          "Only cohorts can sum this kernel.");
  query.course = readNumbers(trigger.Get("course"), shape.knots);
  query.marks = readNumbers(trigger.Get("marks"), shape.marks);
  if (!trigger.Get("narrowing").IsUndefined()) {
    query.narrowing = readNumbers(trigger.Get("narrowing"), shape.marks);
  }
  const bool isPlain =
      !query.kernel.isOmori() && !query.kernel.isPowerLaw() && query.narrowing.empty();
  require(given.Env(), isPlain || shape.hasHeavyTails, "The sweep cannot sum this kernel.");
  require(given.Env(), !query.smoothsTimes() || query.coefficients.empty(),
          "A smoothed count takes no factors.");

  if (const Napi::Object integral = objectAt(given, "integral"); !integral.IsUndefined()) {
    query.productivity = numberAt(integral, "productivity");
    if (query.kernel.hump) {
      query.panels = readNumbers(integral.Get("panels"));
      query.logDensity = numberAt(integral, "logDensity");
    }
    query.rates = readNumbers(integral.Get("rates"));
    query.shares = readNumbers(integral.Get("shares"), query.rates.size());
    const Napi::Value course = integral.Get("course");
    query.integralCourse = course.IsUndefined() ? query.course : readNumbers(course, shape.knots);
  }
  query.gradient = given.Get("gradient").ToBoolean();
  query.rough = given.Get("rough").ToBoolean();
  query.keepsMarkSlopes = given.Get("keepsMarkSlopes").ToBoolean();
  query.reuseSums = !given.Get("afresh").ToBoolean();
  query.intensities = given.Get("intensities").ToBoolean();
  query.offspring = given.Get("offspring").ToBoolean();
  return query;
}

Napi::Object toObject(Napi::Env env, const Score& score, const Query& query) {
  Napi::Object result = toObject(env, {{"logIntensity", score.logIntensity},
                                       {"errorBound", score.errorBound},
                                       {"expected", score.expected}});
  const Mass mass = score.smootherMass;
  result.Set("smootherMass", toObject(env, {{"value", mass.value}, {"slope", mass.slope}}));
  if (query.intensities) {
    result.Set("background", toColumn(env, score.background));
    result.Set("triggered", toColumn(env, score.triggered));
  }
  if (query.offspring) result.Set("offspring", toColumn(env, score.offspring));
  if (!query.gradient) return result;

  const Slopes& own = score.slopes;
  Napi::Object slopes = toObject(env, {{"baseline", own.baseline},
                                       {"bandwidth", own.bandwidth},
                                       {"trigger", own.trigger},
                                       {"sigmaT", own.sigmaT},
                                       {"c", own.c},
                                       {"p", own.p},
                                       {"sigmaX", own.sigmaX},
                                       {"q", own.q},
                                       {"sigmaNear", own.sigmaNear},
                                       {"nearShare", own.nearShare}});
  slopes.Set("hump", toList(env, own.hump, 3));
  size_t coefficientCount = 0;
  for (const Numbers& ofFactor : query.coefficients) coefficientCount += ofFactor.size();
  slopes.Set("coefficients", toList(env, own.coefficients, coefficientCount));
  slopes.Set("course", toList(env, own.course, query.course.size()));
  slopes.Set("marks", toList(env, own.marks, query.marks.size()));
  slopes.Set("narrowing", toList(env, own.narrowing, query.narrowing.size()));
  slopes.Set("rates", toList(env, own.rates, query.rates.size()));
  slopes.Set("shares", toList(env, own.shares, query.shares.size()));
  result.Set("slopes", slopes);
  return result;
}

}  // namespace hawkes::addon
