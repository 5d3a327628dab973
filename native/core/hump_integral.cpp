// A source's yield is smooth in its time, except just before a knot. So where sources are many, it
// is worked out at Chebyshev's points and interpolated, on intervals that are halved until it is.
#include "core/hump_integral.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>

namespace hawkes {
namespace {

// As in src/engine/integrals/humps.ts.
constexpr double kHalfRule[6][2] = {
    {0.1252334085114689, 0.2491470458134028}, {0.3678314989981802, 0.2334925365383548},
    {0.5873179542866175, 0.2031674267230659}, {0.7699026741943047, 0.1600783285433462},
    {0.9041172563704749, 0.1069393259953184}, {0.9815606342467192, 0.0471753363865118}};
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
      kernels_(kernels),
      horizon_(query.kernel.sigmaT * std::exp(query.panels.back())) {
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
  if (first == last || last + horizon_ < knots_[0]) return true;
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
  layPoints(time);
  const double centre = query_.kernel.sigmaT, logUnit = query_.logDensity + std::log(centre);
  const auto [byLog, bySquare, byLag] = *query_.kernel.hump;
  ratio_ = log_;
  value_.resize(log_.size());
  kernels_.exponentiate(ratio_.data(), ratio_.size(), 0);

  const auto forEachPoint = [&](auto visit) {
    size_t i = 0;
    for (const auto [knot, end] : stretches_) {
      const double start = knots_[knot] - time, perTime = 1 / (knots_[knot + 1] - knots_[knot]);
      for (; i < end; i++) visit(i, knot, (centre * ratio_[i] - start) * perTime);
    }
  };
  forEachPoint([&](size_t i, size_t knot, double along) {
    value_[i] = logUnit + log_[i] * (1 + byLog + bySquare * log_[i]) + byLag * (ratio_[i] - 1) +
                logs_[knot] + (logs_[knot + 1] - logs_[knot]) * along;
  });
  kernels_.exponentiate(value_.data(), value_.size(), 0);

  double yield = 0;
  for (size_t i = 0; i < value_.size(); i++) yield += value_[i] *= width_[i];
  total += weight * yield;
  if (!query_.gradient || weight == 0) return yield;
  double ofHump[3] = {};
  forEachPoint([&](size_t i, size_t knot, double along) {
    const double offspring = weight * value_[i];
    ofHump[0] += offspring * log_[i];
    ofHump[1] += offspring * log_[i] * log_[i];
    ofHump[2] += offspring * (ratio_[i] - 1);
    if (slopes.course.empty()) return;
    slopes.course[knot] += offspring * (1 - along);
    slopes.course[knot + 1] += offspring * along;
  });
  for (int k = 0; k < 3; k++) slopes.hump[k] += ofHump[k];
  return yield;
}

void HumpIntegral::layPoints(double time) {
  const Numbers& panels = query_.panels;
  const double centre = query_.kernel.sigmaT;
  stretches_.clear();
  log_.clear();
  width_.clear();
  size_t knot = std::upper_bound(knots_.begin() + 1, knots_.end(), time) - knots_.begin() - 1;
  for (; knot + 1 < knots_.size() && knots_[knot] < time + horizon_; knot++) {
    const double start = knots_[knot] - time, end = knots_[knot + 1] - time;
    if (end == start) continue;
    const double from = std::log(std::max(start, 0.0) / centre), to = std::log(end / centre);
    const double steepness = std::fabs(logs_[knot + 1] - logs_[knot]) / (end - start);
    for (size_t p = 0; p + 1 < panels.size(); p++) {
      const double low = std::max(from, panels[p]), high = std::min(to, panels[p + 1]);
      if (!(low < high)) continue;
      const double rise = steepness * centre * std::exp(high) * std::min(1.0, high - low);
      const int parts = 1 + static_cast<int>(std::min(kMostParts, rise / kMostLogGainRise));
      const double half = (high - low) / parts / 2;
      for (int part = 0; part < parts; part++) {
        for (const auto [at, weight] : kHalfRule) {
          for (const double side : {-at, at}) {
            log_.push_back(low + half * (2 * part + 1 + side));
            width_.push_back(half * weight);
          }
        }
      }
    }
    stretches_.push_back({knot, log_.size()});
  }
}

}  // namespace hawkes
