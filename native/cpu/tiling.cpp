// Halves a block until each piece has a grid that fits in cache, or too few pairs to need one.
// Every step shrinks to the points that are left, so empty space and far outliers cost nothing.
#include "cpu/tiling.h"

#include <cmath>
#include <numeric>

#include "core/huge_pages.h"

namespace hawkes::cpu {
namespace {

// In the level's lengthscale.
constexpr double kLongestSide = 220;
constexpr double kLargestArea = 160 * 160;

constexpr size_t kFewPairs = 4096;

// A grid that has more square lengthscales than this for each event costs more to clear than to
// use.
constexpr double kMostAreaPerEvent = 16;
constexpr double kShortestSide = 40;

// Points are read out of order, so a read asks ahead for a later one, and a run of them is dealt
// with while it is still in cache.
constexpr size_t kPointsAhead = 48;
constexpr size_t kPointsPerRun = 256;

struct Point {
  double at[2];
};

using Places = HugePageVector<uint32_t>;

// Some of the events near a block, by their places in its list of them.
struct Points {
  Places places;
  Box bounds;
  size_t size() const { return places.size(); }
};

struct Piece {
  Points targets, sources;
};

class Tiler {
 public:
  Tiler(const EventTable& table, const Indices& nearby)
      : table_(table), nearby_(nearby), slotOfPlace_(nearby.size()), scratch_(nearby.size()) {
    points_.reserve(nearby.size());
    for (size_t place = 0; place < nearby.size(); place++) {
      __builtin_prefetch(&table.events[nearby[std::min(place + kPointsAhead, nearby.size() - 1)]]);
      const Event& event = table.events[nearby[place]];
      points_.push_back({{event.x, event.y}});
    }
  }

  Block tile(const Box& region, const std::vector<double>& reaches, double sigmaX) {
    Points all{Places(nearby_.size()), {}};
    std::iota(all.places.begin(), all.places.end(), 0);
    all.bounds = boundsOf(all.places);
    Points targets = within(all, region);
    if (table_.timeline) dropUnscored(targets);
    block_.eventOfSlot = lookUp(targets, nearby_);
    for (uint32_t slot = 0; slot < targets.size(); slot++)
      slotOfPlace_[targets.places[slot]] = slot;

    std::vector<Points> sourcesOfLevel = splitByLevel(std::move(all));
    for (size_t k = 0; k < table_.levels.size(); k++) {
      const Level level = table_.levels[k];
      tileLevel(targets, sourcesOfLevel[k], level, reaches[k],
                sigmaX / std::sqrt(level.greatestDensity));
    }
    return std::move(block_);
  }

 private:
  void dropUnscored(Points& points) const {
    const auto isUnscored = [&](uint32_t place) { return !table_.isTarget(nearby_[place]); };
    Places& places = points.places;
    places.erase(std::remove_if(places.begin(), places.end(), isUnscored), places.end());
    points.bounds = boundsOf(places);
  }

  std::vector<Points> splitByLevel(Points all) const {
    std::vector<Points> levels(table_.levels.size());
    if (levels.size() == 1) return {std::move(all)};
    for (const uint32_t place : all.places) {
      levels[table_.levelOf(nearby_[place])].places.push_back(place);
    }
    for (Points& level : levels) level.bounds = boundsOf(level.places);
    return levels;
  }

  void tileLevel(const Points& targets, const Points& sources, Level level, double reach,
                 double lengthscale) {
    std::vector<Piece> pending;
    const auto addPiece = [&](const Points& someTargets, const Points& someSources, Box region) {
      Piece piece;
      piece.targets = within(someTargets, region);
      if (piece.targets.size() == 0) return;
      piece.sources = within(someSources, piece.targets.bounds.grownBy(reach));
      if (piece.sources.size() > 0) pending.push_back(std::move(piece));
    };

    if (sources.size() > 0) addPiece(targets, sources, sources.bounds.grownBy(reach));
    while (!pending.empty()) {
      const Piece piece = std::move(pending.back());
      pending.pop_back();
      const Box& core = piece.targets.bounds;
      if (isTile(piece, lengthscale)) {
        block_.tiles.push_back({std::make_shared<Indices>(lookUp(piece.sources, nearby_)),
                                slotsOf(piece.targets), core, level});
        continue;
      }
      for (const Box& half : core.halves()) {
        addPiece(piece.targets, piece.sources, half.overlap(piece.sources.bounds.grownBy(reach)));
      }
    }
  }

  // Under wide levels many tiles hold all of the block's targets, so they share one list.
  std::shared_ptr<const Indices> slotsOf(const Points& targets) {
    if (targets.size() < block_.eventOfSlot.size()) {
      return std::make_shared<Indices>(lookUp(targets, slotOfPlace_));
    }
    if (!allSlots_) allSlots_ = countTo(targets.size());
    return allSlots_;
  }

  static bool isTile(const Piece& piece, double lengthscale) {
    if (piece.targets.size() * piece.sources.size() <= kFewPairs) return true;
    const Box& core = piece.targets.bounds;
    const double side = core.longerSide();
    if (side <= kShortestSide * lengthscale) return true;
    const double area = (core.length(0) / lengthscale) * (core.length(1) / lengthscale);
    const double events = static_cast<double>(piece.targets.size() + piece.sources.size());
    return side <= kLongestSide * lengthscale &&
           area <= std::min(kLargestArea, kMostAreaPerEvent * events);
  }

  Points within(const Points& points, const Box box) {
    if (box.covers(points.bounds)) return points;
    const Places& places = points.places;
    Box bounds;
    size_t count = 0;
    for (size_t first = 0; first < places.size(); first += kPointsPerRun) {
      const size_t keptBefore = count, end = std::min(first + kPointsPerRun, places.size());
      for (size_t i = first; i < end; i++) {
        __builtin_prefetch(&points_[places[std::min(i + kPointsAhead, places.size() - 1)]]);
        scratch_[count] = places[i];
        count += box.contains(points_[places[i]].at);
      }
      for (size_t k = keptBefore; k < count; k++) bounds.include(points_[scratch_[k]].at);
    }
    return {Places(scratch_.begin(), scratch_.begin() + count), bounds};
  }

  Box boundsOf(const Places& places) const {
    Box bounds;
    for (const uint32_t place : places) bounds.include(points_[place].at);
    return bounds;
  }

  static Indices lookUp(const Points& points, const Indices& table) {
    Indices found(points.size());
    for (size_t i = 0; i < found.size(); i++) found[i] = table[points.places[i]];
    return found;
  }

  const EventTable& table_;
  const Indices& nearby_;
  HugePageVector<Point> points_;
  Indices slotOfPlace_;
  Places scratch_;
  std::shared_ptr<const Indices> allSlots_;
  Block block_;
};

}  // namespace

Block tileBlock(const EventTable& table, const Box& region, const Indices& nearby,
                const std::vector<double>& reaches, double sigmaX) {
  return Tiler(table, nearby).tile(region, reaches, sigmaX);
}

}  // namespace hawkes::cpu
