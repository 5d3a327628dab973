// The data, queries and results that every back end shares. The intensity at an event is
//   λ = baseline factor · B + trigger factor · T,
//   T = Σ weight · density · exp(−lag / sigmaT − density · r² / 2 sigmaX²)   over earlier events.
// B is a value given for the event, or 1, or the smoothed count of the events at other times,
//   B = Σ exp(−lag² / 2 bandwidth²).
// What the factors and B stand for is the model's concern: see src/model/.
#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

namespace hawkes {

constexpr double kPi = 3.14159265358979323846;
constexpr double kIntensityFloor = 1e-40;

enum class Precision { kSingle, kDouble };
enum class Method { kFast, kDense };

// The accuracy contract: the error allowed in the log-likelihood, for each event.
constexpr double tolerance(Precision precision) {
  return precision == Precision::kSingle ? 1e-6 : 1e-10;
}

// One of `count` parts of the work. The parts' evaluations add up to the whole.
struct Shard {
  uint32_t index = 0;
  uint32_t count = 1;
};

// At least one, sorted by time, with no value beyond 1e100.
struct Events {
  std::vector<double> t, x, y;
  std::vector<double> density;  // Empty if all are 1.
  std::vector<double> weight;   // From 0 to 1. Empty if all are 1.
};

// With more events than this, memory is dearer than time: nothing the size of the events is kept
// only because it may serve again.
constexpr size_t kManyEvents = size_t{1} << 23;

struct Problem {
  Events events;
  double windowStart = 0;
  double windowEnd = 0;
  Shard shard;
};

// As logarithms, because extreme parameters overflow the factors themselves.
struct LogFactors {
  double baseline = 0;
  double trigger = 0;
};

struct Query {
  bool smoothsTimes() const { return bandwidth > 0; }

  LogFactors factors;
  double sigmaX = 1;
  double sigmaT = 1;
  double bandwidth = 0;
  const std::vector<double>* baseline = nullptr;  // B by event, if it is given.
  bool gradient = false;
  bool reuseSums = true;
  bool eventSums = false;
};

// The derivatives of Σ log λ by logarithms: of the two factors, and of the three scales. A scale's
// includes that of its kernel's normalising constant, which is part of the factor.
struct Slopes {
  void operator+=(const Slopes& other) {
    baseline += other.baseline;
    bandwidth += other.bandwidth;
    trigger += other.trigger;
    sigmaX += other.sigmaX;
    sigmaT += other.sigmaT;
  }

  double baseline = 0, bandwidth = 0, trigger = 0, sigmaX = 0, sigmaT = 0;
};

// The mass of all the events' kernels inside the window, and its slope by the log of their scale.
struct Mass {
  double value = 0;
  double slope = 0;
};

// B and T by event; zero for the events of other shards.
struct EventSums {
  std::vector<double> baseline, trigger;
};

struct Score {
  double logIntensity = 0;  // Σ log max(λ, kIntensityFloor)
  double errorBound = 0;
  Slopes slopes;
  Mass smootherMass, triggerMass;
  EventSums sums;  // Empty unless asked for.
};

}  // namespace hawkes
