// Halves a block until each piece has a grid that fits in cache, or too few pairs to need one.
// Every step shrinks to the points that are left, so empty space and far outliers cost nothing.
#include "cpu/tiling.h"

#include <cmath>

namespace hawkes::cpu {
namespace {

constexpr double kLongestSide = 160;  // In the level's lengthscale.
constexpr size_t kFewPairs = 4096;

struct Point {
  double at[2];
  uint32_t id;  // A source's event, or a target's slot.
};

struct Points {
  std::vector<Point> list;
  Box bounds;
};

Points within(const Points& points, const Box& box) {
  Points kept;
  if (points.list.empty()) return kept;
  kept.list.resize(points.list.size());
  size_t count = 0;
  for (const Point& point : points.list) {
    kept.list[count] = point;
    count += box.contains(point.at);
  }
  kept.list.resize(count);
  Box bounds;
  for (const Point& point : kept.list) bounds.include(point.at);
  kept.bounds = bounds;
  return kept;
}

Indices idsOf(const Points& points) {
  Indices ids(points.list.size());
  for (size_t i = 0; i < ids.size(); i++) ids[i] = points.list[i].id;
  return ids;
}

struct Piece {
  Points targets, sources;
};

void tileLevel(const Points& targets, const Points& sources, Level level, double reach,
               double longestSide, std::vector<Tile>& tiles) {
  std::vector<Piece> pending;
  const auto addPiece = [&](const Points& someTargets, const Points& someSources, Box region) {
    Piece piece;
    piece.targets = within(someTargets, region);
    if (piece.targets.list.empty()) return;
    piece.sources = within(someSources, piece.targets.bounds.grownBy(reach));
    if (!piece.sources.list.empty()) pending.push_back(std::move(piece));
  };

  if (!sources.list.empty()) addPiece(targets, sources, sources.bounds.grownBy(reach));
  while (!pending.empty()) {
    const Piece piece = std::move(pending.back());
    pending.pop_back();
    const Box& core = piece.targets.bounds;
    const int axis = core.longerAxis();
    if (core.length(axis) <= longestSide ||
        piece.targets.list.size() * piece.sources.list.size() <= kFewPairs) {
      tiles.push_back(
          {std::make_shared<Indices>(idsOf(piece.sources)), idsOf(piece.targets), core, level});
      continue;
    }

    // Of two neighbouring doubles, the midpoint may be the upper one.
    const double middle = std::min((core.low[axis] + core.high[axis]) / 2,
                                   std::nextafter(core.high[axis], -kInfinity));
    Box below = piece.sources.bounds.grownBy(reach);
    Box above = below;
    below.high[axis] = std::min(below.high[axis], middle);
    above.low[axis] = std::max(above.low[axis], std::nextafter(middle, kInfinity));
    addPiece(piece.targets, piece.sources, below);
    addPiece(piece.targets, piece.sources, above);
  }
}

}  // namespace

Block tileBlock(const EventTable& table, const Box& region, const Indices& nearby,
                const std::vector<double>& reaches, double sigmaX) {
  Points all;
  all.list.resize(nearby.size());
  for (size_t i = 0; i < nearby.size(); i++) {
    const Event& event = table.events[nearby[i]];
    all.list[i] = {{event.x, event.y}, nearby[i]};
  }

  Block block;
  Points targets = within(all, region);
  block.eventOfSlot = idsOf(targets);
  for (uint32_t slot = 0; slot < targets.list.size(); slot++) targets.list[slot].id = slot;

  std::vector<Points> sourcesOfLevel(table.levels.size());
  for (const Point& point : all.list) {
    Points& sources = sourcesOfLevel[table.levelOf(point.id)];
    sources.list.push_back(point);
    sources.bounds.include(point.at);
  }
  for (size_t k = 0; k < table.levels.size(); k++) {
    const Level level = table.levels[k];
    const double lengthscale = sigmaX / std::sqrt(level.greatestDensity);
    tileLevel(targets, sourcesOfLevel[k], level, reaches[k], kLongestSide * lengthscale,
              block.tiles);
  }
  return block;
}

}  // namespace hawkes::cpu
