// Two ways to find the delay's factor between a chunk of sources and a vector of targets. Each
// completes the terms of a few sources, and tallies them for the targets' sums.
#pragma once

#include "cpu/simd/tails/terms.h"

namespace hawkes::tails {
namespace {

constexpr int kPairWays = 4;  // The sources that are taken side by side.

template <class Real, bool kOmori>
class ExactDelay {
 public:
  using Reals = Vector<Real>;

  HAWKES_INLINE ExactDelay(const Shape<Real>& shape, const Chunk<Real>& chunk,
                           const Batch<Real>& batch, int lane)
      : shape_(shape),
        chunk_(chunk),
        tHigh_(load(batch.tHigh + lane)),
        tLow_(load(batch.tLow + lane)),
        earlier_(load(batch.earlier + lane)) {}

  HAWKES_INLINE void writeTerms(int first, Exponents<Real, kPairWays>& exponents, Reals* terms) {
    Reals amplitudes[kPairWays];
    for (int w = 0; w < kPairWays; w++) {
      const int s = first + w;
      const auto isEarlier = chunk_.ids[s] < earlier_;
      const Coordinate<Real> t{chunk_.tHigh[s], chunk_.tLow[s]};
      lags_[w] = isEarlier ? difference(tHigh_, tLow_, t) : Reals{};
      amplitudes[w] = isEarlier ? broadcast(chunk_.amplitude[s]) : Reals{};
      xs_[w] = keptFinite<Real>(shape_.perC * lags_[w]);
      exponents.rest[w] -= shape_.perTaper * lags_[w];
    }
    if constexpr (kOmori) exponents.divideByPower(xs_, shape_.p, logarithms_);
    exponents.writePowers(terms);
    for (int w = 0; w < kPairWays; w++) terms[w] *= amplitudes[w];
  }

  template <bool kSlopes>
  HAWKES_INLINE void tally(int w, Reals term) {
    value_ += term;
    lag_ += term * lags_[w];
    if constexpr (kOmori && kSlopes) {
      byC_ += term * (xs_[w] / (1 + xs_[w]));
      byP_ += term * logarithms_[w];
    }
  }

  template <bool kSlopes>
  HAWKES_INLINE void addTo(BatchSums& sums, int lane) const {
    addLanes<Real>(sums.value + lane, value_);
    addLanes<Real>(sums.lag + lane, lag_);
    if constexpr (kOmori && kSlopes) {
      addLanes<Real>(sums.byC + lane, byC_);
      addLanes<Real>(sums.byP + lane, byP_);
    }
  }

 private:
  const Shape<Real>& shape_;
  const Chunk<Real>& chunk_;
  const Reals tHigh_, tLow_;
  const Vector<typename Batch<Real>::Index> earlier_;
  Reals lags_[kPairWays] = {}, xs_[kPairWays] = {}, logarithms_[kPairWays] = {};
  Reals value_{}, lag_{}, byC_{}, byP_{};
};

// A chunk's times about their middle, for SeriesDelay.
template <class Real>
struct ChunkTimes {
  HAWKES_INLINE ChunkTimes(const Shape<Real>& shape, const Chunk<Real>& chunk)
      : last{chunk.tHigh[kChunk - 1], chunk.tLow[kChunk - 1]},
        lastId(chunk.ids[kChunk - 1]),
        halfSpan(-difference(chunk.tHigh[0], chunk.tLow[0], last) / 2) {
    if constexpr (!kIsFloat<Real>) return;
    for (int s = 0; s < kChunk; s += kLanes<Real>) {
      const Vector<Real> lead =
          -difference(load(chunk.tHigh + s), load(chunk.tLow + s), last) - halfSpan;
      Exponents<Real, 1> exponents;
      Vector<Real> taper;
      exponents.rest[0] = -shape.perTaper * lead;
      exponents.writePowers(&taper);
      store(leads + s, lead);
      store(amplitudes + s, taper * load(chunk.amplitude + s));
    }
    // The series then leaves out under 1e-7 at the chunk's ends, and far less between them.
    const Real halfSpans = 6 + 20 * greater<Real>(shape.p.value, 0.8);
    const bool isShort = halfSpan * shape.perTaper <= 1 && shape.perC > 1e-6;
    leastLag = isShort ? halfSpans * halfSpan : __builtin_inff();
  }

  HAWKES_INLINE bool areLongBefore(const Batch<Real>& batch, int lane) const {
    // The lanes that fill up a batch have no sources.
    return lastId < lesser(batch.earlier[lane], batch.earlier[lane + kLanes<Real> - 1]) &&
           difference(batch.tHigh[lane], batch.tLow[lane], last) >= leastLag;
  }

  const Coordinate<Real> last;
  const typename Batch<Real>::Index lastId;
  const Real halfSpan;
  Real leastLag;
  Real leads[kChunk];       // How long before the middle each source is.
  Real amplitudes[kChunk];  // With the taper up to the middle.
};

// For floats. Long after a chunk, Omori's law is its value at the chunk's middle times (1 + z)^−p,
// where z = lead / (c + lag of the middle) is small enough for a short series.
class SeriesDelay {
 public:
  HAWKES_INLINE SeriesDelay(const Shape<float>& shape, const ChunkTimes<float>& times,
                            const Batch<float>& batch, int lane)
      : times_(times),
        lag_(difference(load(batch.tHigh + lane), load(batch.tLow + lane), times.last) +
             times.halfSpan),
        x_(shape.perC * lag_),
        perBase_(1 / (1 + x_)),
        perLead_(shape.perC * perBase_) {
    Exponents<float, 1> exponents;
    exponents.rest[0] = -shape.perTaper * lag_;
    exponents.divideByPower(&x_, shape.p, &logarithm_);
    exponents.writePowers(series_);
    for (int k = 1; k < kTerms; k++)
      series_[k] = series_[k - 1] * ((1 - k - shape.p.value) * (1.0f / k));
  }

  HAWKES_INLINE void writeTerms(int first, Exponents<float, kPairWays>& exponents, Floats* terms) {
    Floats delays[kPairWays];
    exponents.writePowers(terms);
    for (int w = 0; w < kPairWays; w++) zs_[w] = times_.leads[first + w] * perLead_;
    polynomial<kPairWays>(series_, zs_, delays);
    for (int w = 0; w < kPairWays; w++) terms[w] *= times_.amplitudes[first + w] * delays[w];
  }

  template <bool kSlopes>
  HAWKES_INLINE void tally(int w, Floats term) {
    for (int k = 0; k < (kSlopes ? 4 : 1); k++, term *= zs_[w]) moments_[k] += term;
  }

  template <bool kSlopes>
  HAWKES_INLINE void addTo(BatchSums& sums, int lane) const {
    const auto [value, first, second, third] = moments_;
    addLanes<float>(sums.value + lane, value);
    // Without the slopes, only the allowance for rounding needs this.
    addLanes<float>(sums.lag + lane, kSlopes ? lag_ * value + first / perLead_ : lag_ * value);
    if constexpr (kSlopes) {
      constexpr float kPerLn2 = kLog2E;
      addLanes<float>(sums.byC + lane, perBase_ * (x_ * value + (first - second + third)));
      addLanes<float>(sums.byP + lane,
                      logarithm_ * value + kPerLn2 * (first - second / 2 + third * (1.0f / 3)));
    }
  }

 private:
  static constexpr int kTerms = 5;

  const ChunkTimes<float>& times_;
  const Floats lag_, x_, perBase_, perLead_;  // Of the middle, where x = lag / c.
  Floats logarithm_, series_[kTerms], zs_[kPairWays] = {};
  Floats moments_[4] = {};  // The terms weighted by powers of z.
};

}  // namespace
}  // namespace hawkes::tails
