// Each level costs a gather for every target in its reach, and a wider range of densities makes its
// sources dearer to spread. So levels are narrow where sources are many, and wide where they are
// few.
#include "cpu/levels.h"

#include <algorithm>
#include <cmath>

#include "cpu/box.h"
#include "cpu/costs.h"
#include "cpu/sweep_task.h"

namespace hawkes::cpu {
namespace {

// Densities are first counted on a ladder, downwards from the greatest. A level is a run of rungs.
constexpr double kRungsPerDoubling = 3;

// Narrow sources lie in crowded places, and reach about this many targets for each of their own.
constexpr double kTargetsPerSource = 4;

// A wide source is spread in several tiles, and for the gradient on several planes.
constexpr double kSpreadsPerSource = 3;

struct Rung {
  double count = 0, greatestDensity = 0, leastDensity = kInfinity;
};

Level levelOf(const std::vector<Rung>& rungs, size_t begin, size_t end) {
  return {rungs[begin].greatestDensity, rungs[end - 1].leastDensity};
}

// For each `end`, where the last level begins in the cheapest grouping of the rungs before it.
std::vector<size_t> cheapestBeginnings(const std::vector<Rung>& rungs, double eventCount) {
  std::vector<double> leastCost(rungs.size() + 1, kInfinity);
  std::vector<size_t> beginnings(rungs.size() + 1);
  leastCost[0] = 0;
  double eventsSoFar = 0;
  for (size_t end = 1; end <= rungs.size(); end++) {
    eventsSoFar += rungs[end - 1].count;
    const double gathers = std::min(eventCount, kTargetsPerSource * eventsSoFar);
    for (size_t begin = end; begin-- > 0;) {
      const Level level = levelOf(rungs, begin, end);
      if (level.greatestDensity > kLevelDensityRatio * level.leastDensity) break;
      double cost = leastCost[begin] + kCostOfGather * gathers;
      for (size_t k = begin; k < end; k++) {
        cost += kSpreadsPerSource * rungs[k].count * costOfSpread(level, rungs[k].leastDensity);
      }
      if (cost >= leastCost[end]) continue;
      leastCost[end] = cost;
      beginnings[end] = begin;
    }
  }
  return beginnings;
}

}  // namespace

std::vector<Level> chooseLevels(const std::vector<double>& densities,
                                std::vector<uint16_t>& levelOfEvent) {
  const double greatest = *std::max_element(densities.begin(), densities.end());
  std::vector<Rung> ladder;
  std::vector<uint16_t> stepOfEvent(densities.size());
  for (size_t i = 0; i < densities.size(); i++) {
    const auto step = static_cast<uint16_t>(kRungsPerDoubling * std::log2(greatest / densities[i]));
    if (step >= ladder.size()) ladder.resize(step + 1);
    Rung& rung = ladder[step];
    rung.count++;
    rung.greatestDensity = std::max(rung.greatestDensity, densities[i]);
    rung.leastDensity = std::min(rung.leastDensity, densities[i]);
    stepOfEvent[i] = step;
  }

  std::vector<Rung> rungs;
  std::vector<size_t> stepOfRung;
  for (size_t step = 0; step < ladder.size(); step++) {
    if (ladder[step].count == 0) continue;
    rungs.push_back(ladder[step]);
    stepOfRung.push_back(step);
  }

  const std::vector<size_t> beginnings =
      cheapestBeginnings(rungs, static_cast<double>(densities.size()));
  std::vector<Level> levels;
  std::vector<uint16_t> levelOfStep(ladder.size());
  for (size_t end = rungs.size(); end > 0; end = beginnings[end]) {
    for (size_t k = beginnings[end]; k < end; k++) {
      levelOfStep[stepOfRung[k]] = static_cast<uint16_t>(levels.size());
    }
    levels.push_back(levelOf(rungs, beginnings[end], end));
  }
  levelOfEvent = std::move(stepOfEvent);
  for (uint16_t& entry : levelOfEvent) entry = levelOfStep[entry];
  return levels;
}

}  // namespace hawkes::cpu
