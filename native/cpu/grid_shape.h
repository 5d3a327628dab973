#pragma once

#include <cmath>
#include <optional>

#include "core/cutoff.h"
#include "cpu/plan.h"

namespace hawkes::cpu {

constexpr const GridDesign& gridDesign(Precision precision) {
  return precision == Precision::kSingle ? kSingleGrid : kDoubleGrid;
}

// In the lengthscale of a level's narrowest sources.
inline double spacingOf(const GridDesign& design) {
  return std::sqrt(design.sharpness * std::log(2.0));
}

// Lays a grid over a tile, unless the tile is one of those too wide and too empty to have one.
inline std::optional<GridShape> shapeGrid(const Box& core, Level level, double sigmaX,
                                          Precision precision) {
  constexpr double kMostNodesAcross = 512;
  const GridDesign& design = gridDesign(precision);
  const double spacing = spacingOf(design);

  GridShape shape;
  shape.left = core.low[0];
  shape.bottom = core.low[1];
  shape.nodesPerUnit = rateOf(spacing * (sigmaX / std::sqrt(level.greatestDensity)));
  shape.coreWidth = core.length(0) * shape.nodesPerUnit;
  shape.coreHeight = core.length(1) * shape.nodesPerUnit;
  if (std::max(shape.coreWidth, shape.coreHeight) > kMostNodesAcross) return std::nullopt;

  const auto roundUp = [](double value) { return static_cast<int>(std::ceil(value)); };
  const double narrowestReach = design.farReach / spacing;
  const double widestReach = narrowestReach * std::sqrt(level.greatestDensity / level.leastDensity);
  shape.margin = roundUp(widestReach);
  // Larger patches are quicker to tally, and smaller ones give a tighter bound.
  shape.patchSide = roundUp(std::min(widestReach, 2 * narrowestReach));
  shape.patchColumns = (roundUp(shape.coreWidth) + 2 * shape.margin) / shape.patchSide + 3;
  shape.patchRows = (roundUp(shape.coreHeight) + 2 * shape.margin) / shape.patchSide + 3;
  return shape;
}

// What the targets within `bounds` need of a grid.
inline GridPart partOfGrid(const GridShape& shape, const Box& bounds, Level level,
                           Precision precision) {
  constexpr int kSide = kLargestCellSide;
  const int half = gridDesign(precision).halfWindow;
  const int overhang = level.isMixed() ? 0 : 2 * half;
  const auto extentAlong = [&](int axis, double origin) {
    const auto nodeBelow = [&](double position) {
      return static_cast<int>((position - origin) * shape.nodesPerUnit) + shape.margin;
    };
    const int firstCell = (nodeBelow(bounds.low[axis]) - half) / kSide;
    const int cells = (nodeBelow(bounds.high[axis]) + 1 + half) / kSide + 1 - firstCell;
    const int begin = firstCell * kSide;
    // An odd number of cells each way spreads a window's rows and planes over the cache's sets.
    return GridExtent{{begin, begin + cells * kSide},
                      {begin - overhang, begin + (cells | 1) * kSide + overhang}};
  };
  return {extentAlong(0, shape.left), extentAlong(1, shape.bottom)};
}

inline size_t cacheLinesOfPlane(const GridPart& part, Precision precision) {
  const size_t columns = part.columns.stored.end - part.columns.stored.begin;
  const size_t rows = part.rows.stored.end - part.rows.stored.begin;
  return columns * rows / (precision == Precision::kSingle ? 16 : 8);
}

}  // namespace hawkes::cpu
