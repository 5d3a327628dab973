// What the two passes over a Field share. With z the grid's points and ℓ their Lagrange
// polynomials, the term of source j at target i is close to
//   Σ_k Σ_z  A_jkz · B_ikz,   A_jkz = amplitude_j · shape_j(z) · decay_k(time − t_j),
//                             B_ikz = weight_k · ℓ_z(x_i) · decay_k(t_i − time),
// for any time between the two. A knows nothing of the target, and B nothing of the source. So a
// pass adds up one of them in the field, and multiplies by the other.
#pragma once

#include "cpu/simd/tails/terms.h"

namespace hawkes::tails {
namespace {

static_assert(kChunk == kBatch, "Sources and targets take the same code here.");

template <class Real, bool kPowerLaw>
constexpr int kOrder = kOrders<Real>[kPowerLaw];

template <class Real, bool kPowerLaw>
constexpr int kPoints = kOrder<Real, kPowerLaw> * kOrder<Real, kPowerLaw>;

template <class Real>
HAWKES_INLINE double lagBetween(Coordinate<Real> earlier, Coordinate<Real> later) {
  return (double{later.high} - earlier.high) + (double{later.low} - earlier.low);
}

// The lags between a field's time and the events of a chunk or a batch.
template <class Real>
struct Lags {
  HAWKES_INLINE Lags(const Field<Real>& field, const Chunk<Real>& chunk) {
    for (int s = 0; s < kChunk; s++) {
      exact[s] = lagBetween({chunk.tHigh[s], chunk.tLow[s]}, field.time);
    }
    rows = field.rows;
    while (rows > 0 && field.exponentials[rows - 1].reach < exact[kChunk - 1]) rows--;
    finish(field);
  }

  HAWKES_INLINE Lags(const Field<Real>& field, const Batch<Real>& batch) : rows(field.rows) {
    for (int i = 0; i < kBatch; i++) {
      exact[i] = lagBetween(field.time, {batch.tHigh[i], batch.tLow[i]});
    }
    finish(field);
  }

  // 2^−(rate · lag) for each of the rows and events.
  HAWKES_INLINE void writeDecays(const Field<Real>& field, Real (*decays)[kChunk]) const {
    constexpr int kWays = kChunk / kLanes<Real>;
    for (int k = 0; k < rows; k++) {
      Exponents<Real, kWays> exponents;
      Vector<Real> powers[kWays];
      const Real rate = static_cast<Real>(field.exponentials[k].rate);
      for (int w = 0; w < kWays; w++) exponents.rest[w] = -rate * load(rounded + w * kLanes<Real>);
      exponents.writePowers(powers);
      for (int w = 0; w < kWays; w++) store(decays[k] + w * kLanes<Real>, powers[w]);
    }
  }

  int rows;  // The exponentials that reach the latest of the events.
  double exact[kChunk];
  Real rounded[kChunk];
  Real tapers[kChunk];

 private:
  // The taper's exponent may be large in a term that counts, so it is formed in double.
  HAWKES_INLINE void finish(const Field<Real>& field) {
    double values[kChunk];
    for (int s = 0; s < kChunk; s += kLanes<double>) {
      store(values + s, exp2<double, Real>(-field.perTaper * load(exact + s)));
    }
    for (int s = 0; s < kChunk; s++) {
      rounded[s] = static_cast<Real>(exact[s]);
      tapers[s] = static_cast<Real>(values[s]);
    }
  }
};

// How many vectors of a grid's points are taken side by side.
template <class Real, bool kPowerLaw>
constexpr int kGridWays = kPoints<Real, kPowerLaw> % (4 * kLanes<Real>) == 0 ? 4 : 3;

// The shapes of a chunk's sources at a grid's points.
template <class Real, bool kPowerLaw>
class GridShapes {
 public:
  using Reals = Vector<Real>;

  HAWKES_INLINE GridShapes(const Shape<Real>& shape, const Field<Real>& field,
                           const Chunk<Real>& chunk)
      : shape_(shape), grid_(*field.grid), fit_(*field.fit), densities_(chunk.density) {
    for (int s = 0; s < kChunk; s += kLanes<Real>) {
      const Reals x = distance(shape, load(chunk.xHigh + s), load(chunk.xLow + s), grid_.x);
      const Reals y = distance(shape, load(chunk.yHigh + s), load(chunk.yLow + s), grid_.y);
      store(xs_ + s, x);
      store(ys_ + s, y);
      if constexpr (kHasFit) {
        const auto uAt = [&](Real side) {
          const Reals dx = greater(greater(x, -x) + side * grid_.halfWidth, Reals{});
          const Reals dy = greater(greater(y, -y) + side * grid_.halfHeight, Reals{});
          return load(chunk.density + s) * (dx * dx + dy * dy);
        };
        Exponents<Real, 1> exponents;
        Reals nearest = uAt(-1), logarithm, peak;
        exponents.divideByPower(&nearest, shape.q, &logarithm);
        exponents.writePowers(&peak);
        store(peaks_ + s, peak);
        store(leastLogs_ + s, logarithm);
        store(leastBases_ + s, 1 + nearest);
        store(greatestBases_ + s, 1 + uAt(1));
      }
    }
  }

  // Calls use(z, shape, fall, log2(1 + u)) for one source and each vector of points, from z on.
  template <class Use>
  HAWKES_INLINE void forPoints(int s, Use use) const {
    const Real x = xs_[s], y = ys_[s], density = densities_[s];
    const bool isFitted = kHasFit && greatestBases_[s] <= PowerFit::kMostRatio * leastBases_[s];
#pragma GCC unroll 1
    for (int z = 0; z < kPoints<Real, kPowerLaw>; z += kWays * kLanes<Real>) {
      Reals squares[kWays], values[kWays], logs[kWays];
      for (int w = 0; w < kWays; w++) {
        // Where a vector holds whole columns, all have the same ys.
        const int point = z + w * kLanes<Real>;
        const Reals dx = load(grid_.xs + point) - x;
        const Reals dy = load(grid_.ys + (kLanes<Real> % kOrder<Real, kPowerLaw> ? point : 0)) - y;
        squares[w] = dx * dx + dy * dy;
      }
      if constexpr (kHasFit) {
        if (isFitted) {
          const Real scale = PowerFit::kScale * leastBases_[s], perScale = shape_.q.value / scale;
          Reals ratios[kWays], shifted[kWays];
          for (int w = 0; w < kWays; w++) {
            ratios[w] = scale / (1 + density * squares[w]);
            shifted[w] = ratios[w] - PowerFit::kShift;
          }
          polynomial<kWays>(fit_.power, shifted, values);
          polynomial<kWays>(fit_.logarithm, shifted, logs);
          for (int w = 0; w < kWays; w++) {
            use(z + w * kLanes<Real>, peaks_[s] * values[w], shape_.q.value - perScale * ratios[w],
                leastLogs_[s] + logs[w]);
          }
          continue;
        }
      }
      Reals u[kWays];
      for (int w = 0; w < kWays; w++) u[w] = keptFinite<Real>(density * squares[w]);
      Exponents<Real, kWays> exponents;
      applyShape<kPowerLaw>(exponents, shape_, u, logs);
      exponents.writePowers(values);
      for (int w = 0; w < kWays; w++) {
        use(z + w * kLanes<Real>, values[w], fallOfShape<Real, kPowerLaw>(shape_, u[w]), logs[w]);
      }
    }
  }

 private:
  static constexpr int kWays = kGridWays<Real, kPowerLaw>;
  static constexpr bool kHasFit = kIsFloat<Real> && kPowerLaw;

  const Shape<Real>& shape_;
  const Grid<Real>& grid_;
  const PowerFit& fit_;
  const Real* densities_;
  Real xs_[kChunk], ys_[kChunk];  // From the grid's centre.
  // Over the box: the greatest shape, and the extremes of its base, 1 + u.
  Real peaks_[kChunk], leastLogs_[kChunk], leastBases_[kChunk], greatestBases_[kChunk];
};

// Lagrange's polynomials along both sides of the grid, at each target of a batch.
template <class Real, int kSide>
struct Lagrange {
  HAWKES_INLINE Lagrange(const Shape<Real>& shape, const Grid<Real>& grid,
                         const Batch<Real>& batch) {
    for (int lane = 0; lane < kBatch; lane += kLanes<Real>) {
      fill(x, lane, grid, grid.halfWidth,
           distance(shape, load(batch.xHigh + lane), load(batch.xLow + lane), grid.x));
      fill(y, lane, grid, grid.halfHeight,
           distance(shape, load(batch.yHigh + lane), load(batch.yLow + lane), grid.y));
    }
  }

  Real x[kSide][kBatch], y[kSide][kBatch];

 private:
  // ℓ_a(z) = scale_a · Π (z − node_b), over the b before a and those after it.
  static HAWKES_INLINE void fill(Real (*weights)[kBatch], int lane, const Grid<Real>& grid,
                                 Real half, Vector<Real> offset) {
    const Vector<Real> one = broadcast<Real>(1);
    const Vector<Real> z = half > 0 ? lesser(greater(offset / half, -one), one) : Vector<Real>{};
    Vector<Real> before[kSide], product = one;
    for (int a = 0; a < kSide; a++) {
      before[a] = product;
      product *= z - grid.nodes[a];
    }
    product = one;
    for (int a = kSide - 1; a >= 0; a--) {
      store(weights[a] + lane, grid.scales[a] * before[a] * product);
      product *= z - grid.nodes[a];
    }
  }
};

// The product of matrices that both passes need, whose rows are as long as the grid:
//   sums[i] += Σ_j factor(i, j) · rows[j].
// Two sums are kept in registers at once.
template <class Real, bool kPowerLaw, class Factor>
__attribute__((noinline)) void addProducts(Real* sums, int sumCount, const Real* rows, int rowCount,
                                           Factor factor) {
  constexpr int kCount = kPoints<Real, kPowerLaw>, kWays = kGridWays<Real, kPowerLaw>;
  for (int i = 0; i < sumCount; i += 2) {
    const int next = lesser(i + 1, sumCount - 1);
#pragma GCC unroll 1
    for (int z = 0; z < kCount; z += kWays * kLanes<Real>) {
      Vector<Real> first[kWays] = {}, second[kWays] = {};
#pragma GCC unroll 4
      for (int j = 0; j < rowCount; j++) {
        for (int w = 0; w < kWays; w++) {
          const Vector<Real> row = load(rows + j * kCount + z + w * kLanes<Real>);
          first[w] += factor(i, j) * row;
          second[w] += factor(next, j) * row;
        }
      }
      for (int w = 0; w < kWays; w++) {
        Real* sum = sums + i * kCount + z + w * kLanes<Real>;
        store(sum, load(sum) + first[w]);
        if (next > i) store(sum + kCount, load(sum + kCount) + second[w]);
      }
    }
  }
}

template <class To, class From>
HAWKES_INLINE void copyAll(To* to, const From* from, int count) {
  for (int i = 0; i < count; i++) to[i] = static_cast<To>(from[i]);
}

// The field is in double, since it is decayed and added to many thousands of times. New terms are
// added up in its scratch space, and then moved there.
template <class Real>
HAWKES_INLINE void clearScratch(const Field<Real>& field, int points) {
  __builtin_memset(field.scratch, 0, sizeof(Real) * field.rows * points);
}

template <class Real>
HAWKES_INLINE void addScratch(const Field<Real>& field, int points) {
  const int count = field.rows * points;
  for (int i = 0; i < count; i++) field.sums[i] += field.scratch[i];
}

template <class Real, bool kPowerLaw>
void advance(Field<Real>& field, Coordinate<Real> time) {
  constexpr int kCount = kPoints<Real, kPowerLaw>;
  [[maybe_unused]] const FlushToZero flushToZero;
  const double span = __builtin_fabs(lagBetween(field.time, time));
  field.time = time;

  double decays[kMostExponentials] = {};
  for (int k = 0; k < field.rows; k++) {
    decays[k] = -(field.exponentials[k].rate + field.perTaper) * span;
  }
  for (int k = 0; k < field.rows; k += kLanes<double>) {
    store(decays + k, exp2<double>(load(decays + k)));
  }

  for (int k = 0; k < field.rows; k++) {
    field.errors[k] *= decays[k];
    for (int z = k * kCount; z < (k + 1) * kCount; z += kLanes<double>) {
      const Doubles decayed = decays[k] * load(field.sums + z);
      store(field.sums + z, decayed);
      if (field.aged) store(field.aged + z, decays[k] * load(field.aged + z) + span * decayed);
    }
  }
}

}  // namespace
}  // namespace hawkes::tails
