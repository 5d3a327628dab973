// The time axis is cut into panels. A crowded panel is summed on a grid, by the one-dimensional
// form of the trigger's method, and a sparse one directly.
#include "cpu/time_smoother.h"

#include <algorithm>
#include <cmath>
#include <limits>

#include "core/cutoff.h"

namespace hawkes::cpu {
namespace {

// In bandwidths.
constexpr double kPanelLength = 256;
constexpr double kGridReach = 10;  // A term from farther is under 2e-22.

constexpr size_t kLeastPanelTimes = 128;
constexpr size_t kTimesPerTask = 16384;

struct Range {
  size_t begin, end;
  size_t size() const { return end - begin; }
};

class TimeSmoother {
 public:
  TimeSmoother(const Timeline& timeline, double bandwidth, const Kernels& kernels, TimeSum* sums)
      : times_(timeline.times),
        counts_(timeline.counts),
        eventCount_(static_cast<double>(timeline.eventCount())),
        bandwidth_(bandwidth),
        kernels_(kernels),
        sums_(sums) {}

  std::vector<Range> cutPanels() const {
    std::vector<Range> panels;
    for (size_t begin = 0; begin < times_.size(); begin = panels.back().end) {
      const size_t end = std::max(around(begin, begin, kPanelLength).end, begin + kLeastPanelTimes);
      panels.push_back({begin, std::min(end, times_.size())});
    }
    return panels;
  }

  // `forRanges` is that of a thread pool, or a plain loop over the same ranges.
  template <class ForRanges>
  void sumPanel(Range panel, ForRanges forRanges) const {
    if (panel.size() <= kLeastPanelTimes) {
      for (size_t k = panel.begin; k < panel.end; k++) sumNearTimes(k);
      return;
    }
    const Range sources = around(panel.begin, panel.end - 1, kGridReach);
    TimeGrid grid{times_[sources.begin], rateOf(bandwidth_) / kTimeGridSpacing, nullptr};
    std::vector<double> nodes = spread(sources, grid, forRanges);
    grid.nodes = nodes.data();
    forRanges(panel.size(), [&](size_t begin, size_t end) {
      gather({panel.begin + begin, panel.begin + end}, grid);
    });
  }

  // Sums the given times, but for the k-th itself.
  void sumDirectly(size_t k, Range others) const {
    TimeSum total{0, 0};
    for (const Range side : {Range{others.begin, k}, Range{k + 1, others.end}}) {
      // In pieces, to keep the rounding of long sums down.
      for (size_t begin = side.begin; begin < side.end; begin += kTimesPerTask) {
        const TimeSum sum =
            kernels_.sumTimes(times_[k], times_.data() + begin, counts_.data() + begin,
                              std::min(kTimesPerTask, side.end - begin), rateOf(bandwidth_));
        total.value += sum.value;
        total.slope += sum.slope;
      }
    }
    sums_[k] = total;
  }

 private:
  // The times within `reach` bandwidths of those from `first` to `last`.
  Range around(size_t first, size_t last, double reach) const {
    const auto begin = times_.begin();
    const double distance = reach * bandwidth_;
    return {static_cast<size_t>(
                std::partition_point(begin, begin + first,
                                     [&](double t) { return times_[first] - t > distance; }) -
                begin),
            static_cast<size_t>(
                std::partition_point(begin + last, times_.end(),
                                     [&](double t) { return t - times_[last] <= distance; }) -
                begin)};
  }

  // Leaves out only terms that together are under 1e-14 of the nearest neighbour's.
  void sumNearTimes(size_t k) const {
    double gap = std::numeric_limits<double>::infinity();
    if (k > 0) gap = times_[k] - times_[k - 1];
    if (k + 1 < times_.size()) gap = std::min(gap, times_[k + 1] - times_[k]);
    const double nearest = gap / bandwidth_;
    const double distance = bandwidth_ * std::sqrt(std::min(nearest * nearest, 1500.0) + 108);
    Range near{k, k + 1};
    while (near.begin > 0 && times_[k] - times_[near.begin - 1] <= distance) near.begin--;
    while (near.end < times_.size() && times_[near.end] - times_[k] <= distance) near.end++;
    sumDirectly(k, near);
  }

  template <class ForRanges>
  std::vector<double> spread(Range sources, const TimeGrid& grid, ForRanges forRanges) const {
    const double length = (times_[sources.end - 1] - grid.origin) * grid.nodesPerUnit;
    const size_t nodeCount = static_cast<size_t>(length) + 2 * kTimeGridMargin;
    std::vector<double> parts(nodeCount * rangeCount(sources.size(), kTimesPerTask));
    forRanges(sources.size(), [&](size_t begin, size_t end) {
      const TimeGrid part{grid.origin, grid.nodesPerUnit,
                          &parts[begin / kTimesPerTask * nodeCount]};
      const size_t first = sources.begin + begin;
      kernels_.spreadTimes(&times_[first], &counts_[first], end - begin, part);
    });
    for (size_t i = nodeCount; i < parts.size(); i++) parts[i % nodeCount] += parts[i];
    parts.resize(nodeCount);
    return parts;
  }

  void gather(Range targets, const TimeGrid& grid) const {
    kernels_.gatherTimes(&times_[targets.begin], targets.size(), grid, &sums_[targets.begin]);
    for (size_t k = targets.begin; k < targets.end; k++) {
      sums_[k].value -= counts_[k];
      sums_[k].slope += counts_[k];
      // What is left of an isolated time is lost in the rounding of its own events' share.
      if (sums_[k].value < 1e-2 * counts_[k] + 1e-9 * eventCount_) sumNearTimes(k);
    }
  }

  const std::vector<double>& times_;
  const std::vector<double>& counts_;
  double eventCount_;
  double bandwidth_;
  const Kernels& kernels_;
  TimeSum* sums_;
};

}  // namespace

void smoothTimes(const Timeline& timeline, double bandwidth, const Kernels& kernels,
                 ThreadPool& pool, SmoothedTimes& smoothed) {
  smoothed.sums.resize(timeline.size());
  const TimeSmoother summer(timeline, bandwidth, kernels, smoothed.sums.data());
  const std::vector<Range> panels = summer.cutPanels();
  const auto isLarge = [](Range panel) { return panel.size() > 2 * kTimesPerTask; };

  const auto onOneThread = [](size_t count, const ThreadPool::RangeTask& task) {
    for (size_t begin = 0; begin < count; begin += kTimesPerTask) {
      task(begin, std::min(count, begin + kTimesPerTask));
    }
  };
  pool.forEach(panels.size(), [&](size_t index, size_t) {
    if (!isLarge(panels[index])) summer.sumPanel(panels[index], onOneThread);
  });

  const auto onAllThreads = [&](size_t count, const ThreadPool::RangeTask& task) {
    pool.forRanges(count, kTimesPerTask, task);
  };
  for (const Range panel : panels) {
    if (isLarge(panel)) summer.sumPanel(panel, onAllThreads);
  }

  smoothed.least = std::numeric_limits<double>::infinity();
  for (const TimeSum& sum : smoothed.sums) {
    smoothed.least = std::min(smoothed.least, sum.value);
  }
}

void smoothTimesDensely(const Timeline& timeline, const std::vector<uint32_t>& wanted,
                        double bandwidth, const Kernels& kernels, ThreadPool& pool,
                        SmoothedTimes& smoothed) {
  smoothed.sums.resize(timeline.size());
  const TimeSmoother summer(timeline, bandwidth, kernels, smoothed.sums.data());
  pool.forRanges(wanted.size(), 32, [&](size_t begin, size_t end) {
    for (size_t i = begin; i < end; i++) summer.sumDirectly(wanted[i], {0, timeline.size()});
  });
}

}  // namespace hawkes::cpu
