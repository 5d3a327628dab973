#include "tails/frame.h"

#include <cmath>

#include "core/cutoff.h"

namespace hawkes::tails {
namespace {

constexpr size_t kPointsPerTask = 16384;

// Floats hold no amplitude below this, and no power of two.
template <class Real>
constexpr double kFaintest = std::is_same_v<Real, float> ? 3e-38 : 1e-300;

Extent extentOfDensities(const TriggerQuery& query) {
  return query.density.empty() ? Extent{1, 1} : Extent::of(query.density);
}

// The reciprocals of the shortest lengthscale, and of the shortest scale of time.
double spaceScale(const TriggerQuery& query) {
  return std::sqrt(extentOfDensities(query).greatest) / query.kernel.sigmaX;
}

double timeScale(const TriggerKernel& kernel) {
  return 1 / (kernel.isOmori() ? std::min(kernel.c, kernel.sigmaT) : kernel.sigmaT);
}

template <class Real>
Power<Real> splitPower(double power) {
  const double high = std::round(std::min(power, 8.0) * 1024) / 1024;
  return {static_cast<Real>(power), static_cast<Real>(high), static_cast<Real>(power - high)};
}

// The coefficients of the polynomial that equals f(w) at Chebyshev's points.
template <class Function>
void fitOverRatios(Function f, float* rounded) {
  constexpr int kTerms = PowerFit::kTerms;
  double nodes[kTerms], terms[kTerms];
  for (int k = 0; k < kTerms; k++) {
    nodes[k] = std::cos(kPi * (k + 0.5) / kTerms);
    terms[k] = f((nodes[k] + PowerFit::kShift) / PowerFit::kScale);
  }
  // Newton's divided differences, which are then multiplied out.
  for (int step = 1; step < kTerms; step++) {
    for (int k = kTerms - 1; k >= step; k--)
      terms[k] = (terms[k] - terms[k - 1]) / (nodes[k] - nodes[k - step]);
  }
  for (int step = kTerms - 2; step >= 0; step--) {
    for (int k = step; k < kTerms - 1; k++) terms[k] -= nodes[step] * terms[k + 1];
  }
  for (int k = 0; k < kTerms; k++) rounded[k] = static_cast<float>(terms[k]);
}

}  // namespace

bool suitsFloats(const Catalogue& events, const TriggerQuery& query) {
  constexpr double kMostScales = 0x1p40;  // High and low parts have 48 bits between them.
  constexpr double kMostPowers = 6;       // A power multiplies the rounding of its base.
  const Extent densities = extentOfDensities(query);
  const double width = std::max(events.xExtent.length(), events.yExtent.length());
  return query.kernel.p + query.kernel.q <= kMostPowers &&
         width * spaceScale(query) <= kMostScales &&
         events.tExtent.length() * timeScale(query.kernel) <= kMostScales &&
         densities.least >= 1e-20 * densities.greatest;
}

template <class Real>
Frame<Real>::Frame(const Catalogue& events, const TriggerQuery& query, ThreadPool& pool)
    : events(events), kernel(query.kernel), points(events.size()) {
  const auto densityOf = [&](size_t i) { return query.density.empty() ? 1 : query.density[i]; };
  const auto amplitudeOf = [&](size_t i) {
    return densityOf(i) * (query.weight.empty() ? 1 : query.weight[i]);
  };
  unit = 1e-300;
  for (size_t i = 0; i < events.size(); i++) unit = std::max(unit, amplitudeOf(i));

  double densityUnit = 1;
  if constexpr (kIsFloat) {
    densityUnit = extentOfDensities(query).greatest;
    x = {events.xMedian, spaceScale(query)};
    y = {events.yMedian, x.scale};
    t = {events.tMedian, timeScale(kernel)};
  }
  perC = kernel.isOmori() ? rateOf(kernel.c * t.scale) : 0;
  perTaper = rateOf(kernel.sigmaT * t.scale) / kLn2;
  shape = {static_cast<Real>(kIsFloat ? 1 : rateOf(kernel.sigmaX)), static_cast<Real>(perC),
           static_cast<Real>(perTaper), splitPower<Real>(kernel.p), splitPower<Real>(kernel.q)};
  fitOverRatios([&](double w) { return std::pow(w, kernel.q); }, powerFit.power);
  fitOverRatios([](double w) { return -std::log2(w); }, powerFit.logarithm);

  pool.forRanges(events.size(), kPointsPerTask, [&](size_t begin, size_t end) {
    for (size_t i = begin; i < end; i++) {
      const double amplitude = amplitudeOf(i) / unit;
      points[i] = {x.place(events.x[i]), y.place(events.y[i]), t.place(events.t[i]),
                   static_cast<Real>(densityOf(i) / densityUnit),
                   static_cast<Real>(amplitude < kFaintest<Real> ? 0 : amplitude)};
    }
  });
}

template <class Real>
double Frame<Real>::rounding(uint32_t target, const TargetSum& sum) const {
  const uint32_t sources = events.earlier[target];
  if (sources == 0) return 0;
  const double underflow = sources * kFaintest<Real>;
  if constexpr (!kIsFloat) return 1e-12 * sum.value + underflow;

  // Each power has the rounding of its base, and the exponentials that of their exponents.
  const double ofPowers = (2.5e-7 + 5e-8 * (kernel.p + kernel.q)) * sum.value;
  const double ofExponents = 1.7e-7 * (sum.lag * perTaper * kLn2 + sum.square / 2);

  // Coordinates are good to 48 bits. In time, a term is steepest at the shortest lag.
  const Point<Real>& point = points[target];
  const double shortestLag = (events.t[target] - events.t[sources - 1]) * t.scale;
  const double inTime = perTaper + kernel.p * shape.perC / (1 + shape.perC * shortestLag);
  const double inSpace = kernel.isPowerLaw() ? kernel.q : 13;  // No float has a Gaussian beyond.
  const double ofCoordinates =
      0x1p-48 * (std::fabs(point.t.high) * inTime +
                 (std::fabs(point.x.high) + std::fabs(point.y.high)) * inSpace);
  return ofPowers + ofExponents + ofCoordinates * sum.value + underflow;
}

template struct Frame<float>;
template struct Frame<double>;

}  // namespace hawkes::tails
