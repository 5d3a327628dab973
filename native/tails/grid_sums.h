#pragma once

#include <cmath>
#include <limits>

#include "tails/box.h"
#include "tails/exponentials.h"
#include "tails/sources.h"
#include "tails/worker.h"

namespace hawkes::tails {

// Sources that a grid stands in for, with the error of each. The errors have kBatch to spare.
template <class Real>
struct FarSources {
  Ids ids;
  std::vector<Real> errors;
  const Exponentials* delay = nullptr;
};

// The sums between a box's targets and its far sources. A field sweeps through time, and stops at
// the first target of each batch. The sources from then until the batch's end are summed pair by
// pair, so the sweep is exactly causal. It must last until its worker has done its steps.
template <class Real>
class GridSums {
 public:
  GridSums(Worker<Real>& worker, const Grid<Real>& grid, const FarSources<Real>& sources,
           Targets<Real> targets)
      : worker_(worker),
        grid_(grid),
        delay_(*sources.delay),
        sources_(sources),
        targets_(targets),
        points_(pointsOfGrid<Real>(frame_.kernel)),
        sums_(delay_.terms.size() * points_),
        errors_(delay_.terms.size()),
        scratch_(sums_.size()),
        field_{&grid_,       &frame_.powerFit, delay_.terms.data(), frame_.perTaper, {}, 0,
               sums_.data(), nullptr,          errors_.data(),      scratch_.data()} {
    Stop stop{};
    for (size_t b = 0; b < targets.batchCount(); b++) {
      stop.previous = stop.start;
      stop.start = countBelow(sources.ids, targets.batch(b)[0].earlier, stop.end);
      stop.end = countBelow(sources.ids, targets.batch(b).last().earlier, stop.start);
      stop.time = targets.batch(b)[0].point.t;
      if (stop.start > 0) {
        const Point<Real>& latest = frame_.points[sources.ids[stop.start - 1]];
        stop.rows = delay_.reaching(joined(stop.time) - joined(latest.t));
      }
      stops_.push_back(stop);
    }
  }

  // Adds to the targets' sums.
  void sum() {
    if (worker_.job.query.gradient) {
      aged_.resize(sums_.size());
      field_.aged = aged_.data();
    }
    for (size_t b = 0; b < stops_.size(); b++) {
      const Stop stop = stops_[b];
      const Batch<Real> batch = targets_.batch(b).pack();
      const auto parts = std::make_shared<TargetParts>(targets_.batch(b));
      worker_.then([this, b] { moveTo(stops_[b]); });
      if (stop.rows > 0) {
        Field<Real> moved = field_;  // As it will be, if the worker has yet to move it.
        moved.time = stop.time;
        moved.rows = stop.rows;
        forSources(stop.previous, stop.start, [&](Sources<Real> piece, size_t first) {
          worker_.spreadSources(piece, &sources_.errors[first], moved);
        });
        worker_.then([this, batch, parts] { gather(batch, parts->batches[0]); });
      }
      forSources(stop.start, stop.end, [&](Sources<Real> piece, size_t) {
        worker_.sumPairs(piece, &batch, 1, parts->batches.data());
      });
      worker_.then([parts] { parts->addToSums(); });
    }
  }

  // Adds to a sum for each source.
  void share(SourceSum<Real>* sums, SharedSum& shared) {
    for (size_t b = stops_.size(); b-- > 0;) {
      const Stop stop = stops_[b];
      const Batch<Real> batch = targets_.batch(b).pack();
      forSources(stop.start, stop.end, [&](Sources<Real> piece, size_t first) {
        worker_.sharePairs(piece, &batch, 1, sums + first, shared);
      });
      moveTo(stop);
      if (stop.rows == 0) continue;
      loops_.spreadPulls(frame_.shape, batch, field_);
      forSources(stop.previous, stop.start, [&](Sources<Real> piece, size_t first) {
        worker_.gatherShares(field_, piece, sums + first, shared);
      });
    }
  }

 private:
  // No more are added up in `Real` before they join the field.
  static constexpr size_t kSourcesAtOnce = 512;

  // What interpolation adds to the rounding of a sum. Where places repeat, it does not average out.
  static constexpr double kRounding = std::numeric_limits<Real>::epsilon();

  struct Stop {
    // How many sources are before the previous batch, before this one, and before its last target.
    size_t previous, start, end;
    Coordinate<Real> time;  // Of the batch's first target.
    int rows;               // Those that the latest source before it needs.
  };

  void gather(const Batch<Real>& batch, BatchSums& parts) const {
    loops_.gatherSums(frame_.shape, field_, batch, parts);
    for (int i = 0; i < kBatch; i++)
      parts.error[i] += (delay_.error + kRounding) * std::fabs(parts.value[i]);
  }

  void moveTo(const Stop& stop) {
    const int rows = stop.rows;
    const int kept = std::min(field_.rows, rows);
    field_.rows = kept;
    loops_.advance(field_, stop.time);
    field_.rows = rows;
    std::fill(errors_.begin() + kept, errors_.begin() + rows, 0);
    std::fill(field_.sums + kept * points_, field_.sums + rows * points_, 0);
    if (field_.aged) std::fill(field_.aged + kept * points_, field_.aged + rows * points_, 0);
  }

  template <class Work>
  void forSources(size_t begin, size_t end, Work work) const {
    worker_.job.cancellation.throwIfRequested();
    inPieces(frame_, sources_.ids, begin, end, kSourcesAtOnce, work);
  }

  Worker<Real>& worker_;
  const Frame<Real>& frame_ = worker_.frame;
  const Loops<Real>& loops_ = worker_.loops;
  const Grid<Real> grid_;
  const Exponentials& delay_;
  const FarSources<Real>& sources_;
  const Targets<Real> targets_;
  const size_t points_;
  std::vector<Stop> stops_;
  HugePageVector<double> sums_, aged_, errors_;
  HugePageVector<Real> scratch_;
  Field<Real> field_;
};

}  // namespace hawkes::tails
