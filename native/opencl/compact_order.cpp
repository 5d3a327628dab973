// Redrawn locations need a new order, so this moves small points, and with few branches.
#include "opencl/compact_order.h"

#include <cmath>
#include <memory>

#include "core/cutoff.h"
#include "opencl/block_tree.h"

namespace hawkes::opencl {
namespace {

constexpr size_t kPointsPerTask = 65536;
constexpr size_t kSampleSize = 32;
constexpr size_t kBuckets = 256;

// The Gaussian ends sooner than the exponential, so blocks may be longer in time, scale for scale.
constexpr double kTimeWeight = 0.5;

// Density is a key because the sparsest source sets the reach of its whole block.
enum Key { kScaledX, kScaledY, kLogDensity, kKeys };

// Any order gives the right sums, so floats will do.
struct Point {
  float keys[kKeys];
  uint32_t event;
};

struct Spread {
  Key key;
  float least, most;
  double length;  // In lengthscales.
};

// Judged from a sample.
Spread widestSpread(const Point* points, size_t count) {
  Spread spreads[kKeys];
  for (const Key key : {kScaledX, kScaledY, kLogDensity}) {
    float least = points[0].keys[key], most = least;
    for (size_t i = 0; i < count; i += count / kSampleSize) {
      least = std::min(least, points[i].keys[key]);
      most = std::max(most, points[i].keys[key]);
    }
    spreads[key] = {key, least, most, most - least};
  }
  const double rootDensity = std::exp(spreads[kLogDensity].least / 2.0);
  spreads[kScaledX].length *= rootDensity;
  spreads[kScaledY].length *= rootDensity;
  return *std::max_element(spreads, spreads + kKeys,
                           [](const Spread& a, const Spread& b) { return a.length < b.length; });
}

struct Pivot {
  float value;
  size_t tiesBefore;  // How many points with that value go to the first half.
};

// The value with this rank: a histogram finds its bucket, and only that bucket is searched.
Pivot findPivot(const Point* begin, const Point* end, const Spread& spread, size_t rank) {
  const double perUnit = kBuckets / static_cast<double>(spread.most - spread.least);
  const auto bucketOf = [&](const Point* point) {
    const double place = (point->keys[spread.key] - spread.least) * perUnit;
    return static_cast<int>(std::min(std::max(place, 0.0), kBuckets - 1.0));
  };
  uint32_t counts[kBuckets] = {};
  for (const Point* point = begin; point < end; point++) counts[bucketOf(point)]++;
  int bucket = 0;
  while (rank >= counts[bucket]) rank -= counts[bucket++];

  std::vector<float> values;
  values.reserve(counts[bucket]);
  for (const Point* point = begin; point < end; point++) {
    if (bucketOf(point) == bucket) values.push_back(point->keys[spread.key]);
  }
  std::nth_element(values.begin(), values.begin() + rank, values.end());
  const float value = values[rank];
  return {value, static_cast<size_t>(std::count(values.begin(), values.begin() + rank, value))};
}

// Keeps the order within each half. `spare` has room for all the points.
void halve(Point* begin, Point* end, size_t half, const Spread& spread, Point* spare) {
  Pivot pivot = findPivot(begin, end, spread, half);
  size_t first = 0, second = half;
  for (const Point* point = begin; point < end; point++) {
    const float value = point->keys[spread.key];
    const bool takesTie = (value == pivot.value) & (pivot.tiesBefore > 0);
    const bool isFirst = (value < pivot.value) | takesTie;
    spare[second + isFirst * (first - second)] = *point;
    pivot.tiesBefore -= takesTie;
    first += isFirst;
    second += !isFirst;
  }
  std::copy(spare, spare + (end - begin), begin);
}

void placePoints(const Events& given, double sigmaX, ThreadPool& pool, Point* points) {
  const size_t n = given.t.size();
  const double originX = roughMedian(given.x.data(), n);
  const double originY = roughMedian(given.y.data(), n);
  const auto scaled = [perDistance = rateOf(sigmaX)](double offset) {
    return static_cast<float>(std::clamp(offset * perDistance, -1e30, 1e30));
  };
  pool.forRanges(n, kPointsPerTask, [&](size_t begin, size_t end) {
    for (size_t i = begin; i < end; i++) {
      const double logDensity = given.density.empty() ? 0 : std::log(given.density[i]);
      points[i] = {{scaled(given.x[i] - originX), scaled(given.y[i] - originY),
                    static_cast<float>(logDensity)},
                   static_cast<uint32_t>(i)};
    }
  });
}

}  // namespace

void orderCompactly(const Events& given, double sigmaX, double sigmaT, ThreadPool& pool,
                    std::vector<uint32_t>& eventOfSlot) {
  const size_t n = given.t.size();
  // Not vectors, which would spend time on zeroes.
  const std::unique_ptr<Point[]> points(new Point[n]), spare(new Point[n]);
  placePoints(given, sigmaX, pool, points.get());
  for (size_t half = BlockTree::capacityFor(n) * kBlock / 2; half >= kBlock; half /= 2) {
    pool.forRanges(n, 2 * half, [&](size_t begin, size_t end) {
      if (end - begin <= half) return;
      const Spread spread = widestSpread(&points[begin], end - begin);
      const double duration = given.t[points[end - 1].event] - given.t[points[begin].event];
      // A node is in time order, and so halved in time already.
      if (kTimeWeight * duration / sigmaT >= spread.length) return;
      halve(points.get() + begin, points.get() + end, half, spread, &spare[begin]);
    });
  }
  eventOfSlot.resize(n);
  for (size_t slot = 0; slot < n; slot++) eventOfSlot[slot] = points[slot].event;
}

}  // namespace hawkes::opencl
