// Halves the targets until each piece fits a grid, or has too few pairs to need one. Every step
// shrinks to the targets that are left, so empty space and far outliers cost nothing.
#include "core/tiles.h"

#include <algorithm>
#include <limits>
#include <numeric>
#include <stdexcept>

#include "core/cutoff.h"

namespace hawkes {
namespace {

constexpr size_t kFewTargets = 128, kFewSources = 192;
// So few events may all be close in time, and then most of their pairs cost more than another tile.
constexpr size_t kFewEvents = 1000, kFewSourcesOfFew = 24;

// A level is halved this many times before its pieces are shared among the threads.
constexpr int kFirstHalvings = 4;

constexpr double kInfinity = std::numeric_limits<double>::infinity();

struct Piece {
  Indices targets, sources;
  Rectangle bounds{{kInfinity, kInfinity}, {-kInfinity, -kInfinity}};
};

struct Point {
  double at[2];
  double squaredWidth;  // Of its lengthscale, over the shortest.
};

class Tiler {
 public:
  Tiler(const std::vector<Point>& points, TileScales scales, int level)
      : points_(points), side_(std::ldexp(scales.side, level)), perReach_(rateOf(scales.reach)) {}

  bool fitsGrid(const Piece& piece) const {
    return std::max(piece.bounds.length(kX), piece.bounds.length(kY)) <= side_;
  }

  // Finds the bounds of a piece's targets, and which of the candidates reach them.
  void complete(Piece& piece, const Indices& candidates) {
    Rectangle bounds = piece.bounds;
    for (const uint32_t target : piece.targets) {
      for (const int axis : {kX, kY}) {
        bounds.low[axis] = std::min(bounds.low[axis], points_[target].at[axis]);
        bounds.high[axis] = std::max(bounds.high[axis], points_[target].at[axis]);
      }
    }
    piece.bounds = bounds;
    piece.sources = select(candidates, [&](const Point& point) {
      const auto gap = [&](int axis) {
        const double at = point.at[axis];
        return (at - std::min(std::max(at, bounds.low[axis]), bounds.high[axis])) * perReach_;
      };
      return gap(kX) * gap(kX) + gap(kY) * gap(kY) <= point.squaredWidth;
    });
  }

  void split(Piece piece, int halvings, std::vector<Piece>& done) {
    if (piece.sources.empty()) return;
    const size_t few = points_.size() <= kFewEvents ? kFewSourcesOfFew : kFewSources;
    const bool isSmall = piece.targets.size() <= kFewTargets && piece.sources.size() <= few;
    if (halvings == 0 || isSmall || fitsGrid(piece)) return done.push_back(std::move(piece));

    const int axis = piece.bounds.length(kY) > piece.bounds.length(kX) ? kY : kX;
    const double cut = chooseCut(piece.bounds, axis);
    Piece halves[2];
    for (const bool isBelow : {true, false}) {
      Piece& half = halves[isBelow];
      half.targets = select(piece.targets,
                            [&](const Point& point) { return (point.at[axis] < cut) == isBelow; });
      complete(half, piece.sources);
    }
    piece = {};
    for (Piece& half : halves) split(std::move(half), halvings - 1, done);
  }

 private:
  // Near the middle, where it leaves the fewest tiles. Some target lies on each side of it.
  double chooseCut(const Rectangle& bounds, int axis) const {
    const double tiles = std::ceil(bounds.length(axis) / side_);
    const double share = tiles >= 2 && tiles < 1000 ? std::floor(tiles / 2) / tiles : 0.5;
    const double cut = bounds.low[axis] + share * bounds.length(axis);
    return cut > bounds.low[axis] ? cut : bounds.high[axis];
  }

  // Without a branch, which would be mispredicted half the time.
  template <class Test>
  Indices select(const Indices& events, Test isKept) {
    if (scratch_.size() < events.size()) scratch_.resize(events.size());
    size_t count = 0;
    for (const uint32_t event : events) {
      scratch_[count] = event;
      count += isKept(points_[event]);
    }
    return Indices(scratch_.begin(), scratch_.begin() + count);
  }

  const std::vector<Point>& points_;
  const double side_, perReach_;
  Indices scratch_;
};

Span append(Indices& list, const Indices& more) {
  if (list.size() + more.size() > std::numeric_limits<uint32_t>::max()) {
    throw std::length_error("One device or rank cannot number so many events. Use several.");
  }
  const Span span{asUint(list.size()), asUint(more.size())};
  list.insert(list.end(), more.begin(), more.end());
  return span;
}

Level tileLevel(const std::vector<Point>& points, const Indices& targets, const Indices& sources,
                TileScales scales, int number, ThreadPool& pool) {
  Tiler tiler(points, scales, number);
  Piece whole;
  whole.targets = targets;
  tiler.complete(whole, sources);
  std::vector<Piece> large;
  tiler.split(std::move(whole), kFirstHalvings, large);
  std::vector<std::vector<Piece>> small(large.size());
  pool.forEach(large.size(), [&](size_t k, size_t) {
    Tiler(points, scales, number)
        .split(std::move(large[k]), std::numeric_limits<int>::max(), small[k]);
  });

  Level level{number, {}, {}, {}};
  for (std::vector<Piece>& pieces : small) {
    for (const Piece& piece : pieces) {
      level.tiles.push_back({piece.bounds, number < kLastLevel && tiler.fitsGrid(piece),
                             append(level.targets, piece.targets),
                             append(level.sources, piece.sources)});
    }
    pieces.clear();
  }
  return level;
}

}  // namespace

std::vector<Level> tileLevels(const Places& places, const Indices& targets, TileScales scales,
                              ThreadPool& pool) {
  const auto& [x, y, density, weights] = places;
  const double greatest = density.empty() ? 1 : *std::max_element(density.begin(), density.end());
  std::vector<Point> points(x.size());
  std::vector<Indices> sources(kLastLevel + 1);
  for (uint32_t i = 0; i < x.size(); i++) {
    points[i] = {{x[i], y[i]}, density.empty() ? 1 : greatest / density[i]};
    if (weights && weights[i] == 0) continue;
    sources[std::min(std::ilogb(points[i].squaredWidth) / 2, kLastLevel)].push_back(i);
  }
  std::vector<Level> levels;
  for (int number = 0; number <= kLastLevel && !targets.empty(); number++) {
    if (sources[number].empty()) continue;
    levels.push_back(tileLevel(points, targets, sources[number], scales, number, pool));
  }
  return levels;
}

std::vector<SourceLists> findSources(const Events& events, const std::vector<Level>& levels,
                                     const Indices& targets) {
  const auto xOf = [&](uint32_t place) { return events.x[targets[place]]; };
  Indices byX(targets.size());
  std::iota(byX.begin(), byX.end(), 0);
  std::sort(byX.begin(), byX.end(), [&](uint32_t a, uint32_t b) { return xOf(a) < xOf(b); });

  std::vector<SourceLists> lists(targets.size());
  for (const Level& level : levels) {
    for (const auto& [bounds, fitsGrid, own, sources] : level.tiles) {
      const double left = bounds.low[kX];
      auto place = std::partition_point(byX.begin(), byX.end(),
                                        [&](uint32_t other) { return xOf(other) < left; });
      for (; place != byX.end() && xOf(*place) <= bounds.high[kX]; ++place) {
        const double y = events.y[targets[*place]];
        if (y < bounds.low[kY] || y > bounds.high[kY]) continue;
        const uint32_t* first = &level.sources[sources.first];
        lists[*place].emplace_back(first, first + sources.count);
      }
    }
  }
  return lists;
}

}  // namespace hawkes
