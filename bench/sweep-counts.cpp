// Counts the work in the OpenCL sweep's plan for some events, in single precision.
//   sweep-counts EVENTS SIGMA_X SIGMA_T TAU_T LOG_BASELINE_FACTOR LOG_TRIGGER_FACTOR
// It reads doubles: the columns t, x, y, and any densities. It prints JSON.
#include <cstdio>
#include <numeric>
#include <string>

#include "cpu/instruction_sets.h"
#include "opencl/sweep_plan.h"

using namespace hawkes;
using namespace hawkes::opencl;

int main(int, char** arguments) {
  const size_t count = std::stoul(arguments[1]);
  Events events;
  for (std::vector<double>* column : {&events.t, &events.x, &events.y, &events.density}) {
    column->resize(count);
    column->resize(std::fread(column->data(), sizeof(double), count, stdin));
  }
  Query query;
  query.kernel.sigmaX = std::stod(arguments[2]);
  query.kernel.sigmaT = std::stod(arguments[3]);
  query.bandwidth = std::stod(arguments[4]);
  query.factors = {std::stod(arguments[5]), std::stod(arguments[6])};

  const Cancellation never;
  Host host(std::move(events), Precision::kSingle, cpu::chooseKernels(""), 1, never);
  Indices all(count);
  std::iota(all.begin(), all.end(), 0);
  const SweepPlan<float> plan =
      planSweep<float>(host, all, {query, host.cutoff(query)}, {kLeastSourcesForGrid, kMostGrids});

  // Work-groups take sources 16 at a time to spread them, and 4 at a time to pair them.
  size_t batches = 0, grids = 0, spread = 0, blocks = 0, gathering = 0, paired = 0;
  for (const Batches<float>& level : plan.batches) {
    batches += level.batches.size();
    grids += level.chunks.size();
    blocks += level.blocks.size();
    for (const Chunk<float>& chunk : level.chunks)
      spread += 16 * rangeCount(chunk.sources.count, 16);
    for (const Block<float>& block : level.blocks) {
      gathering += block.grid != kNoGrid;
      paired += 4 * rangeCount(block.sources.count, 4);
    }
  }
  std::printf(R"({"levels": %zu, "batches": %zu, "grids": %zu, "spread": %zu, )",
              plan.levels.size(), batches, grids, spread);
  std::printf(R"("blocks": %zu, "gathering": %zu, "paired": %zu})", blocks, gathering, paired);
}
