#include "cohorts/delay.h"

#include <algorithm>

#include "cohorts/period.h"
#include "core/cutoff.h"

namespace hawkes::cohorts {
namespace {

DelayShape shapeOf(const TriggerKernel& kernel) {
  if (kernel.hump) {
    const auto [byLog, bySquare, byLag] = *kernel.hump;
    return {rateOf(kernel.sigmaT), 0, byLog, bySquare, byLag};
  }
  if (!kernel.isOmori()) return {rateOf(kernel.sigmaT), 1, 0, 0, -1};
  return {rateOf(kernel.c), 1, -kernel.p, 0, -std::min(kernel.c / kernel.sigmaT, 1e300)};
}

}  // namespace

Delay::Delay(const TriggerKernel& kernel, double shortest, double longest)
    : shape(shapeOf(kernel)), shortest(shortest), longest(longest), kernel_(kernel) {
  // A hump has a term in ℓ² or one in v, never both.
  const double v = shape.bySquare < 0 ? std::exp(-shape.byLog / (2 * shape.bySquare))
                                      : -shape.byLog / shape.byLag;
  mode_ = std::clamp(kernel.hump ? v / shape.perLag : 0, shortest, longest);
}

double Delay::logAt(double lag) const {
  const double scaled = std::clamp(lag * shape.perLag, 1e-300, 1e300);
  const double log = std::log(scaled + shape.shift);
  return log * (shape.byLog + shape.bySquare * log) + shape.byLag * (scaled + (shape.shift - 1));
}

double Delay::horizon(double logLevel) const {
  double low = mode_, high = longest;
  if (logAt(high) > logLevel) return INFINITY;
  while (high > 1.01 * low) {
    const double middle = std::sqrt(low) * std::sqrt(high);
    (logAt(middle) > logLevel ? low : high) = middle;
  }
  return high;
}

double Delay::envelope(double lag) const {
  return std::exp(logAt(kernel_.sigmaT)) * std::min(1.0, kernel_.sigmaT / lag);
}

void Delay::addSlopes(const double* byFeature, Slopes& slopes) const {
  if (kernel_.hump) {
    slopes.hump.resize(kFeatures);
    for (int k = 0; k < kFeatures; k++) slopes.hump[k] += byFeature[k];
    return;
  }
  slopes.p += shape.byLog * byFeature[0];
  slopes.c -= shape.byLog * byFeature[1];
  slopes.sigmaT -= shape.byLag * byFeature[2];
}

// From the horizon back to the shortest lag, or to where no period is narrow enough to be of use.
Smoothness::Smoothness(const Delay& delay, const Design& design, double horizon)
    : delay_(delay), design_(design) {
  constexpr double kShrinking = 0.85, kNarrowest = 1e-5, kShortestThatCounts = 1e-3;
  constexpr size_t kMostSteps = 20000;
  double end = std::min(horizon, delay.longest), width = end / 2;
  while (width > kNarrowest * end && steps_.size() < kMostSteps) {
    const double start = std::max(end - width, delay.shortest);
    if (!interpolates(start, end)) {
      width *= kShrinking;
      continue;
    }
    steps_.push_back({start, width});
    // Steps overlap by half.
    if (start > kShortestThatCounts * steps_[0].lag) periodCount += 0.5;
    if (start == delay.shortest) return;
    end -= width / 2;
  }
}

double Smoothness::widest(double lag) const {
  const auto step =
      std::partition_point(steps_.begin(), steps_.end(), [&](Step own) { return own.lag > lag; });
  return step == steps_.end() ? 0 : step->width;
}

// The error peaks at the ends, and about halfway between each two nodes.
bool Smoothness::interpolates(double from, double to) const {
  const Period period(from, to, design_.order);
  Period::Weights values{};
  for (int k = 0; k < period.nodeCount; k++) {
    values[k] = std::exp(delay_.logAt(from + period.offsetOf(k)));
  }
  // A narrow hump could hide between the nodes, though not from its own peak.
  const double peak = std::clamp(delay_.mode(), from, to) - from;
  const double slack = design_.absoluteError * delay_.envelope(to);
  for (int k = -1; k <= period.nodeCount; k++) {
    const double offset =
        k < 0 ? peak : (to - from) * (1 - std::cos(kPi * k / period.nodeCount)) / 2;
    const Period::Weights weights = period.weightsAt(offset);
    const double exact = std::exp(delay_.logAt(from + offset));
    double error = -exact;
    for (int j = 0; j < period.nodeCount; j++) error += weights[j] * values[j];
    if (!(std::fabs(error) <= design_.relativeError * exact + slack)) return false;
  }
  return true;
}

}  // namespace hawkes::cohorts
