#pragma once

#include <cmath>
#include <optional>

#include "core/cutoff.h"
#include "cpu/plan.h"

namespace hawkes::cpu {

constexpr const GridDesign& gridDesign(Precision precision) {
  return precision == Precision::kSingle ? kSingleGrid : kDoubleGrid;
}

// Lays a grid over a tile, unless the tile is one of those too wide and too empty to have one.
inline std::optional<GridShape> shapeGrid(const Box& core, Level level, double sigmaX,
                                          Precision precision) {
  constexpr double kMostNodesAcross = 512;
  const GridDesign& design = gridDesign(precision);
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
  const auto cellsFor = [&](double coreLength) {
    return roundUp((coreLength + 2 * shape.margin + 1) / kLargestCellSide);
  };
  // An odd number of cells each way spreads a window's rows and planes over the cache's sets.
  shape.columns = (cellsFor(shape.coreWidth) | 1) * kLargestCellSide;
  shape.rows = (cellsFor(shape.coreHeight) | 1) * kLargestCellSide;

  shape.patchSide = roundUp(design.farReach * widestLengthscale);
  shape.patchColumns = shape.columns / shape.patchSide + 3;
  shape.patchRows = shape.rows / shape.patchSide + 3;
  return shape;
}

// The columns (axis 0) or rows (axis 1) that hold the windows of targets within `bounds`.
inline Interval nodesRead(const GridShape& shape, const Box& bounds, int axis, Precision precision) {
  const double origin = axis == 0 ? shape.left : shape.bottom;
  const auto nodeBelow = [&](double position) {
    return static_cast<int>((position - origin) * shape.nodesPerUnit) + shape.margin;
  };
  const int half = gridDesign(precision).halfWindow;
  const int first = nodeBelow(bounds.low[axis]) - half, last = nodeBelow(bounds.high[axis]) + 1 + half;
  return {first / kLargestCellSide * kLargestCellSide, (last / kLargestCellSide + 1) * kLargestCellSide};
}

}  // namespace hawkes::cpu
