#pragma once

#include <cmath>
#include <optional>

#include "core/cutoff.h"
#include "cpu/plan.h"

namespace hawkes::cpu {

// Lays a grid over a tile, unless the tile is one of those too wide and too empty to have one.
inline std::optional<GridShape> shapeGrid(const Box& core, Level level, double sigmaX,
                                          Precision precision) {
  constexpr double kMostNodesAcross = 512;
  const bool single = precision == Precision::kSingle;
  const GridDesign& design = single ? kSingleGrid : kDoubleGrid;
  const double spacing = std::sqrt(design.sharpness * std::log(2.0));

  GridShape shape;
  shape.left = core.low[0];
  shape.bottom = core.low[1];
  shape.nodesPerUnit = rateOf(spacing * (sigmaX / std::sqrt(level.greatestDensity)));
  shape.coreWidth = core.length(0) * shape.nodesPerUnit;
  shape.coreHeight = core.length(1) * shape.nodesPerUnit;
  if (std::max(shape.coreWidth, shape.coreHeight) > kMostNodesAcross) return std::nullopt;

  const auto roundUp = [](double value) { return static_cast<int>(std::ceil(value)); };
  const double densityRatio = level.greatestDensity / level.leastDensity;
  const double widestLengthscale = std::sqrt(densityRatio) / spacing;
  const int widestHalfWindow = roundUp((design.halfWindow + 0.5) * std::sqrt(2 * densityRatio - 1));
  shape.margin = roundUp(design.spreadReach * widestLengthscale) + widestHalfWindow + 1;
  shape.rows = roundUp(shape.coreHeight) + 2 * shape.margin + 1;

  // An odd number of cache lines a row spreads a window's rows over the cache's sets.
  const int nodesPerLine = single ? 16 : 8;
  const int lines = roundUp((shape.coreWidth + 2 * shape.margin + 1) / nodesPerLine) | 1;
  shape.columns = lines * nodesPerLine;

  shape.patchSide = roundUp(design.farReach * widestLengthscale);
  shape.patchColumns = shape.columns / shape.patchSide + 3;
  shape.patchRows = shape.rows / shape.patchSide + 3;
  return shape;
}

}  // namespace hawkes::cpu
