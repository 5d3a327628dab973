// Times each hot loop on one core, and counts its vector operations from the source's formulas.
// Prints a row for each: name, cycles, arithmetic operations, loads and stores.
#include <algorithm>
#include <chrono>
#include <cstdio>
#include <numeric>
#include <random>
#include <string>
#include <vector>

#include "cpu/grid_shape.h"
#include "cpu/instruction_sets.h"

using namespace hawkes;
using namespace hawkes::cpu;

namespace {

constexpr size_t kEvents = 100000;
constexpr size_t kEventsInCache = 1024;
constexpr double kTileSide = 40;  // In lengthscales.

template <class Work>
double leastSeconds(Work work) {
  double least = kInfinity;
  for (int repeat = 0; repeat < 15; repeat++) {
    const auto start = std::chrono::steady_clock::now();
    work();
    const std::chrono::duration<double> taken = std::chrono::steady_clock::now() - start;
    least = std::min(least, taken.count());
  }
  return least;
}

// From a chain of integer multiplications, which take three cycles each on x86.
double cyclesPerSecond() {
  constexpr long kSteps = 10000000;
  return 3 * kSteps / leastSeconds([] {
           unsigned long value = 3;
           for (long step = 0; step < kSteps; step++) {
             value *= value;
             asm volatile("" : "+r"(value));
           }
         });
}

struct Bench {
  void report(const std::string& name, double seconds, double items, double arithmetic,
              double memory) const {
    std::printf("%s\t%g\t%g\t%g\n", name.c_str(), seconds * hertz / items, arithmetic, memory);
  }

  // The events before `firstTarget` are sources, and the rest are targets.
  double timeSweep(Precision precision, size_t firstTarget) const {
    Indices all(kEvents);
    std::iota(all.begin(), all.end(), 0);
    std::vector<TriggerSum> sums(kEvents);
    SweepTask task{};
    task.events = events.data();
    task.eventOfSlot = task.sources = all.data();
    task.sourceCount = firstTarget;
    task.targets = all.data() + firstTarget;
    task.targetCount = kEvents - firstTarget;
    task.density = task.perLag = 1;
    const double epochStarts[] = {0, kInfinity};
    task.epochStarts = epochStarts;
    const Box core{{0, 0}, {kTileSide, kTileSide}};
    task.shape = *shapeGrid(core, {1, 1}, 1, precision);
    task.part = partOfGrid(task.shape, core, {1, 1}, precision);
    task.sums = sums.data();
    std::vector<Patch> patches(task.shape.patchColumns * task.shape.patchRows);
    struct alignas(64) Line {
      double nodes[8];
    };
    std::vector<Line> nodes(kPlanesPerChannel * cacheLinesOfPlane(task.part, precision));
    task.patches = patches.data();
    task.nodes = nodes.data();
    return leastSeconds([&] { kernels.sweep[precision == Precision::kDouble][false](task); });
  }

  void sweeps(Precision precision, const std::string& name) const {
    const bool single = precision == Precision::kSingle;
    const double lanes = single ? 2 * doubleLanes : doubleLanes;
    const double span = 2 * gridDesign(precision).halfWindow;
    const double cellWidth = std::min<double>(lanes, kLargestCellSide);
    const double cellHeight = lanes / cellWidth;
    const double across = span / cellWidth + 1, up = span / cellHeight + 1;
    const double weightVectors = (across * cellWidth + up * cellHeight) / lanes;
    const double weights = weightVectors * (4 + expOperations(single)) + across + up;
    const double window = across * up;
    constexpr size_t kFew = 200;
    report("spread, " + name, timeSweep(precision, kEvents - 1), kEvents, weights + 4 * window + up,
           weightVectors + across + up + 4 * window);
    report("gather, " + name, timeSweep(precision, kFew), kEvents, weights + window + across,
           weightVectors + across + up + window);
  }

  void pairs(bool single, const std::string& name) const {
    const SourceColumns sources{times.data(), times.data(), times.data(), ones.data(), ones.data()};
    const double seconds = leastSeconds([&] {
      for (size_t i = 0; i < kEventsInCache; i++) {
        kernels.sumPairs[!single][false](events[kEvents - 1 - i], sources, 0, kEventsInCache,
                                         {1, 1});
      }
    });
    report("one pair, " + name, seconds, kEventsInCache * kEventsInCache,
           (13 + expOperations(single)) / doubleLanes, 4 / doubleLanes);
  }

  void background() const {
    std::vector<double> nodes(4 * kTimeGridMargin);
    std::vector<TimeSum> sums(kEvents);
    const TimeGrid grid{0, kTimeGridMargin, nodes.data()};
    const double seconds = leastSeconds([&] {
      kernels.spreadTimes(times.data(), ones.data(), kEvents, grid);
      kernels.gatherTimes(times.data(), kEvents, grid, sums.data());
    });
    const double vectors = kTimeWindow / doubleLanes;
    report("background of a distinct time", seconds, kEvents,
           vectors * (2 * (4 + expOperations(false)) + 5), vectors * 3);
  }

  void logarithms() const {
    std::vector<double> errors(kEvents + kPadding);
    const IntensityColumns columns{ones.data(), times.data(), times.data(),
                                   nullptr,     nullptr,      nullptr};
    const double seconds =
        leastSeconds([&] { kernels.sumLogIntensities(columns, kEvents, 1, 1, errors.data()); });
    report("log intensity", seconds, kEvents, 31 / doubleLanes, 4 / doubleLanes);
  }

  // The series' degree, and six to reduce the argument and scale the result.
  static double expOperations(bool single) { return 6 + (single ? 7 : 12); }

  const Kernels& kernels = chooseKernels("");
  double doubleLanes = 1 << availableKernels().size();
  double hertz = cyclesPerSecond();
  std::vector<Event> events;
  std::vector<double> times;
  std::vector<double> ones = std::vector<double>(kEvents + kPadding, 1);
};

}  // namespace

int main() {
  Bench bench;
  std::mt19937 random(1);
  std::uniform_real_distribution<double> position(0, kTileSide);
  for (size_t i = 0; i < kEvents + kPadding; i++) {
    bench.times.push_back(static_cast<double>(i) / kEvents);
    bench.events.push_back({position(random), position(random), bench.times.back(), 1});
  }
  std::printf("%s at %.2f GHz\n", bench.kernels.name, bench.hertz / 1e9);
  bench.sweeps(Precision::kSingle, "single");
  bench.sweeps(Precision::kDouble, "double");
  bench.pairs(true, "single");
  bench.pairs(false, "double");
  bench.background();
  bench.logarithms();
}
