// One tile's work: at each of some points, the sum of the terms of the other points before it. For
// the gradient, targets and sources swap their parts and time runs backwards.
#pragma once

#include <optional>
#include <span>

#include "cohorts/delay.h"
#include "cohorts/period.h"
#include "cpu/kernels.h"

namespace hawkes::cohorts {

// In the order of time.
struct Points {
  size_t size() const { return ids.size(); }
  Point operator[](size_t k) const { return {x[k], y[k], narrowness[k]}; }

  void resize(size_t count) {
    ids.resize(count);
    for (Numbers* column : {&x, &y, &t, &narrowness, &weight}) {
      column->resize(count + cpu::kPadding);
      std::fill_n(column->begin() + count, cpu::kPadding, 0);
    }
  }

  Indices ids;  // Of their events.
  Numbers x, y, t, narrowness, weight;
};

struct Range {
  uint32_t size() const { return end - begin; }

  uint32_t begin, end;
};

inline void addScaled(Moments& total, double factor, const Moments& part) {
  total.fall += factor * part.fall;
  total.byQ += factor * part.byQ;
  for (int f = 0; f < kFeatures; f++) total.byFeature[f] += factor * part.byFeature[f];
}

// What the tiles of a pass share.
struct Scheme {
  const Design& design;
  const Delay& delay;
  const LazySmoothness& smoothness;
  const Kernels& kernels;
};

struct TileSum {
  // A term has the weight of its `from`. Either side has a narrowness of 1 throughout.
  Points from, to;
  DistanceShape distance;
  double horizon;                  // Longer lags may be left out.
  double leftOut;                  // The most that a target loses by the tile's own cutoffs.
  std::optional<Lattice> lattice;  // Without it, only pairs are summed.
  bool wantsMoments;

  // By `to`. The moments are empty unless they are wanted.
  std::vector<Range> pairs;  // The points of `from` that no grid stands in for.
  std::vector<Sum> sums;
  std::vector<Moments> moments;
};

// A back end's grids for one tile, which it knows by number. It may put the work off.
class Grids {
 public:
  using List = std::span<const uint32_t>;

  virtual ~Grids() = default;
  virtual bool hasRoom() const = 0;
  virtual void release(List grids) = 0;

  // Returns a grid of some points of `from` for each of the period's nodes.
  virtual Indices spread(Range from, const Period& period) = 0;
  // Returns `count` sums of the inputs, with a row of coefficients for each input.
  virtual Indices mix(List inputs, const Numbers& coefficients, int count) = 0;
  // Adds to the sums of some points of `to`. There is a grid for each of the period's nodes, and
  // then, if the moments are wanted, as many for each feature.
  virtual void gather(Range to, const Period& period, List grids) = 0;
};

// Clears the tile's sums, has the grids do what is cheaper on them, and lists the pairs that are
// left.
void schedule(const Scheme& scheme, TileSum& tile, Grids& grids);

}  // namespace hawkes::cohorts
