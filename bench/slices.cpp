// Plans for each number of threads, and times the gradient's sums for each slice alone.
//   bench-slices SIGMA_X SIGMA_T EVENTS THREADS…  <  the columns t, x, y and density, as doubles
// Prints a line for each number of threads: the slices' CPU seconds, in the order they are taken.
#include <algorithm>
#include <cstdio>
#include <cstdlib>
#include <ctime>

#include "cpu/instruction_sets.h"
#include "cpu/tile_summer.h"

using namespace hawkes;
using namespace hawkes::cpu;

namespace {

constexpr int kRepeats = 3;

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
  double least = kInfinity;
  for (int repeat = 0; repeat < kRepeats; repeat++) {
    const std::clock_t start = std::clock();
    summer.addSlice(block, slice.box, settings, sums);
    least = std::min(least, static_cast<double>(std::clock() - start) / CLOCKS_PER_SEC);
  }
  return least;
}

}  // namespace

int main(int count, char** arguments) {
  if (count < 5) return 2;
  const double sigmaX = std::atof(arguments[1]), sigmaT = std::atof(arguments[2]);
  const Events events = readEvents(std::atol(arguments[3]));
  const EventTable table(events);
  const Timeline timeline(events);
  constexpr Precision kPrecision = Precision::kSingle;
  const Cutoff cutoff({0, 0}, 1, table.totalDensity, kPrecision);
  const TriggerSettings settings{sigmaX, sigmaT, cutoff.exponent(), kPrecision, kPrecision, true};
  const Cancellation cancellation;
  TileSummer summer(table, chooseKernels(""), cancellation);

  for (int i = 4; i < count; i++) {
    ThreadPool pool(std::atol(arguments[i]), cancellation);
    const Plan plan = planNearPairs(table, timeline, Shard{}, PlanScale(sigmaX, cutoff), pool);
    for (const Slice& slice : plan.slices) {
      std::printf("%g ", secondsOf(slice, plan.blocks[slice.block], settings, summer));
    }
    std::printf("\n");
  }
}
