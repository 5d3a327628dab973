#pragma once

#include <algorithm>

#include "cohorts/tile_sum.h"
#include "core/errors.h"

namespace hawkes::cohorts {

// Sums the pairs that a tile's grids have left, on the CPU. It holds scratch memory.
template <class Real>
class PairSummer {
 public:
  // The columns are those of `from`, with weights in this unit. `pointAt` gives a point of `to`.
  template <class PointAt>
  void add(const PairLoops<Real>& loops, const DelayShape& delay, const Columns<Real>& from,
           double unit, PointAt pointAt, TileSum& tile, const Cancellation& cancellation) {
    constexpr size_t kPointsBetweenChecks = 256;
    const Numbers& now = tile.to.t;
    const Lags<Real> lags = ofPoints_.withRoomFor(from.count, tile.wantsMoments);
    findTimes(tile.from);
    for (size_t i = 0; i < tile.to.size(); i++) {
      if (i % kPointsBetweenChecks == 0) cancellation.throwIfRequested();
      const auto [begin, end] = tile.pairs[i];
      if (begin == end) continue;
      if (i == 0 || now[i] != now[i - 1] || begin != tile.pairs[i - 1].begin) {
        weighLags(loops, delay, now[i], tile.from, tile.pairs[i], lags);
      }
      const Columns<Real> others{from.x + begin, from.y + begin, from.narrowness + begin,
                                 from.weight + begin, end - begin};
      Moments moments{};
      const Sum sum =
          loops.sum[tile.wantsMoments](tile.distance, pointAt(i), others, lags, &moments);
      tile.sums[i].value += unit * sum.value;
      tile.sums[i].error += unit * sum.error;
      if (tile.wantsMoments) addScaled(tile.moments[i], unit, moments);
    }
  }

  static constexpr size_t kPadding = cpu::kPadding * sizeof(double) / sizeof(Real);

 private:
  struct LagColumns {
    Lags<Real> withRoomFor(size_t count, bool hasFeatures) {
      const auto grown = [&](std::vector<Real>& column) {
        column.resize(std::max(column.size(), count + 2 * kPadding));
        return column.data();
      };
      Lags<Real> lags{grown(factors), {}};
      for (int f = 0; hasFeatures && f < kFeatures; f++) lags.feature[f] = grown(features[f]);
      return lags;
    }

    std::vector<Real> factors, features[kFeatures];
  };

  void findTimes(const Points& from) {
    times_.resize(from.size() + cpu::kPadding);
    firstOfTime_.resize(from.size() + 1);
    timeOf_.resize(from.size());
    for (uint32_t j = 0, time = 0, count = from.size(); j < count; j++) {
      time += j > 0 && from.t[j] != from.t[j - 1];
      times_[timeOf_[j] = time] = from.t[j];
      firstOfTime_[time + 1] = j + 1;
    }
  }

  // Where many points share their times, each time is weighed once.
  void weighLags(const PairLoops<Real>& loops, const DelayShape& delay, double now,
                 const Points& from, Range range, const Lags<Real>& lags) {
    const uint32_t first = timeOf_[range.begin], times = timeOf_[range.end - 1] + 1 - first;
    if (2 * times > range.size()) {
      loops.weighLags(delay, now, &from.t[range.begin], range.size(), lags);
    } else {
      const Lags<Real> distinct = ofTimes_.withRoomFor(times, lags.feature[0]);
      loops.weighLags(delay, now, &times_[first], times, distinct);
      const auto repeat = [&](const Real* ofTime, Real* ofPoint) {
        for (uint32_t k = 0, j = 0; k < times; k++) {
          const uint32_t end = std::min(firstOfTime_[first + k + 1], range.end) - range.begin;
          const Real own = ofTime[k];
          // Whole vectors, whose excess the next time overwrites.
          for (; j < end; j += 2 * kPadding) std::fill_n(ofPoint + j, 2 * kPadding, own);
          j = end;
        }
      };
      repeat(distinct.factor, lags.factor);
      for (int f = 0; lags.feature[0] && f < kFeatures; f++) {
        repeat(distinct.feature[f], lags.feature[f]);
      }
    }
    std::fill_n(lags.factor + range.size(), kPadding, kNoFactor<Real>);
  }

  // The distinct times of `from`, the first point of each, and which of them each point has.
  Numbers times_;
  Indices firstOfTime_, timeOf_;
  LagColumns ofPoints_, ofTimes_;
};

}  // namespace hawkes::cohorts
