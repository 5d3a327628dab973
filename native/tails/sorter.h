#pragma once

#include "tails/grid_sums.h"

namespace hawkes::tails {

// What becomes of the sources that reach a box. Those that add next to nothing are in no list.
template <class Real>
struct SortedSources {
  FarSources<Real> far;  // For the box's grid.
  Ids direct;            // To be summed pair by pair.
  Ids near;              // For the box's two halves.
};

// Decides how each source is summed, by the errors and the costs of one query.
template <class Real>
class Sorter {
 public:
  // `looseness` scales the errors that interpolation may make. At 0 there are no grids.
  Sorter(const Job& job, const Frame<Real>& frame, double looseness);

  // Terms at longer lags are left out.
  double horizon() const { return horizon_; }

  SortedSources<Real> sort(Targets<Real> targets, const Box& box, const Grid<Real>& grid,
                           const Ids& sources, bool mayHalve) const;

 private:
  // Targets' terms at most this large may be left out.
  double negligibleTerm(double offset) const;
  double allowedError(const Grid<Real>& grid) const;
  const Exponentials* delayFor(double relativeError) const;
  bool reachAtMost(size_t most, Targets<Real> targets) const;

  const Job& job_;
  const Frame<Real>& frame_;
  const size_t fewTargets_;  // So many pairs cost as much as a source on a grid.
  double horizon_;
  std::vector<Exponentials> delays_;  // From the most exact. Empty if there are no grids.
  Smoothness<Real> smoothness_;
  double errorTimesArea_;
};

}  // namespace hawkes::tails
