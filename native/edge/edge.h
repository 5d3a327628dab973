// The edge correction: the share of each source's offspring that falls inside the boundary.
#pragma once

#include <tuple>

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

  void forgetShares() { shares_.forget(); }
  const Shares& sharesInside(const Query& query);

 private:
  // A source, and where it is among its patch's nodes.
  struct Member {
    uint32_t source;
    double column, row;
    double squaredScale;  // Over the least of its level.
  };

  // Many sources of about one lengthscale, in a square near the boundary.
  struct Patch {
    std::vector<Member> members;
    Numbers nodes;
  };

  // Sources in a square that the boundary does not come near, and their one share.
  struct Inland {
    Indices sources;
    double share;
  };

  // It serves a band of sigma_x. Each source is in one of its parts.
  struct Plan {
    std::vector<Patch> patches;
    std::vector<Inland> inland;
    Indices loners;
    std::vector<View> views;  // Of the loners.
  };

  double densityOf(size_t source) const { return density_.empty() ? 1 : density_[source]; }
  Numbers ownPartOf(const Numbers& column) const;
  void planSquares(double leastSigmaX, Plan& plan);
  void planViews(double reach, Plan& plan);
  void addPatches(const Plan& plan, double squaredScale, Shares& shares);
  void addViews(const Plan& plan, const Query& query, Shares& shares);

  Workspace& workspace_;
  const Outline outline_;
  Numbers x_, y_, density_;
  // A posterior may straddle two bands, at each of two scales.
  RecentCache<double, Plan> plans_{4};
  RecentCache<std::tuple<double, double, Numbers>, Shares> shares_{2};
};

}  // namespace hawkes::edge
