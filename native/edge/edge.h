// The edge correction: the share of each source's offspring that falls inside the boundary.
#pragma once

#include <tuple>
#include <unordered_map>

#include "core/recent_cache.h"
#include "core/workspace.h"
#include "edge/outline.h"

namespace hawkes::edge {

// With its slopes by the logarithms of the source's lengthscale and of q.
struct Share {
  double value, byScale, byQ;
};
using Shares = HugePageVector<Share>;

// It serves the workspace's own part of the sources, and counts them from the first of those.
class Edge {
 public:
  explicit Edge(Workspace& workspace) : workspace_(workspace), outline_(workspace.boundary) {}

  // These take all the events, sorted by time.
  void setEvents(const Events& events);
  void setLocations(const Numbers& x, const Numbers& y);

  // Rough shares are those of places rounded to about a quarter of the lengthscale.
  void beRough(bool isRough) { isRough_ = isRough; }
  void forgetShares() { shares_.forget(); }
  const Shares& sharesInside(const Query& query);

 private:
  // The sources of about one lengthscale in a square, and what is known of it. That outlasts
  // redraws.
  struct Square {
    double scale;  // The least lengthscale of its level, over sigma_x.
    Lattice lattice;
    Indices sources;
    bool isSurveyed = false;
    // If the boundary does not come near, it has no nodes, and all its sources have one share.
    Numbers nodes;
    double inlandShare = 0;
    // For rough work: the shares at the middles of small cells, each NaN until it is needed.
    std::vector<std::array<float, 2>> ofCell;
    double squaredScaleOfCells = 0;
  };

  // It serves a band of sigma_x. Each source is in a crowded square, or else is a loner.
  struct Plan {
    std::unordered_map<uint64_t, Square> squares;
    size_t placing = 0;  // Which one the rest is of.
    std::vector<Square*> crowded;
    Indices loners;
    std::vector<View> views;  // Of the loners.
  };

  double densityOf(size_t source) const { return density_.empty() ? 1 : density_[source]; }
  Numbers ownPartOf(const Numbers& column) const;
  const Plan& planFor(double leastSigmaX);
  void fillSquares(double leastSigmaX, Plan& plan);
  void survey(Square& square, double leastSigmaX) const;
  void planViews(double reach, Plan& plan);
  Share blurAt(const Square& square, double column, double row, double squaredScale) const;
  Share shareOfCell(Square& square, double column, double row, double squaredScale) const;
  void addSquare(Square& square, double squaredScale, Shares& shares) const;
  void addViews(const Plan& plan, const Query& query, Shares& shares);

  Workspace& workspace_;
  const Outline outline_;
  Numbers x_, y_, density_;
  size_t placing_ = 0;  // It counts the times that the sources were placed.
  bool isRough_ = false;
  // A posterior may straddle two bands, at each of two scales.
  RecentCache<double, Plan> plans_{4};
  RecentCache<std::tuple<double, double, bool, Numbers>, Shares> shares_{2};
};

}  // namespace hawkes::edge
