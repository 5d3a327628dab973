// The queries and results that every back end shares. src/engine/engine.ts says what they mean.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "core/compensated_sum.h"

namespace hawkes {

constexpr double kPi = 3.14159265358979323846;
constexpr double kIntensityFloor = 1e-40;

using Numbers = std::vector<double>;
using Indices = std::vector<uint32_t>;

enum class Precision { kSingle, kDouble };
enum class Method { kFast, kDense };

// The accuracy contract: the error allowed in the log-likelihood, for each event.
constexpr double tolerance(Precision precision) {
  return precision == Precision::kSingle ? 1e-6 : 1e-10;
}

// No single event may be off by more than this many tolerances.
constexpr double kWorstEvent = 100;

// With more events than this, memory is dearer than time: nothing the size of the events is kept
// only because it may serve again.
constexpr size_t kManyEvents = size_t{1} << 23;

// A univariate sampler comes back to its current sums after a rejected move in each of two scales.
constexpr size_t kSumsKept = 3;

// One of `count` parts of the work. The parts' evaluations add up to the whole.
struct Shard {
  // Where its equal part of so many things begins and ends.
  size_t begin(size_t total) const { return total * index / count; }
  size_t end(size_t total) const { return total * (index + 1) / count; }

  // A part of this shard, as a shard of the whole.
  Shard narrowed(Shard part) const { return {index * part.count + part.index, count * part.count}; }

  uint32_t index = 0;
  uint32_t count = 1;
};

struct Settings {
  Method method = Method::kFast;
  Precision precision = Precision::kSingle;
  size_t threads = 1;
  std::string instructionSet;  // Empty for the widest.
  Shard part;                  // Of the problem's shard, where several devices share that.
};

// At least one, with no value beyond 1e100.
struct Events {
  Numbers t, x, y;
  Numbers density;  // Empty if all are 1.
};

struct TriggerKernel {
  bool isOmori() const { return p > 0; }
  bool isPowerLaw() const { return q > 0; }
  bool hasTwoScales() const { return nearShare > 0; }
  double nearHeight() const { return nearShare * (sigmaX / sigmaNear) * (sigmaX / sigmaNear); }

  double sigmaT = 1;
  double c = 1, p = 0;
  double sigmaX = 1, q = 0;
  double sigmaNear = 1, nearShare = 0;
  std::optional<std::array<double, 3>> hump{};
};

// As logarithms, because extreme parameters overflow the factors themselves.
struct LogFactors {
  double baseline = 0;
  double trigger = 0;
};

struct Query {
  bool smoothsTimes() const { return bandwidth > 0; }
  bool needsSources() const { return offspring || (gradient && !marks.empty()); }

  LogFactors factors;
  TriggerKernel kernel;
  double bandwidth = 0;
  std::vector<Numbers> coefficients;  // For each factor of the baseline.
  Numbers course, marks, narrowing;
  // Of the integral, which is left out if there are no rates and no panels.
  Numbers panels;
  double logDensity = 0;
  double productivity = 0;
  Numbers rates, shares, integralCourse;
  bool gradient = false;
  bool reuseSums = true;
  bool rough = false;
  bool keepsMarkSlopes = false;
  bool intensities = false;
  bool offspring = false;
};

struct Slopes {
  void add(const Slopes& other, double factor = 1) {
    for (const auto one :
         {&Slopes::baseline, &Slopes::bandwidth, &Slopes::trigger, &Slopes::sigmaT, &Slopes::c,
          &Slopes::p, &Slopes::sigmaX, &Slopes::q, &Slopes::sigmaNear, &Slopes::nearShare}) {
      this->*one += factor * other.*one;
    }
    for (const auto list : {&Slopes::coefficients, &Slopes::course, &Slopes::marks,
                            &Slopes::narrowing, &Slopes::rates, &Slopes::shares, &Slopes::hump}) {
      const Numbers& added = other.*list;
      if ((this->*list).size() < added.size()) (this->*list).resize(added.size());
      for (size_t k = 0; k < added.size(); k++) (this->*list)[k] += factor * added[k];
    }
  }

  double baseline = 0, bandwidth = 0, trigger = 0;
  double sigmaT = 0, c = 0, p = 0, sigmaX = 0, q = 0, sigmaNear = 0, nearShare = 0;
  // Empty where they are all zero.
  Numbers coefficients, course, marks, narrowing, rates, shares, hump;
};

// The part of a score that comes from some of the targets.
struct Totals {
  void operator+=(const Totals& other) {
    logIntensity += other.logIntensity.value();
    errorBound += other.errorBound;
    slopes.add(other.slopes);
    sources.insert(sources.end(), other.sources.begin(), other.sources.end());
    offspring.insert(offspring.end(), other.offspring.begin(), other.offspring.end());
  }

  CompensatedSum logIntensity;
  double errorBound = 0;
  Slopes slopes;
  // If the offspring are asked for: their number, for sources that may each be listed many times.
  Indices sources;
  Numbers offspring;
};

struct Mass {
  double value = 0;
  double slope = 0;
};

struct Score {
  double logIntensity = 0, errorBound = 0, expected = 0;
  Slopes slopes;
  Mass smootherMass;
  Numbers background, triggered, offspring;  // By event as given. Empty unless asked for.
};

}  // namespace hawkes
