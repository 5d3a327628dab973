#include "core/event_pass.h"

#include <algorithm>
#include <cmath>

namespace hawkes {
namespace {

// A factor up to e^300, times any sum, is finite. Larger ones are applied as logarithms.
constexpr double kLargestLogFactor = 300;
constexpr double kLargestRatio = 1e300;

// The kernel's job for factors that overflow: slow, since it works in logarithms throughout.
cpu::LogIntensityTotals sumHugeLogIntensities(const cpu::IntensityColumns& in, size_t count,
                                              const LogFactors& factors) {
  const double logFloor = std::log(kIntensityFloor);
  cpu::LogIntensityTotals totals{};
  for (size_t i = 0; i < count; i++) {
    const double logGain = factors.trigger + std::log(in.gain[i]);
    const double a = factors.baseline + std::log(in.baseline[i]);
    const double b = logGain + std::log(std::max(in.trigger[i], 0.0));
    const double largest = std::max({a, b, logFloor});
    const double logIntensity =
        std::max(largest + std::log(std::exp(a - largest) + std::exp(b - largest)), logFloor);
    const auto share = [&](double logFactor, double sum) {
      return std::copysign(std::exp(logFactor + std::log(std::fabs(sum)) - logIntensity), sum);
    };
    totals.logIntensity += logIntensity;
    in.relativeErrors[i] =
        share(logGain, in.error[i]) + share(factors.baseline, in.baselineError[i]);
    in.baselineShares[i] = in.triggerShares[i] = in.pulls[i] = 0;
    if (logIntensity == logFloor) continue;
    totals.byBaseline += in.baselineShares[i] = std::exp(a - logIntensity);
    totals.byTrigger += in.triggerShares[i] = std::exp(b - logIntensity);
    in.pulls[i] = std::min(share(logGain, 1), kLargestRatio);
    totals.byBandwidth += share(factors.baseline, in.byBandwidth[i]);
    totals.bySigmaX += share(logGain, in.bySigmaX[i]);
    totals.bySigmaT += share(logGain, in.bySigmaT[i]);
  }
  return totals;
}

}  // namespace

// The columns of up to kRun rows.
struct EventPass::Run {
  struct Mix {
    RunColumn values;
  };
  // The rows up to `end` lie between a knot and the next.
  struct Piece {
    size_t knot, end;
  };

  explicit Run(size_t factorCount) : mixes(factorCount) {
    std::fill(std::begin(gain), std::end(gain), 1);
  }

  size_t first = 0, count = 0;
  alignas(64) RunColumn baseline{}, baselineError{}, byBandwidth{}, gain, along{};
  alignas(64) RunColumn trigger{}, error{}, bySigmaX{}, bySigmaT{};
  alignas(64) RunColumn relativeErrors, baselineShares, triggerShares, pulls;
  std::vector<Mix> mixes;
  std::vector<Piece> pieces;
};

EventPass::EventPass(const Workspace& workspace, const Query& query,
                     const cpu::SmoothedTimes* smoothed, Score& score)
    : query(query),
      smoothed(smoothed),
      factors(query.factors),
      workspace_(workspace),
      score_(score) {
  if (smoothed) leastBaseline = smoothed->least;
  // Bounds that cost nothing, and that all shards agree on.
  for (size_t f = 0; f < workspace.factors.size(); f++) {
    const Factor& factor = workspace.factors[f];
    const auto [low, high] = factor.table.boundsOfMix(query.coefficients[f]);
    logUnits_.push_back(factor.isLogLinear ? high : 0);
    factors.baseline += logUnits_[f];
    leastBaseline *= factor.isLogLinear ? std::exp(low - high) : std::max(low, 0.0);
  }
  if (!query.course.empty()) {
    greatestLogGain_ = *std::max_element(query.course.begin(), query.course.end());
  }
  factors.trigger += greatestLogGain_ + workspace.logWeightUnit;
}

Totals EventPass::add(const SummedRows& summed, size_t begin, size_t end, double* relativeErrors,
                      double* pulls) const {
  Run run(workspace_.factors.size());
  const cpu::IntensityColumns columns{run.baseline,       run.baselineError,  run.byBandwidth,
                                      run.gain,           run.trigger,        run.error,
                                      run.bySigmaX,       run.bySigmaT,       run.pulls,
                                      run.relativeErrors, run.baselineShares, run.triggerShares};
  const bool isHuge = std::max(factors.baseline, factors.trigger) > kLargestLogFactor;
  const double baselineFactor = std::exp(factors.baseline),
               triggerFactor = std::exp(factors.trigger);

  Totals totals;
  Slopes& slopes = totals.slopes;
  for (run.first = begin; run.first < end; run.first += kRun) {
    const size_t first = run.first, count = run.count = std::min(kRun, end - first);
    findBaselines(summed.rows, &summed, run);
    findGains(summed.rows, run);
    for (size_t i = 0; i < count; i++) {
      run.trigger[i] = summed.sums[first + i].value;
      run.error[i] = summed.sums[first + i].error;
    }
    for (size_t i = 0; summed.slopes && i < count; i++) {
      run.bySigmaX[i] = summed.slopes[first + i].bySigmaX;
      run.bySigmaT[i] = summed.slopes[first + i].bySigmaT;
    }
    const cpu::LogIntensityTotals own = isHuge ? sumHugeLogIntensities(columns, count, factors)
                                               : workspace_.kernels.sumLogIntensities(
                                                     columns, count, baselineFactor, triggerFactor);
    totals.logIntensity += own.logIntensity;
    std::copy_n(run.relativeErrors, count, relativeErrors + first);
    if (pulls) std::copy_n(run.pulls, count, pulls + first);
    if (query.intensities) record(summed, run);
    if (!query.gradient) continue;

    slopes.baseline += own.byBaseline;
    slopes.bandwidth += own.byBandwidth;
    slopes.trigger += own.byTrigger;
    if (summed.slopes) {
      // The sums' slopes are those of a normalised kernel, and the score's are not.
      slopes.sigmaX += own.bySigmaX + 2 * own.byTrigger;
      slopes.sigmaT += own.bySigmaT + own.byTrigger;
    }
    addFactorSlopes(summed.rows, run, slopes);
    addCourseSlopes(run, slopes);
  }
  return totals;
}

void EventPass::findBaselines(const Rows& rows, const SummedRows* summed, Run& run) const {
  const size_t first = run.first, count = run.count;
  if (summed && summed->smoothed) {
    for (size_t i = 0; i < count; i++) {
      run.baseline[i] = summed->smoothed[first + i].value;
      run.byBandwidth[i] = summed->smoothed[first + i].slope;
      run.baselineError[i] = summed->smoothedErrors[first + i];
    }
  } else if (smoothed) {
    for (size_t i = 0; i < count; i++) {
      const cpu::TimeSum sum = smoothed->sums[rows.time[first + i]];
      run.baseline[i] = sum.value;
      run.byBandwidth[i] = sum.slope;
    }
  } else {
    std::fill_n(run.baseline, count, 1);
  }

  for (size_t f = 0; f < workspace_.factors.size(); f++) {
    const Factor& factor = workspace_.factors[f];
    double* const mix = run.mixes[f].values;
    workspace_.kernels.mixRows(factor.table.pick(&rows.ofFactor[f][first], count),
                               query.coefficients[f].data(), mix);
    if (factor.isLogLinear) workspace_.kernels.exponentiate(mix, count, logUnits_[f]);
    for (size_t i = 0; i < count; i++) run.baseline[i] *= mix[i];
  }
}

void EventPass::findGains(const Rows& rows, Run& run) const {
  const Numbers &knots = workspace_.knots, &logs = query.course;
  if (knots.empty()) return;
  const double* const t = &rows.t[run.first];
  run.pieces.clear();
  for (size_t begin = 0; begin < run.count; begin = run.pieces.back().end) {
    const size_t knot =
        std::upper_bound(knots.begin() + 1, knots.end() - 1, t[begin]) - knots.begin() - 1;
    const bool isLast = knot + 2 == knots.size();
    const size_t end = isLast ? run.count : std::lower_bound(t, t + run.count, knots[knot + 1]) - t;
    const double start = knots[knot], length = knots[knot + 1] - start;
    const double perTime = length > 0 ? 1 / length : 0;
    const double atStart = logs[knot], rise = logs[knot + 1] - atStart;
    for (size_t i = begin; i < end; i++) {
      run.along[i] = (t[i] - start) * perTime;
      run.gain[i] = atStart + rise * run.along[i];
    }
    run.pieces.push_back({knot, end});
  }
  workspace_.kernels.exponentiate(run.gain, run.count, greatestLogGain_);
}

void EventPass::addFactorSlopes(const Rows& rows, Run& run, Slopes& slopes) const {
  size_t done = 0;
  for (size_t f = 0; f < workspace_.factors.size(); f++) {
    const Factor& factor = workspace_.factors[f];
    // By the mix itself, which has served and is overwritten. Where it is zero, so is the share.
    double* byMix = run.baselineShares;
    if (!factor.isLogLinear) {
      byMix = run.mixes[f].values;
      for (size_t i = 0; i < run.count; i++) byMix[i] = run.baselineShares[i] / (byMix[i] + 1e-300);
    }
    slopes.coefficients.resize(std::max(slopes.coefficients.size(), done + factor.table.width()));
    workspace_.kernels.addRows(factor.table.pick(&rows.ofFactor[f][run.first], run.count), byMix,
                               &slopes.coefficients[done]);
    done += factor.table.width();
  }
}

void EventPass::addCourseSlopes(const Run& run, Slopes& slopes) const {
  slopes.course.resize(query.course.size());
  size_t i = 0;
  for (const auto [knot, end] : run.pieces) {
    double total = 0, towardsNext = 0;
    for (; i < end; i++) {
      total += run.triggerShares[i];
      towardsNext += run.triggerShares[i] * run.along[i];
    }
    slopes.course[knot] += total - towardsNext;
    slopes.course[knot + 1] += towardsNext;
  }
}

void EventPass::record(const SummedRows& summed, const Run& run) const {
  const auto scale = [](double logFactor) {
    const bool isTame = std::fabs(logFactor) <= kLargestLogFactor;
    return [=, factor = std::exp(logFactor)](double sum) {
      return isTame ? factor * sum : std::exp(logFactor + std::log(sum));
    };
  };
  const auto ofBaseline = scale(factors.baseline), ofTrigger = scale(factors.trigger);
  for (size_t i = 0; i < run.count; i++) {
    const uint32_t given = workspace_.given(summed.events[run.first + i]);
    score_.background[given] = ofBaseline(run.baseline[i]);
    score_.triggered[given] = ofTrigger(run.gain[i] * run.trigger[i]);
  }
}

void EventPass::findOffsets(const Rows& rows, size_t begin, size_t end, double* offsets,
                            double* floors) const {
  const auto tame = [](double ratio) {
    return ratio > 1 / kLargestRatio ? std::min(ratio, kLargestRatio) : 1 / kLargestRatio;
  };
  const double ofBaseline = tame(std::exp(factors.baseline - factors.trigger));
  const double ofFloor = tame(std::exp(std::log(kIntensityFloor) - factors.trigger));
  Run run(workspace_.factors.size());
  for (run.first = begin; run.first < end; run.first += kRun) {
    run.count = std::min(kRun, end - run.first);
    findBaselines(rows, nullptr, run);
    findGains(rows, run);
    for (size_t i = 0; i < run.count; i++) {
      offsets[run.first + i] = tame(ofBaseline * run.baseline[i] / run.gain[i]);
      floors[run.first + i] = ofFloor / run.gain[i];
    }
  }
}

void EventPass::addSources(const uint32_t* sources, size_t count, const double* offspring,
                           const double* byDensity, Totals& totals) const {
  if (query.offspring) {
    totals.sources.insert(totals.sources.end(), sources, sources + count);
    totals.offspring.insert(totals.offspring.end(), offspring, offspring + count);
  }
  Slopes& slopes = totals.slopes;
  slopes.marks.resize(query.marks.size());
  slopes.narrowing.resize(query.narrowing.size());
  uint32_t given[kRun];
  for (size_t first = 0; first < count && !query.marks.empty(); first += kRun) {
    const cpu::TableRows marks = workspace_.marks.pick(given, std::min(kRun, count - first));
    for (size_t i = 0; i < marks.count; i++) given[i] = workspace_.given(sources[first + i]);
    workspace_.kernels.addRows(marks, offspring + first, slopes.marks.data());
    if (!byDensity || query.narrowing.empty()) continue;
    workspace_.kernels.addRows(marks, byDensity + first, slopes.narrowing.data());
  }
}

Numbers EventPass::weightsTimesMark(size_t mark) const {
  const Table& marks = workspace_.marks;
  const double least = marks.least(mark), range = marks.greatest(mark) - least;
  Numbers weights = workspace_.weights;
  for (size_t j = 0; j < weights.size(); j++) {
    weights[j] *= range > 0 ? (marks.at(workspace_.given(j), mark) - least) / range : 0;
  }
  return weights;
}

void EventPass::addMarkSums(std::span<const double> pulls, const cpu::TriggerSum* sums,
                            const std::vector<Numbers>& ofMark, Totals& totals) const {
  totals.slopes.marks.resize(ofMark.size());
  for (size_t mark = 0; mark < ofMark.size(); mark++) {
    const double least = workspace_.marks.least(mark);
    const double range = workspace_.marks.greatest(mark) - least;
    double slope = 0;
    for (size_t row = 0; row < pulls.size(); row++) {
      slope += pulls[row] * (least * sums[row].value + range * ofMark[mark][row]);
    }
    totals.slopes.marks[mark] += slope;
  }
}

}  // namespace hawkes
