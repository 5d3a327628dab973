// A cohort is the points of one period, spread onto a grid for each of the period's nodes in time.
// The points that are to be summed come in runs, which have such nodes too. A run's grids are mixed
// from those of the cohorts, with the delay's factors between the nodes. As cohorts age, the delay
// grows smoother across them, and they merge.
#include <algorithm>
#include <deque>
#include <numeric>
#include <utility>

#include "cohorts/tile_sum.h"

namespace hawkes::cohorts {
namespace {

// Longer runs share their mixing among more points, but leave more pairs.
constexpr uint32_t kRunLength = 64;
constexpr uint32_t kLeastCohort = 32;
// This bounds one work-item's loop on a device.
constexpr uint32_t kLargestCohort = 4096;

// Rough costs in cycles with AVX2. They only choose between ways to the same sum.
constexpr double kCostOfPair = 1.3, kCostOfLag = 3, kCostOfTiedLag = 0.6;
constexpr double kCostOfWindow = 300, kCostOfWindowOnGrid = 200;
constexpr double kCostOfNodeRead = 0.15, kCostOfNodeMixed = 0.12;
// With fewer pairs than this at a point, grids cannot pay.
constexpr uint32_t kFewPairs = 200;

struct Cohort {
  Period period;
  uint32_t end;  // In `from`.
  double weight;
  Indices grids;
};

class Scheduler {
 public:
  Scheduler(const Scheme& scheme, TileSum& tile, Grids& grids)
      : scheme_(scheme), tile_(tile), grids_(grids), from_(tile.from.t), to_(tile.to.t) {}

  void run() {
    listPairs();
    const std::vector<Range>& pairs = tile_.pairs;
    for (uint32_t first = 0; tile_.lattice && first < pairs.size();) {
      if (pairs[first].size() < kFewPairs) {
        first++;
        continue;
      }
      if (!smoothness_) smoothness_ = &scheme_.smoothness.get();
      const Range run = runFrom(first);
      if (gridsPay(run)) sumOnGrids(run);
      first = run.end;
    }
    for (const Cohort& cohort : cohorts_) grids_.release(cohort.grids);
  }

 private:
  int order() const { return scheme_.design.order; }
  int outputsPerNode() const { return tile_.wantsMoments ? 1 + kFeatures : 1; }
  Period periodOf(const Numbers& t, Range range) const {
    return {t[range.begin], t[range.end - 1], order()};
  }

  void listPairs() {
    tile_.pairs.resize(tile_.to.size());
    Range range{0, 0};
    for (size_t i = 0; i < tile_.to.size(); i++) {
      while (range.end < tile_.from.size() && from_[range.end] < to_[i]) range.end++;
      while (range.begin < range.end && to_[i] - from_[range.begin] > tile_.horizon) range.begin++;
      tile_.pairs[i] = range;
    }
  }

  // The range, or only its first time if it has too few times to gain by the nodes of a period.
  Range orFirstTime(const Numbers& t, Range range) const {
    const auto endOfTime = [&](uint32_t k) {
      return static_cast<uint32_t>(std::upper_bound(&t[k], t.data() + range.end, t[k]) - t.data());
    };
    uint32_t reached = range.begin;
    for (int times = 0; times < order() && reached < range.end; times++)
      reached = endOfTime(reached);
    return reached < range.end ? range : Range{range.begin, endOfTime(range.begin)};
  }

  Range runFrom(uint32_t first) const {
    const auto count = static_cast<uint32_t>(tile_.to.size());
    // The run must be smooth as seen from the latest cohort, and from a fair part of the delay.
    double lag = std::min(tile_.horizon, to_[first] - from_[tile_.pairs[first].begin]) / 4;
    if (!cohorts_.empty()) lag = std::min(lag, to_[first] - cohorts_.back().period.end);
    const double latest = to_[first] + smoothness_->widest(lag);
    const auto endAt = [&](double time, uint32_t limit) {
      return static_cast<uint32_t>(std::upper_bound(&to_[first], &to_[limit], time) - to_.data());
    };
    const Range run = orFirstTime(to_, {first, endAt(latest, std::min(count, first + kRunLength))});
    return to_[run.end - 1] > to_[first] ? run : Range{first, endAt(to_[first], count)};
  }

  bool gridsPay(Range run) {
    const Range earlier = tile_.pairs[run.begin];
    const bool isInstant = to_[run.end - 1] == to_[run.begin];
    const double ofPairs =
        earlier.size() * (tile_.wantsMoments ? 1.5 : 1) *
        (kCostOfPair * run.size() + (isInstant ? kCostOfTiedLag : kCostOfLag * run.size()));

    for (; counted_ < earlier.end; counted_++) times_ += isFirstOfTime(counted_);
    for (; uncounted_ < earlier.begin; uncounted_++) times_ -= isFirstOfTime(uncounted_);
    const double nodes = order() * smoothness_->periodCount;
    const double inputs = std::min<double>(times_, nodes);
    const int outputs = outputsPerNode() * (isInstant ? 1 : order());
    // Each point of `from` is spread once, so a run is charged for those that come in its time.
    const double fresh =
        std::min(earlier.size(), earlier.end - std::exchange(lastEnd_, earlier.end));
    const double ofGrids =
        fresh * (kCostOfWindow + kCostOfWindowOnGrid * (times_ < nodes ? 1 : order())) / 2 +
        inputs * tile_.lattice->columns * tile_.lattice->rows *
            (kCostOfNodeRead + kCostOfNodeMixed * outputs) +
        run.size() * (kCostOfWindow + kCostOfWindowOnGrid * outputs);
    return ofGrids < ofPairs;
  }

  bool isFirstOfTime(uint32_t k) const { return k == 0 || from_[k] != from_[k - 1]; }

  void sumOnGrids(Range run) {
    const Period period = periodOf(to_, run);
    const Range earlier = tile_.pairs[run.begin];
    for (; !cohorts_.empty() && cohorts_[0].end <= earlier.begin; cohorts_.pop_front()) {
      grids_.release(cohorts_[0].grids);
    }
    formCohorts(period, {cohorts_.empty() ? earlier.begin : cohorts_.back().end, earlier.end});
    if (cohorts_.empty()) return;
    mergeCohorts(period.start);

    Indices inputs;
    coefficients_.clear();
    double error = 0;
    for (const Cohort& cohort : cohorts_) {
      inputs.insert(inputs.end(), cohort.grids.begin(), cohort.grids.end());
      error += cohort.weight * addCoefficients(cohort.period, period);
    }
    const Indices mixed = grids_.mix(inputs, coefficients_, outputsPerNode() * period.nodeCount);
    grids_.gather(run, period, mixed);
    grids_.release(mixed);
    for (uint32_t i = run.begin; i < run.end; i++) {
      tile_.sums[i].error += error;
      tile_.pairs[i].begin = std::max(tile_.pairs[i].begin, cohorts_.back().end);
    }
  }

  // Of the waiting points, those that are old enough for the delay to be smooth across the run.
  void formCohorts(const Period& run, Range waiting) {
    const auto endOf = [&](uint32_t limit, auto isTaken) {
      const auto end = std::partition_point(&from_[waiting.begin], &from_[limit], isTaken);
      return static_cast<uint32_t>(end - from_.data());
    };
    const auto widestAt = [&](double t) { return smoothness_->widest(run.start - t); };
    waiting.end = endOf(waiting.end, [&](double t) { return run.end - run.start <= widestAt(t); });
    while (waiting.size() >= kLeastCohort && grids_.hasRoom()) {
      const double start = from_[waiting.begin];
      const uint32_t end = endOf(std::min(waiting.end, waiting.begin + kLargestCohort),
                                 [&](double t) { return t - start <= widestAt(t); });
      const Range members = orFirstTime(from_, {waiting.begin, end});
      const Period period = periodOf(from_, members);
      const double weight =
          std::reduce(&tile_.from.weight[members.begin], &tile_.from.weight[members.end]);
      cohorts_.push_back({period, members.end, weight, grids_.spread(members, period)});
      waiting.begin = members.end;
    }
  }

  // A polynomial over the merged period is one over each part too, so merging adds no error.
  void mergeCohorts(double now) {
    for (size_t first = 0; first < cohorts_.size(); first++) {
      const double start = cohorts_[first].period.start;
      const auto isSmooth = [&](const Cohort& last) {
        return last.period.end - start <= smoothness_->widest(now - last.period.end);
      };
      const auto begin = cohorts_.begin() + first;
      const auto end = std::find_if_not(begin + 1, cohorts_.end(), isSmooth);
      if (end == begin + 1) continue;
      Cohort merged{{start, end[-1].period.end, order()}, end[-1].end, 0, {}};
      int nodes = 0;
      for (auto part = begin; part != end; ++part) nodes += part->period.nodeCount;
      if (nodes < 2 * merged.period.nodeCount) continue;

      Indices inputs;
      coefficients_.clear();
      for (auto part = begin; part != end; ++part) {
        inputs.insert(inputs.end(), part->grids.begin(), part->grids.end());
        merged.weight += part->weight;
        for (int node = 0; node < part->period.nodeCount; node++) {
          const auto weights =
              merged.period.weightsAt(part->period.start - start + part->period.offsetOf(node));
          coefficients_.insert(coefficients_.end(), weights.begin(),
                               weights.begin() + merged.period.nodeCount);
        }
      }
      merged.grids = grids_.mix(inputs, coefficients_, merged.period.nodeCount);
      grids_.release(inputs);
      *begin = std::move(merged);
      cohorts_.erase(begin + 1, end);
    }
  }

  // Adds the cohort's rows. Returns the absolute error of a term of weight 1.
  double addCoefficients(const Period& cohort, const Period& run) {
    constexpr int kRoom = kMostOrder * kMostOrder + cpu::kPadding;
    double before[kRoom], logFactors[kRoom], features[kFeatures][kRoom];
    std::fill_n(before + cohort.nodeCount * run.nodeCount, cpu::kPadding, 0);
    for (int j = 0, k = 0; j < cohort.nodeCount; j++) {
      for (int i = 0; i < run.nodeCount; i++) {
        before[k++] = (cohort.start - run.start) + (cohort.offsetOf(j) - run.offsetOf(i));
      }
    }
    scheme_.kernels.ofDoubles[true][false].weighLags(
        scheme_.delay.shape, 0, before, cohort.nodeCount * run.nodeCount,
        {logFactors, {features[0], features[1], features[2]}});
    double greatest = 0;
    for (int j = 0; j < cohort.nodeCount; j++) {
      const size_t row = coefficients_.size();
      coefficients_.resize(row + outputsPerNode() * run.nodeCount);
      for (int i = 0, k = j * run.nodeCount; i < run.nodeCount; i++, k++) {
        const double factor = coefficients_[row + i] = std::exp2(logFactors[k]);
        greatest = std::max(greatest, factor);
        for (int f = 1; f < outputsPerNode(); f++) {
          coefficients_[row + f * run.nodeCount + i] = factor * features[f - 1][k];
        }
      }
    }
    const Design& design = scheme_.design;
    const int interpolations = (cohort.nodeCount > 1) + (run.nodeCount > 1);
    return design.windowLoss * greatest +
           interpolations * design.absoluteError * scheme_.delay.envelope(run.start - cohort.end);
  }

  const Scheme& scheme_;
  TileSum& tile_;
  Grids& grids_;
  const Numbers &from_, &to_;  // Their times.
  const Smoothness* smoothness_ = nullptr;
  std::deque<Cohort> cohorts_;
  Numbers coefficients_;
  // There are so many distinct times from `uncounted_` to `counted_`, in `from`.
  uint32_t times_ = 0, uncounted_ = 0, counted_ = 0;
  uint32_t lastEnd_ = 0;  // Of the points before the last run.
};

}  // namespace

void schedule(const Scheme& scheme, TileSum& tile, Grids& grids) {
  tile.sums.assign(tile.to.size(), {});
  tile.moments.assign(tile.wantsMoments ? tile.to.size() : 0, {});
  Scheduler(scheme, tile, grids).run();
}

}  // namespace hawkes::cohorts
