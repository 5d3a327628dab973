#include "opencl/scorer.h"

#include <limits>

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
      : background_(factors.background), trigger_(factors.trigger) {}

  // Returns the event's error, relative to its intensity.
  double add(const EventSum& background, const EventSum& trigger) {
    const Intensity intensity(background_, background.value, trigger_, trigger.value);
    logarithms_ += intensity.logarithm();
    if (!intensity.isOnFloor()) {
      gradient_.mu0 += intensity.share(background_, background.value);
      gradient_.tauT += intensity.share(background_, background.byWidth);
      gradient_.xi0 += intensity.share(trigger_, trigger.value);
      gradient_.sigmaX += intensity.share(trigger_, trigger.byWidth);
      gradient_.sigmaT += intensity.share(trigger_, trigger.bySigmaT);
    }
    const double error =
        intensity.share(background_, background.error) + intensity.share(trigger_, trigger.error);
    error_ += error;
    return error;
  }

  void add(const Totals& other) {
    logarithms_ += other.logarithms_.value();
    error_ += other.error_;
    for (const auto parameter : {&Parameters::mu0, &Parameters::tauT, &Parameters::xi0,
                                 &Parameters::sigmaX, &Parameters::sigmaT}) {
      gradient_.*parameter += other.gradient_.*parameter;
    }
  }

  Evaluation evaluation() const { return {logarithms_.value(), error_, gradient_}; }

 private:
  Intensity::Factor background_, trigger_;
  CompensatedSum logarithms_;
  double error_ = 0;
  Parameters gradient_;
};

}  // namespace

Evaluation Scorer::score(const ScoreInput& input, Intensities* intensities) {
  errors_.resize(input.trigger.rows.count);
  Evaluation evaluation = scoreRows(input, false, intensities);
  if (chooseRepairs()) evaluation = scoreRows(input, true, intensities);
  // An intensity off by a share r has its logarithm off by at most r / (1 − r).
  evaluation.errorBound /= 1 - kWorstEvent * tolerance(precision_);
  evaluation.errorBound += allowance() * static_cast<double>(errors_.size());
  return evaluation;
}

// What any event may be off by, apart from the device's arithmetic.
double Scorer::allowance() const {
  return kHostRounding + cpu::kBackgroundError + kCutoffShare * tolerance(precision_);
}

Evaluation Scorer::scoreRows(const ScoreInput& input, bool repair, Intensities* intensities) {
  const BlockTree& tree = input.tree;
  const Rows rows = input.trigger.rows;
  const cpu::Background* host =
      repair || !input.deviceBackground ? &input.hostBackground() : nullptr;
  const auto backgroundOnHost = [&](size_t slot) -> EventSum {
    const cpu::TimeSum& sum = host->sums[tree.timeOfSlot[slot]];
    return {sum.value, 0, sum.slope, 0};
  };

  std::vector<Totals> parts(rangeCount(rows.count, kRowsPerTask), Totals(input.factors));
  pool_.forRanges(rows.count, kRowsPerTask, [&](size_t begin, size_t end) {
    Totals part(input.factors);
    for (size_t row = begin; row < end; row++) {
      const size_t slot = rows.slot(row);
      const bool again = repair && errors_[row] == kUnknown;
      const EventSum background = again || !input.deviceBackground
                                      ? backgroundOnHost(slot)
                                      : input.deviceBackground->sums[row];
      const EventSum trigger =
          again ? sumTriggerOnHost(tree, slot, input.isNear) : input.trigger.sums[row];
      errors_[row] = part.add(background, trigger);
      if (!intensities) continue;
      const uint32_t event = tree.eventOfSlot[slot];
      intensities->background[event] =
          std::exp(input.factors.background + std::log(background.value));
      intensities->triggered[event] = std::exp(input.factors.trigger + std::log(trigger.value));
    }
    parts[begin / kRowsPerTask] = part;
  });

  Totals totals(input.factors);
  for (const Totals& part : parts) totals.add(part);
  return totals.evaluation();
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
  const cpu::SourceColumns sources{x.data(), y.data(), t.data(), density.data()};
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
