// A source's yield is smooth in its time, except just before a knot. So where sources are many, it
// is worked out at Chebyshev's points and interpolated, on intervals that are halved until it is.
#include "core/hump_integral.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>

namespace hawkes {
namespace {

constexpr double kMostLogGainRise = 6, kMostParts = 1000;

constexpr int kDegree = 16;
using Series = std::array<double, kDegree + 1>;
// Interpolation takes two integrals at each point, and may fail.
constexpr size_t kFewTimes = 4 * kDegree;
// Of the last two coefficients, as a share of the first.
constexpr double kRoughness = 2e-11;

// Takes values at the points cos(πk / kDegree) to Chebyshev's coefficients. It is its own
// transpose.
Series transform(const Series& given) {
  const auto halvedAtEnds = [](int k) { return k % kDegree == 0 ? 0.5 : 1.0; };
  static const auto matrix = [&] {
    std::array<Series, kDegree + 1> rows;
    for (int i = 0; i <= kDegree; i++) {
      for (int k = 0; k <= kDegree; k++) {
        rows[i][k] =
            halvedAtEnds(i) * halvedAtEnds(k) * std::cos(kPi * i * k / kDegree) * 2 / kDegree;
      }
    }
    return rows;
  }();
  Series result{};
  for (int i = 0; i <= kDegree; i++) {
    for (int k = 0; k <= kDegree; k++) result[i] += matrix[i][k] * given[k];
  }
  return result;
}

}  // namespace

HumpIntegral::HumpIntegral(const Query& query, const Numbers& knots, const Numbers& logs,
                           const cpu::Kernels& kernels)
    : query_(query),
      knots_(knots),
      logs_(logs),
      kernels_(cpu::kernelsFor<cohorts::Build>(cpu::setOf(kernels))),
      logUnit_(query.logDensity + std::log(query.kernel.sigmaT)) {
  for (const double end : query.panels) lags_.push_back(query.kernel.sigmaT * std::exp(end));
  slopes.hump.resize(3);
  slopes.course.resize(query.course.size());
}

void HumpIntegral::add(std::span<const double> times, const double* weights, double* yield) {
  if (times.size() <= kFewTimes) {
    for (size_t i = 0; i < times.size(); i++) yield[i] = yieldAt(times[i], weights[i]);
    return;
  }
  if (mayBeSmooth(times.front(), times.back()) && interpolate(times, weights, yield)) return;
  const size_t half = times.size() / 2;
  add(times.first(half), weights, yield);
  add(times.subspan(half), weights + half, yield + half);
}

// Over more than a piece of the course, a bump could hide between the points.
bool HumpIntegral::mayBeSmooth(double first, double last) const {
  if (first == last || last + lags_.back() < knots_[0]) return true;
  const auto next = std::upper_bound(knots_.begin(), knots_.end(), first);
  return (next == knots_.end() || last <= *next) && last - first <= knots_[1] - knots_[0];
}

bool HumpIntegral::interpolate(std::span<const double> times, const double* weights,
                               double* yield) {
  const double first = times.front(), half = (times.back() - first) / 2;
  Series points, values, moments{};
  for (int k = 0; k <= kDegree; k++) {
    points[k] = half * (1 + std::cos(kPi * k / kDegree));
    values[k] = yieldAt(first + points[k], 0);
  }
  const Series terms = transform(values);
  if (std::fabs(terms[kDegree]) + std::fabs(terms[kDegree - 1]) > kRoughness * terms[0]) {
    return false;
  }
  for (size_t i = 0; i < times.size(); i++) {
    const double x = half > 0 ? (times[i] - first) / half - 1 : 0;
    double own = 1, next = x, sum = 0;
    for (int k = 0; k <= kDegree; k++) {
      sum += terms[k] * own;
      moments[k] += weights[i] * own;
      own = std::exchange(next, 2 * x * next - own);
    }
    yield[i] = sum;
  }
  // The points stand in for the sources.
  const Series ofPoints = transform(moments);
  for (int k = 0; k <= kDegree; k++) yieldAt(first + points[k], ofPoints[k]);
  return true;
}

// Adds a source of this weight to the total and the slopes.
double HumpIntegral::yieldAt(double time, double weight) {
  double yield = 0;
  size_t knot = std::upper_bound(knots_.begin() + 1, knots_.end(), time) - knots_.begin() - 1;
  for (; knot + 1 < knots_.size() && knots_[knot] < time + lags_.back(); knot++) {
    const cohorts::HumpSums own = sumsInPiece(time, knot);
    yield += own.total;
    for (int k = 0; k < cohorts::kFeatures; k++) slopes.hump[k] += weight * own.byFeature[k];
    if (slopes.course.empty()) continue;
    slopes.course[knot] += weight * (own.total - own.along);
    slopes.course[knot + 1] += weight * own.along;
  }
  total += weight * yield;
  return yield;
}

cohorts::HumpSums HumpIntegral::sumsInPiece(double time, size_t knot) const {
  const Numbers& panels = query_.panels;
  const double centre = query_.kernel.sigmaT;
  const auto [byLog, bySquare, byLag] = *query_.kernel.hump;
  const cohorts::DelayShape hump{1 / centre, 0, byLog, bySquare, byLag};
  const double start = knots_[knot] - time, end = knots_[knot + 1] - time;
  const double perTime = 1 / (knots_[knot + 1] - knots_[knot]);
  const double rise = logs_[knot + 1] - logs_[knot];
  cohorts::HumpStretch stretch{
      0, 0, logUnit_ + logs_[knot], rise, -start * perTime, centre * perTime};
  cohorts::HumpSums sums{};
  for (size_t p = 0; p + 1 < panels.size() && lags_[p] < end && start < end; p++) {
    if (lags_[p + 1] <= start) continue;
    const double low = start > lags_[p] ? std::log(start / centre) : panels[p];
    const double high = end < lags_[p + 1] ? std::log(end / centre) : panels[p + 1];
    const double greatestRise =
        std::fabs(rise) * perTime * std::min(end, lags_[p + 1]) * std::min(1.0, high - low);
    const int parts = 1 + static_cast<int>(std::min(kMostParts, greatestRise / kMostLogGainRise));
    for (int part = 0; part < parts && low < high; part++) {
      stretch.low = part == 0 ? low : stretch.high;
      stretch.high = part + 1 == parts ? high : low + (high - low) * (part + 1) / parts;
      kernels_.integrateHump(hump, stretch, sums);
    }
  }
  return sums;
}

}  // namespace hawkes
