// Plans for each number of threads, and times the gradient's sums for each slice alone.
//   bench-slices SIGMA_X SIGMA_T EVENTS THREADS…  <  the columns t, x, y and density, as doubles
// Prints the events of the largest block, and then a line for each number of threads: the slices'
// CPU seconds, in the order they are taken.
#include <algorithm>
#include <cstdio>
#include <cstdlib>
#include <ctime>

#include "cpu/instruction_sets.h"
#include "cpu/tile_summer.h"

using namespace hawkes;
using namespace hawkes::cpu;

namespace {

// The plans take turns, and each slice keeps its best time, since a machine's speed drifts.
constexpr int kTurns = 3;

Events readEvents(size_t count) {
  Events events;
  for (std::vector<double>* column : {&events.t, &events.x, &events.y, &events.density}) {
    column->resize(count);
    if (std::fread(column->data(), sizeof(double), count, stdin) != count) std::exit(1);
  }
  return events;
}

double secondsOf(const Slice& slice, const Block& block, const TriggerSettings& settings,
                 TileSummer& summer) {
  BlockSums sums;
  sums.zero(block.eventOfSlot.size(), settings.gradient);
  const std::clock_t start = std::clock();
  summer.addSlice(block, slice.box, settings, sums);
  return static_cast<double>(std::clock() - start) / CLOCKS_PER_SEC;
}

}  // namespace

int main(int count, char** arguments) {
  if (count < 5) return 2;
  const double sigmaX = std::atof(arguments[1]), sigmaT = std::atof(arguments[2]);
  const Events events = readEvents(std::atol(arguments[3]));
  EventTable table;
  table.assign(events);
  constexpr Precision kPrecision = Precision::kSingle;
  const Cutoff cutoff({0, 0}, 1, table.totalDensity, kPrecision);
  const TriggerSettings settings{sigmaX, sigmaT, cutoff.exponent(), kPrecision, kPrecision, true};
  const Cancellation cancellation;
  TileSummer summer(table, chooseKernels(""), cancellation);

  std::vector<Plan> plans;
  std::vector<std::vector<double>> secondsOfPlan;
  for (int i = 4; i < count; i++) {
    ThreadPool pool(std::atol(arguments[i]), cancellation);
    plans.push_back(planNearPairs(table, Shard{}, PlanScale(sigmaX, cutoff), pool));
    secondsOfPlan.emplace_back(plans.back().slices.size(), kInfinity);
  }
  for (int turn = 0; turn < kTurns; turn++) {
    for (size_t i = 0; i < plans.size(); i++) {
      for (size_t k = 0; k < plans[i].slices.size(); k++) {
        const Slice& slice = plans[i].slices[k];
        const double seconds = secondsOf(slice, plans[i].blocks[slice.block], settings, summer);
        secondsOfPlan[i][k] = std::min(secondsOfPlan[i][k], seconds);
      }
    }
  }
  size_t largest = 0;
  for (const Block& block : plans[0].blocks) largest = std::max(largest, block.eventOfSlot.size());
  std::printf("%zu\n", largest);
  for (const std::vector<double>& seconds : secondsOfPlan) {
    for (const double ofSlice : seconds) std::printf("%g ", ofSlice);
    std::printf("\n");
  }
}
