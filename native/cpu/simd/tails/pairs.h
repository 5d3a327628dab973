// Sums pair by pair. A vector holds several targets, and the sources pass by a few at a time:
//   term = amplitude · 2^−(perTaper · lag + p · log2(1 + perC · lag) + q · log2(1 + u)).
#pragma once

#include "cpu/simd/tails/delays.h"

namespace hawkes::tails {
namespace {

// Between a vector of a batch's targets, from `lane` on, and a chunk's sources, from `first` on.
template <class Real, bool kPowerLaw>
struct PairTerms {
  using Reals = Vector<Real>;

  template <class Delay>
  HAWKES_INLINE PairTerms(const Shape<Real>& shape, const Chunk<Real>& chunk, int first,
                          const Batch<Real>& batch, int lane, Delay& delay) {
    for (int w = 0; w < kPairWays; w++) {
      const int s = first + w;
      const Coordinate<Real> x{chunk.xHigh[s], chunk.xLow[s]}, y{chunk.yHigh[s], chunk.yLow[s]};
      const Reals dx = distance(shape, load(batch.xHigh + lane), load(batch.xLow + lane), x);
      const Reals dy = distance(shape, load(batch.yHigh + lane), load(batch.yLow + lane), y);
      u[w] = keptFinite<Real>(chunk.density[s] * (dx * dx + dy * dy));
    }
    Exponents<Real, kPairWays> exponents;
    applyShape<kPowerLaw>(exponents, shape, u, logOfDistance);
    delay.writeTerms(first, exponents, term);
  }

  Reals term[kPairWays], u[kPairWays], logOfDistance[kPairWays];
};

// Calls work(chunk, batch's index, lane, delay) for each chunk of sources and vector of targets,
// and finish(chunk, first source) after each chunk.
template <class Real, bool kOmori, class Work, class Finish>
HAWKES_INLINE void forDelays(const Shape<Real>& shape, Sources<Real> sources,
                             const Batch<Real>* batches, size_t batchCount, Work work,
                             Finish finish) {
  for (size_t first = 0; first < sources.count; first += kChunk) {
    const Chunk<Real> chunk(sources, first);
    const ChunkTimes<Real> times(shape, chunk);
    for (size_t b = 0; b < batchCount; b++) {
#pragma GCC unroll 1
      for (int lane = 0; lane < kBatch; lane += kLanes<Real>) {
        if constexpr (kOmori && kIsFloat<Real>) {
          if (times.areLongBefore(batches[b], lane)) {
            work(chunk, b, lane, SeriesDelay(shape, times, batches[b], lane));
            continue;
          }
        }
        work(chunk, b, lane, ExactDelay<Real, kOmori>(shape, chunk, batches[b], lane));
      }
    }
    finish(chunk, first);
  }
}

template <class Real, bool kOmori, bool kPowerLaw, bool kSlopes>
void sumPairs(const Shape<Real>& given, Sources<Real> sources, const Batch<Real>* batches,
              size_t batchCount, BatchSums* sums) {
  [[maybe_unused]] const FlushToZero flushToZero;
  const Shape<Real> shape = given;
  // Only a chunk is added up in `Real`, so that rounding does not grow with the sources.
  const auto addChunk = [&](const Chunk<Real>& chunk, size_t b, int lane, auto delay) {
    Vector<Real> square{};
#pragma GCC unroll 1
    for (int s = 0; s < chunk.count; s += kPairWays) {
      const PairTerms<Real, kPowerLaw> pairs(shape, chunk, s, batches[b], lane, delay);
      for (int w = 0; w < kPairWays; w++) {
        delay.template tally<kSlopes>(w, pairs.term[w]);
        square += pairs.term[w] * pairs.u[w];
      }
    }
    delay.template addTo<kSlopes>(sums[b], lane);
    if constexpr (!kPowerLaw) addLanes<Real>(sums[b].square + lane, square);
  };
  forDelays<Real, kOmori>(shape, sources, batches, batchCount, addChunk, [](auto&, size_t) {});
}

template <class Real, bool kOmori, bool kPowerLaw>
void sharePairs(const Shape<Real>& given, Sources<Real> sources, const Batch<Real>* batches,
                size_t batchCount, SourceSum<Real>* sums, SharedSum& shared) {
  [[maybe_unused]] const FlushToZero flushToZero;
  const Shape<Real> shape = given;
  Shares<Real, kPowerLaw> shares[kChunk];
  const auto addChunk = [&](const Chunk<Real>& chunk, size_t b, int lane, auto delay) {
    const Vector<Real> pull = load(batches[b].pull + lane);
#pragma GCC unroll 1
    for (int s = 0; s < chunk.count; s += kPairWays) {
      const PairTerms<Real, kPowerLaw> pairs(shape, chunk, s, batches[b], lane, delay);
      for (int w = 0; w < kPairWays; w++) {
        shares[s + w].add(pull * pairs.term[w], fallOfShape<Real, kPowerLaw>(shape, pairs.u[w]),
                          pairs.logOfDistance[w]);
      }
    }
  };
  const auto finish = [&](const Chunk<Real>& chunk, size_t first) {
    Vector<Real> byQ{};
    for (int s = 0; s < chunk.count; s++) {
      shares[s].addTo(sums[first + s], byQ);
      shares[s] = {};
    }
    shared.byQ += sumOfLanes<Real>(byQ);
  };
  forDelays<Real, kOmori>(shape, sources, batches, batchCount, addChunk, finish);
}

}  // namespace
}  // namespace hawkes::tails
