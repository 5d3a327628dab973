#include "opencl/scorer.h"

#include <limits>
#include <optional>

#include "core/compensated_sum.h"
#include "core/intensity.h"

namespace hawkes::opencl {
namespace {

constexpr size_t kRowsPerTask = 1024;
constexpr double kUnknown = std::numeric_limits<double>::infinity();

// The share of the tolerance that is kept for the compensator's rounding.
constexpr double kSpareShare = 0.01;

// The share of each intensity that is allowed for the host's arithmetic.
constexpr double kHostRounding = 1e-11;

class Totals {
 public:
  explicit Totals(const LogFactors& factors)
      : baseline_(factors.baseline), trigger_(factors.trigger) {}

  // Returns the event's error, relative to its intensity.
  double add(const EventSum& baseline, const EventSum& trigger) {
    const Intensity intensity(baseline_, baseline.value, trigger_, trigger.value);
    logarithms_ += intensity.logarithm();
    if (!intensity.isOnFloor()) {
      slopes_.baseline += intensity.share(baseline_, baseline.value);
      slopes_.bandwidth += intensity.share(baseline_, baseline.byWidth);
      slopes_.trigger += intensity.share(trigger_, trigger.value);
      slopes_.sigmaX += intensity.share(trigger_, trigger.byWidth);
      slopes_.sigmaT += intensity.share(trigger_, trigger.bySigmaT);
    }
    const double error =
        intensity.share(baseline_, baseline.error) + intensity.share(trigger_, trigger.error);
    error_ += error;
    return error;
  }

  void add(const Totals& other) {
    logarithms_ += other.logarithms_.value();
    error_ += other.error_;
    slopes_ += other.slopes_;
  }

  Score score(EventSums sums) const {
    return {logarithms_.value(), error_, slopes_, {}, {}, std::move(sums)};
  }

 private:
  Intensity::Factor baseline_, trigger_;
  CompensatedSum logarithms_;
  double error_ = 0;
  Slopes slopes_;
};

}  // namespace

Score Scorer::score(const ScoreInput& input) {
  errors_.resize(input.trigger.rows.count);
  Score score = scoreRows(input, false);
  if (chooseRepairs()) score = scoreRows(input, true);
  // An intensity off by a share r has its logarithm off by at most r / (1 − r).
  score.errorBound /= 1 - kWorstEvent * tolerance(precision_);
  score.errorBound += allowance() * static_cast<double>(errors_.size());
  return score;
}

// What any event may be off by, apart from the device's arithmetic.
double Scorer::allowance() const {
  return kHostRounding + cpu::kSmoothingError + kCutoffShare * tolerance(precision_);
}

Score Scorer::scoreRows(const ScoreInput& input, bool repair) {
  const BlockTree& tree = input.tree;
  const Rows rows = input.trigger.rows;
  std::optional<cpu::Baseline> host;
  if (repair || !input.smoothedOnDevice) host = input.hostBaseline();
  const auto baselineOnHost = [&](size_t slot) -> EventSum {
    const cpu::TimeSum sum = host->at(tree.eventOfSlot[slot], tree.timeOfSlot[slot]);
    return {sum.value, 0, sum.slope, 0};
  };

  const size_t recorded = input.query.eventSums ? tree.eventCount() : 0;
  EventSums sums{std::vector<double>(recorded), std::vector<double>(recorded)};
  std::vector<Totals> parts(rangeCount(rows.count, kRowsPerTask), Totals(input.query.factors));
  pool_.forRanges(rows.count, kRowsPerTask, [&](size_t begin, size_t end) {
    Totals part(input.query.factors);
    for (size_t row = begin; row < end; row++) {
      const size_t slot = rows.slot(row);
      const bool again = repair && errors_[row] == kUnknown;
      const EventSum baseline = again || !input.smoothedOnDevice
                                    ? baselineOnHost(slot)
                                    : input.smoothedOnDevice->sums[row];
      const EventSum trigger =
          again ? sumTriggerOnHost(tree, slot, input.isNear) : input.trigger.sums[row];
      errors_[row] = part.add(baseline, trigger);
      if (recorded == 0) continue;
      sums.baseline[tree.eventOfSlot[slot]] = baseline.value;
      sums.trigger[tree.eventOfSlot[slot]] = trigger.value;
    }
    parts[begin / kRowsPerTask] = part;
  });

  Totals totals(input.query.factors);
  for (const Totals& part : parts) totals.add(part);
  return totals.score(std::move(sums));
}

// Marks the fewest rows whose repair brings the rest within the contract. False if there are none.
bool Scorer::chooseRepairs() {
  const double worstAllowed = kWorstEvent * tolerance(precision_);
  const double meanAllowed = (1 - kSpareShare) * tolerance(precision_) - allowance();
  double excess = -meanAllowed * static_cast<double>(errors_.size());
  bool anyMarked = false;
  for (double& error : errors_) {
    if (error <= worstAllowed) {
      excess += error;
    } else {
      error = kUnknown;
      anyMarked = true;
    }
  }
  if (excess <= 0) return anyMarked;

  std::vector<std::pair<double, size_t>> worst;
  for (size_t row = 0; row < errors_.size(); row++) {
    const double error = errors_[row];
    if (error > meanAllowed && error != kUnknown) worst.emplace_back(error, row);
  }
  std::make_heap(worst.begin(), worst.end());
  for (; excess > 0 && !worst.empty(); worst.pop_back()) {
    std::pop_heap(worst.begin(), worst.end());
    const auto [error, row] = worst.back();
    excess -= error;
    errors_[row] = kUnknown;
  }
  return true;
}

EventSum Scorer::sumTriggerOnHost(const BlockTree& tree, size_t slot,
                                  const Nearness& isNear) const {
  cancellation_.throwIfRequested();
  const auto& [x, y, t, density] = tree.columns;
  Bounds point{};
  for (int axis = 0; axis < kAxes; axis++) {
    point.least[axis] = point.most[axis] = tree.columns[axis][slot];
  }
  const cpu::Event target{x[slot], y[slot], t[slot], density[slot]};
  const cpu::SourceColumns sources{x.data(), y.data(), t.data(), density.data(),
                                   tree.amplitudes.data()};
  const cpu::PairScales scales{isNear.perDistance, isNear.perLag};
  const cpu::SumPairs sumPairs = kernels_.sumPairs[true][true];

  EventSum total;
  tree.visitNear(point, isNear, 1, [&](size_t block) {
    const double* first = sources.t + block * kBlock;
    const double* last = sources.t + std::min((block + 1) * kBlock, tree.eventCount());
    const size_t earlierEnd = std::lower_bound(first, last, target.t) - sources.t;
    const cpu::PairSum sum = sumPairs(target, sources, block * kBlock, earlierEnd, scales);
    total.value += sum.value;
    total.byWidth += sum.slopes.bySigmaX;
    total.bySigmaT += sum.slopes.bySigmaT;
  });
  return total;
}

}  // namespace hawkes::opencl
