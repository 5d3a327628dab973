// The trigger sum of one target, term by term.
#pragma once

#include "cpu/kernels.h"
#include "cpu/simd/elementary.h"

namespace hawkes::cpu {
namespace {

// Exponents are formed in double at either precision: as a float, an exponent of 30 would already
// put an error of 2e-6 into its term. `Accuracy` sets the length of the exponential's series.
template <class Accuracy, class Visit>
HAWKES_INLINE void visitTerms(const Event& target, const SourceColumns& sources, size_t begin,
                              size_t end, const PairScales& scales, Visit visit) {
  constexpr double kVanishing = 1e4;  // An exponent whose term is zero, yet which is finite.
  for (size_t j = begin; j < end; j += kLanes<double>) {
    const Doubles dx = (target.x - load(sources.x + j)) * scales.perDistance;
    const Doubles dy = (target.y - load(sources.y + j)) * scales.perDistance;
    const Doubles lag = (target.t - load(sources.t + j)) * scales.perLag;
    const Doubles density = load(sources.density + j);
    const Doubles halfSquare = 0.5 * density * (dx * dx + dy * dy);
    Doubles exponent = lag + halfSquare;
    if (end - j < kLanes<double>) exponent = firstLanes(end - j, exponent, kVanishing);

    const Doubles term = load(sources.amplitude + j) * exp2<double, Accuracy>(exponent * -kLog2E);
    visit(j, term, exponent < kVanishing ? halfSquare : Doubles{},
          exponent < kVanishing ? lag : Doubles{});
  }
}

void sharePairs(const Event& target, double pull, const SourceColumns& sources, size_t begin,
                size_t end, const PairScales& scales, double* shares) {
  visitTerms<double>(target, sources, begin, end, scales,
                     [&](size_t j, Doubles term, Doubles, Doubles) {
                       store(shares + j, load(shares + j) + pull * term);
                     });
}

template <class Accuracy, bool kGradient>
PairSum sumPairs(const Event& target, const SourceColumns& sources, size_t begin, size_t end,
                 const PairScales& scales) {
  Doubles value{}, halfSquares{}, lags{};
  const auto add = [&](size_t, Doubles term, Doubles halfSquare, Doubles lag) {
    value += term;
    halfSquares += term * halfSquare;
    lags += term * lag;
  };
  visitTerms<Accuracy>(target, sources, begin, end, scales, add);

  const double sum = sumOfLanes<double>(value);
  if constexpr (!kGradient) return {sum, {0, 0}};
  return {sum, {2 * (sumOfLanes<double>(halfSquares) - sum), sumOfLanes<double>(lags) - sum}};
}

}  // namespace
}  // namespace hawkes::cpu
