// The data and results that every back end shares. The equations are in docs/model.md.
#pragma once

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

struct Parameters {
  double mu0 = 0;
  double tauT = 0;
  double xi0 = 0;
  double sigmaX = 0;
  double sigmaT = 0;
};

// One of `count` parts of the work. The parts' evaluations add up to the whole.
struct Shard {
  uint32_t index = 0;
  uint32_t count = 1;
};

// At least one event, sorted by time, inside the window, with no value beyond 1e100.
struct Problem {
  std::vector<double> t, x, y;
  std::vector<double> density;  // Empty under the constant model.
  double area = 1;
  double windowStart = 0;
  double windowEnd = 0;
  Shard shard;
};

struct Request {
  bool gradient = false;
  bool reuseSums = true;
};

struct Evaluation {
  double loglik = 0;
  double errorBound = 0;
  Parameters gradient;  // With respect to the logarithms of the parameters.
};

// The two parts of each event's intensity; zero for the events of other shards.
struct Intensities {
  std::vector<double> background, triggered;
};

}  // namespace hawkes
