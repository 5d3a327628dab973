// Scores one block of periods, and then runs the same steps backwards for the slopes. It is
// compiled once for each instruction set.
#include "counts/block.h"

#include "counts/negative_binomial.h"

namespace hawkes::cpu {
namespace {

using counts::BlockInput;
using counts::BlockOutput;
using counts::kBlock;

constexpr size_t kWidth = kLanes<double>;
constexpr size_t kVectors = kBlock / kWidth;
constexpr size_t kRegionsAhead = 4, kPairsAhead = 16;
// Both are in src/counts/engine/query.ts too.
constexpr double kLeastMean = 1e-12;
constexpr double kLeastExcess = 1e-5;

// A number for each period of the block. It may lie over any array of doubles.
struct Strip {
  typedef double Part __attribute__((vector_size(kVectorBytes), aligned(8), may_alias));
  Part parts[kVectors];

  HAWKES_INLINE void add(double factor, const Strip& other) {
    for (size_t v = 0; v < kVectors; v++) parts[v] += factor * other.parts[v];
  }
  HAWKES_INLINE void add(const Strip& factors, const Strip& other) {
    for (size_t v = 0; v < kVectors; v++) parts[v] += factors.parts[v] * other.parts[v];
  }
  HAWKES_INLINE double dot(const Strip& other) const {
    Doubles total = {};
    for (size_t v = 0; v < kVectors; v++) total += parts[v] * other.parts[v];
    return sumOfLanes<double>(total);
  }
  HAWKES_INLINE static Strip of(double value) {
    Strip strip;
    for (size_t v = 0; v < kVectors; v++) strip.parts[v] = broadcast(value);
    return strip;
  }
} __attribute__((may_alias));

class Block {
 public:
  Block(const BlockInput& input, const BlockOutput& output, size_t start, double* scratch)
      : in(input),
        out(output),
        start_(start),
        places_(in.regions / in.types),
        pairCount_(in.first[in.regions]),
        lagCount_(in.lagCount < start + kBlock ? in.lagCount : start + kBlock),
        earlier_(reinterpret_cast<Strip*>(scratch)),
        byEarlier_(earlier_ + in.regions),
        byBackground_(byEarlier_ + in.regions),
        byLevel_(byBackground_ + in.regions),
        byNextLevel_(byLevel_ + in.regions),
        levels_(byNextLevel_ + in.regions),
        byLag_(level(in.steps + 1)) {}

  void score() {
    sumEarlierCases();
    for (size_t step = in.steps + 1; step-- > 0;) {
      startLevel(step);
      for (size_t type = 0; step < in.steps && type < in.types; type++) {
        transfer(level(step + 1), level(step), type);
      }
    }
    for (size_t i = 0; out.means && i < in.regions; i++) {
      row(out.means, i) = level(0)[i];
      row(out.parents, i) = level(1)[i];
    }
    if (!out.wantsSlopes) return scoreCounts<false>();
    scoreCounts<true>();
    for (size_t i = 0; i < in.regions; i++) byEarlier_[i] = byBackground_[i] = Strip{};
    for (size_t step = 0; step <= in.steps; step++) {
      undoStartOfLevel(step);
      if (step == in.steps) break;
      for (size_t type = 0; type < in.types; type++) undoTransfer(level(step + 1), type);
      Strip* const spare = byLevel_;
      byLevel_ = byNextLevel_;
      byNextLevel_ = spare;
    }
    undoBackground();
    for (size_t type = 0; type < in.types; type++) undoEarlierCases(type);
  }

 private:
  Strip* level(size_t step) const { return levels_ + step * in.regions; }
  size_t termOf(size_t step, size_t from, size_t to) const {
    return (step * in.types + from) * in.types + to;
  }
  const Strip& row(const double* rows, size_t index) const {
    return *reinterpret_cast<const Strip*>(rows + index * in.stride + start_);
  }
  Strip& row(double* rows, size_t index) const {
    return *reinterpret_cast<Strip*>(rows + index * in.stride + start_);
  }
  const Strip& casesBefore(size_t region, size_t lag) const {
    return *reinterpret_cast<const Strip*>(in.cases + region * (in.stride + kBlock) + start_ - lag);
  }
  // Rows lie too far apart for the processor to foresee them.
  HAWKES_INLINE void prefetch(const double* rows, size_t stride, size_t region, size_t back) const {
    if (region + kRegionsAhead >= in.regions) return;
    const double* strip = rows + (region + kRegionsAhead) * stride + start_;
    for (const double* at = strip - back; at < strip + kBlock; at += 8) __builtin_prefetch(at);
    __builtin_prefetch(strip + kBlock - 1);
  }
  HAWKES_INLINE void prefetchTarget(const Strip* byRegion, size_t pair) const {
    if (pair + kPairsAhead >= pairCount_) return;
    const auto* strip = reinterpret_cast<const double*>(byRegion + in.targets[pair + kPairsAhead]);
    for (size_t k = 0; k < kBlock; k += 8) __builtin_prefetch(strip + k);
  }
  HAWKES_INLINE Strip plainBackground(size_t region) const {
    return in.backgroundByCell ? row(in.backgroundByCell, region)
                               : Strip::of(in.backgroundByRegion[region]);
  }
  // Imports have offspring, but are no part of the mean themselves.
  HAWKES_INLINE Strip freshCases(size_t region, size_t step) const {
    Strip cases = in.imported && step > 0 ? row(in.imported, region) : Strip{};
    cases.add(row(in.periodFactors, 0), plainBackground(region));
    return cases;
  }

  void sumEarlierCases() {
    for (size_t i = 0; i < in.regions; i++) {
      prefetch(in.cases, in.stride + kBlock, i, lagCount_);
      const double* lags = in.lags + i / places_ * in.lagCount;
      Strip sum{};
      for (size_t k = 0; k < lagCount_; k++) sum.add(lags[k], casesBefore(i, k + 1));
      earlier_[i] = sum;
    }
  }

  void startLevel(size_t step) {
    for (size_t from = 0; from < in.types; from++) {
      for (size_t to = 0; to < in.types; to++) {
        const size_t term = termOf(step, from, to);
        const Strip fresh = row(in.fresh, term), carried = row(in.carried, term);
        for (size_t place = 0; place < places_; place++) {
          const size_t i = from * places_ + place, j = to * places_ + place;
          Strip sum = from == 0 ? Strip{} : level(step)[j];
          sum.add(fresh, freshCases(i, step));
          sum.add(carried, earlier_[i]);
          level(step)[j] = sum;
        }
      }
    }
  }

  void transfer(const Strip* from, Strip* to, size_t type) const {
    const size_t low = type * places_, high = low + places_;
    const double* weights = in.weights;
    const uint32_t* targets = in.targets;
    Strip total{};
    for (size_t i = low; i < high; i++) {
      const Strip source = from[i];
      total.add(1.0, source);
      for (size_t e = in.first[i], end = in.first[i + 1]; e < end; e++) {
        prefetchTarget(to, e);
        to[targets[e]].add(weights[e], source);
      }
    }
    for (size_t j = low; in.mixing && j < high; j++) to[j].add(in.mixing[j], total);
  }

  // Leaves the slopes by the means in byLevel_.
  template <bool kHasSlopes>
  void scoreCounts() {
    Doubles loglik = {}, byClustering = {}, byDispersion = {};
    for (size_t i = 0; i < in.regions; i++) {
      prefetch(in.least, in.stride, i, 0);
      for (size_t v = 0; v < kVectors; v++) {
        const Doubles least = row(in.least, i).parts[v];
        const Doubles mean = level(0)[i].parts[v] + kLeastMean;
        const Doubles excess = in.clustering + kLeastExcess + in.dispersion * mean;
        LogMass mass = logMass(least < 0 ? Doubles{} : least, mean, excess);
        if (in.most) scoreRanges(least, row(in.most, i).parts[v], mean, excess, mass);
        loglik += least < 0 ? Doubles{} : mass.value;
        if (!kHasSlopes) continue;
        const Doubles byExcess = least < 0 ? Doubles{} : mass.byExcess;
        byClustering += byExcess;
        byDispersion += byExcess * mean;
        byLevel_[i].parts[v] = (least < 0 ? Doubles{} : mass.byMean) + in.dispersion * byExcess;
      }
    }
    *out.loglik += sumOfLanes<double>(loglik);
    *out.clustering += sumOfLanes<double>(byClustering);
    *out.dispersion += sumOfLanes<double>(byDispersion);
  }

  HAWKES_INLINE static void scoreRanges(Doubles least, Doubles most, Doubles mean, Doubles excess,
                                        LogMass& mass) {
    for (size_t lane = 0; lane < kWidth; lane++) {
      if (least[lane] < 0 || most[lane] <= least[lane]) continue;
      const LogChance chance = logChanceOfRange(least[lane], most[lane], mean[lane], excess[lane]);
      mass.value[lane] = chance.value;
      mass.byMean[lane] = chance.byMean;
      mass.byExcess[lane] = chance.byExcess;
    }
  }

  void undoStartOfLevel(size_t step) {
    for (size_t from = 0; from < in.types; from++) {
      for (size_t to = 0; to < in.types; to++) {
        const size_t term = termOf(step, from, to);
        const Strip fresh = row(in.fresh, term), carried = row(in.carried, term);
        Strip byFresh{}, byCarried{};
        for (size_t place = 0; place < places_; place++) {
          const size_t i = from * places_ + place;
          const Strip slope = byLevel_[to * places_ + place];
          byFresh.add(slope, freshCases(i, step));
          byCarried.add(slope, earlier_[i]);
          byBackground_[i].add(fresh, slope);
          byEarlier_[i].add(carried, slope);
        }
        row(out.fresh, term) = byFresh;
        row(out.carried, term) = byCarried;
      }
    }
  }

  // Leaves the slopes by the sources in byNextLevel_.
  void undoTransfer(const Strip* sources, size_t type) {
    const size_t low = type * places_, high = low + places_;
    const double* weights = in.weights;
    const uint32_t* targets = in.targets;
    const Strip* byTarget = byLevel_;
    double* byWeight = out.weights;
    Strip mixed{}, total{};
    for (size_t j = low; in.mixing && j < high; j++) mixed.add(in.mixing[j], byTarget[j]);
    for (size_t i = low; i < high; i++) {
      const Strip source = sources[i];
      Strip slope = mixed;
      total.add(1.0, source);
      for (size_t e = in.first[i], end = in.first[i + 1]; e < end; e++) {
        prefetchTarget(byTarget, e);
        const Strip& target = byTarget[targets[e]];
        slope.add(weights[e], target);
        byWeight[e] += source.dot(target);
      }
      byNextLevel_[i] = slope;
    }
    for (size_t j = low; in.mixing && j < high; j++) out.mixing[j] += total.dot(byTarget[j]);
  }

  void undoBackground() {
    const Strip factors = row(in.periodFactors, 0);
    Strip byFactor{};
    for (size_t i = 0; i < in.regions; i++) {
      byFactor.add(byBackground_[i], plainBackground(i));
      if (in.backgroundByCell) {
        Strip slope{};
        slope.add(factors, byBackground_[i]);
        row(out.backgroundByCell, i) = slope;
      } else {
        out.backgroundByRegion[i] += factors.dot(byBackground_[i]);
      }
    }
    row(out.periodFactors, 0) = byFactor;
  }

  void undoEarlierCases(size_t type) {
    double* byWeight = out.lags + type * in.lagCount;
    for (size_t k = 0; k < lagCount_; k++) byLag_[k] = Strip{};
    for (size_t i = type * places_; i < (type + 1) * places_; i++) {
      prefetch(in.cases, in.stride + kBlock, i, lagCount_);
      const Strip slope = byEarlier_[i];
      for (size_t k = 0; k < lagCount_; k++) byLag_[k].add(slope, casesBefore(i, k + 1));
    }
    for (size_t k = 0; k < lagCount_; k++) byWeight[k] += byLag_[k].dot(Strip::of(1));
  }

  const BlockInput in;
  const BlockOutput out;
  const size_t start_, places_, pairCount_, lagCount_;
  // By region: the earlier cases, weighted by their lags; and slopes of the log-likelihood.
  Strip *const earlier_, *const byEarlier_, *const byBackground_, *byLevel_, *byNextLevel_;
  // For each k and region: the cases whose descendants count after k more steps across the map.
  Strip* const levels_;
  Strip* const byLag_;
};

void scoreBlock(const BlockInput& input, const BlockOutput& output, size_t start, double* scratch) {
  [[maybe_unused]] const FlushToZero flush;
  Block(input, output, start, scratch).score();
}

}  // namespace
}  // namespace hawkes::cpu

namespace hawkes::counts {

template <cpu::InstructionSet kSet>
BlockScorer& Build<kSet>::kernels() {
  return cpu::scoreBlock;
}
template struct Build<cpu::kCompiledSet>;

}  // namespace hawkes::counts
