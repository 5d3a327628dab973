#include "tails/sorter.h"

#include <cmath>
#include <limits>

#include "core/cutoff.h"

namespace hawkes::tails {
namespace {

// In tolerances. They decide only the speed: error_control.h holds the sums to the contract.
constexpr double kDelayError = 0.2;
constexpr double kWorstRelativeError = 1000;
constexpr double kErrorPerBox = 0.15;

// Costs, as measured with AVX-512. The time depends little on them.
constexpr double kPairsPerGridPoint = 1.5;  // What a source on a grid costs.
constexpr double kSourcesPerTarget = 2;     // Fewer are not worth a box's grid.
constexpr double kLeafSize = 3;             // In multiples of `fewTargets_`.

constexpr int kDelayExpansions = 4;
constexpr size_t kSourcesAtOnce = 2048;

// (a)_n / n!
double risingOverFactorial(double a, int n) {
  double product = 1;
  for (int k = 0; k < n; k++) product *= (a + k) / (k + 1);
  return product;
}

template <class Real>
Smoothness<Real> smoothnessOf(const TriggerKernel& kernel, double worstRelativeError) {
  const int n = orderOfGrid<Real>(kernel);
  if (!kernel.isPowerLaw()) return {static_cast<Real>(1.2 / std::sqrt(std::tgamma(n + 1))), 0, 0};
  // Gegenbauer's polynomial at 0 and at 1.
  return {static_cast<Real>(std::pow(risingOverFactorial(kernel.q, n / 2), 2.0 / n)),
          static_cast<Real>(std::pow(risingOverFactorial(2 * kernel.q, n), 2.0 / n)),
          static_cast<Real>(worstRelativeError)};
}

// The integral of a term over the map at a lag of zero, on average over the sources.
template <class Real>
double meanMass(const Frame<Real>& frame) {
  double weights = 0, greatestDensity = 0;
  for (const Point<Real>& point : frame.points) {
    weights += point.amplitude / point.density;
    greatestDensity = std::max<double>(greatestDensity, point.density);
  }
  const double diagonal = std::hypot(frame.events.xExtent.length(), frame.events.yExtent.length());
  const double u =
      greatestDensity * std::pow(diagonal * frame.x.scale * frame.shape.perDistance, 2);
  const double excess = std::max(frame.kernel.q - 1, 1e-9);
  const double ofShape = frame.kernel.isPowerLaw() ? -std::expm1(-excess * std::log1p(u)) / excess
                                                   : -2 * std::expm1(-u / 2);
  return kPi * ofShape * weights / static_cast<double>(frame.points.size());
}

// A lag by which the delay's density has fallen to exp(−fall) of its peak, and not much later.
double lagOfFall(const TriggerKernel& kernel, double fall) {
  double lag = kernel.sigmaT * fall;
  if (!kernel.isOmori()) return lag;
  lag = std::min(lag, kernel.c * std::expm1(fall / kernel.p));
  const auto fallAt = [&](double at) {
    return at / kernel.sigmaT + kernel.p * std::log1p(at / kernel.c);
  };
  for (int step = 0; step < 64 && fallAt(0.97 * lag) >= fall; step++) lag *= 0.97;
  return lag;
}

template <class Real>
Real keptFinite(double value) {
  return static_cast<Real>(std::min<double>(value, std::numeric_limits<Real>::max()));
}

Ids merged(const Ids& some, const Ids& others) {
  Ids all(some.size() + others.size());
  std::merge(some.begin(), some.end(), others.begin(), others.end(), all.begin());
  return all;
}

}  // namespace

template <class Real>
Sorter<Real>::Sorter(const Job& job, const Frame<Real>& frame, double looseness)
    : job_(job), frame_(frame), fewTargets_(kPairsPerGridPoint * pointsOfGrid<Real>(frame.kernel)) {
  const TriggerKernel& kernel = frame.kernel;
  const double fall = std::max(-std::log(negligibleTerm(job.query.leastOffset / frame.unit)), 1.0);
  horizon_ = lagOfFall(kernel, fall);

  const double tolerance = looseness * job.tolerance;
  smoothness_ = smoothnessOf<Real>(kernel, kWorstRelativeError * tolerance);
  errorTimesArea_ = kErrorPerBox * tolerance * meanMass(frame);
  if (looseness == 0) return;
  // A hair longer than the window, since the loops round their lags.
  const double longest = std::min(horizon_, 1.001 * job.events.tExtent.length()) * frame.t.scale;
  double delayError = kDelayError * job.tolerance * (looseness < 1 ? 0.25 : 1);
  for (int k = 0; k < kDelayExpansions; k++, delayError *= 6) {
    Exponentials delay = expandDelay(kernel.p, frame.perC, longest, delayError);
    if (delay.terms.empty()) break;
    delays_.push_back(std::move(delay));
  }
}

// Even if every event were such a term, they would use only kCutoffShare of the tolerance.
template <class Real>
double Sorter<Real>::negligibleTerm(double offset) const {
  return kCutoffShare * job_.tolerance * offset / static_cast<double>(job_.events.size());
}

// Where the model fits, the sum of a function over the targets, each divided by its intensity, is
// near the function's integral. So a source's error in a box adds about that error times the box's
// area to the error of L, and each source and box are allowed the same.
template <class Real>
double Sorter<Real>::allowedError(const Grid<Real>& grid) const {
  const double longer = std::max(grid.halfWidth, grid.halfHeight);
  const double area =
      longer * std::max<double>(longer, 4 * std::min(grid.halfWidth, grid.halfHeight));
  return area > 0 ? errorTimesArea_ / area : HUGE_VAL;
}

// The shortest expansion that adds little to the error of the grid itself.
template <class Real>
const Exponentials* Sorter<Real>::delayFor(double relativeError) const {
  const auto isFineEnough = [&](const Exponentials& delay) {
    return delay.error <= relativeError / 3 && delay.slopeError <= 2 * relativeError;
  };
  size_t k = delays_.size() - 1;
  while (k > 0 && !isFineEnough(delays_[k])) k--;
  return &delays_[k];
}

// Whether no source has more than so many targets within the horizon.
template <class Real>
bool Sorter<Real>::reachAtMost(size_t most, Targets<Real> targets) const {
  for (size_t k = most; k < targets.count; k++) {
    if (targets[k].t - targets[k - most].t <= horizon_) return false;
  }
  return true;
}

template <class Real>
SortedSources<Real> Sorter<Real>::sort(Targets<Real> targets, const Box& box,
                                       const Grid<Real>& grid, const Ids& sources,
                                       bool mayHalve) const {
  const bool isSparse = reachAtMost(fewTargets_, targets);
  const bool hasGrid = !isSparse && !delays_.empty();
  const bool isLeaf = !mayHalve || box.isPoint() || reachAtMost(kLeafSize * fewTargets_, targets);
  const Real negligible = keptFinite<Real>(negligibleTerm(box.leastOffset));
  const Real allowed = hasGrid ? keptFinite<Real>(allowedError(grid)) : -1;

  // The sources from `late` on have few targets left.
  const size_t begin = countOlder(job_.events, sources, targets[0].t, horizon_);
  const size_t end = std::max(begin, countBelow(sources, targets.last().earlier));
  const uint32_t late = isSparse ? 0 : targets[targets.count - fewTargets_].id;

  SortedSources<Real> sorted;
  sorted.near.reserve(end - begin);
  sorted.far.ids.reserve(end - begin);
  sorted.far.errors.reserve(end - begin + kBatch);
  Real totalPeak = 0, totalError = 0;
  for (size_t first = begin; first < end; first += kSourcesAtOnce) {
    job_.cancellation.throwIfRequested();
    const size_t count = std::min(kSourcesAtOnce, end - first);
    Real peaks[kSourcesAtOnce + kBatch], errors[kSourcesAtOnce + kBatch];
    chooseLoops<Real>(job_).screen(frame_.shape, smoothness_, grid,
                                   {frame_.points.data(), &sources[first], count}, peaks, errors);

    // Written without branches, which could not be predicted.
    uint32_t farPlaces[kSourcesAtOnce], others[kSourcesAtOnce];
    size_t farCount = 0, otherCount = 0;
    for (uint32_t s = 0; s < count; s++) {
      const uint32_t id = sources[first + s];
      const bool counts = !(peaks[s] <= negligible);
      const bool isFar = (errors[s] <= allowed) & (id < late);
      farPlaces[farCount] = s;
      others[otherCount] = id;
      farCount += counts & isFar;
      otherCount += counts & !isFar;
    }
    uint32_t farIds[kSourcesAtOnce];
    Real farErrors[kSourcesAtOnce];
    for (size_t k = 0; k < farCount; k++) {
      const uint32_t s = farPlaces[k];
      farIds[k] = sources[first + s];
      // A grid's rounding is a share of its greatest value, not of the target's.
      farErrors[k] = errors[s] + std::numeric_limits<Real>::epsilon() / 2 * peaks[s];
      totalError += farErrors[k];
      totalPeak += peaks[s];
    }
    sorted.far.ids.insert(sorted.far.ids.end(), farIds, farIds + farCount);
    sorted.far.errors.insert(sorted.far.errors.end(), farErrors, farErrors + farCount);
    sorted.near.insert(sorted.near.end(), others, others + otherCount);
  }
  sorted.far.errors.resize(sorted.far.ids.size() + kBatch);

  // A grid costs each target about as much as each source, so too few sources wait for the halves.
  if (sorted.far.ids.size() <
      kSourcesPerTarget * (isLeaf ? std::max(2 * fewTargets_, targets.count / 2) : targets.count)) {
    sorted.near = merged(sorted.near, sorted.far.ids);
    sorted.far = {};
  } else {
    sorted.far.delay = delayFor(totalError / totalPeak);
  }
  const auto firstDirect = sorted.near.begin() + (isLeaf ? 0 : countBelow(sorted.near, late));
  sorted.direct.assign(firstDirect, sorted.near.end());
  sorted.near.erase(firstDirect, sorted.near.end());
  return sorted;
}

template class Sorter<float>;
template class Sorter<double>;

}  // namespace hawkes::tails
