// A Gaussian is a narrower one, blurred. So where many sources lie near the boundary, the narrower
// one's share inside is worked out on a lattice, and each source blurs the nodes around it. The
// other sources, and all under the power law, each have their own view of the boundary.
#include "edge/edge.h"

#include <cmath>
#include <numeric>

#include "core/cutoff.h"

namespace hawkes::edge {
namespace {

// Of sigma_x, and of the sources' lengthscales over it. Together they span a factor of √2.
constexpr double kBandsPerDoubling = 4;
const double kBandRatio = std::exp2(1 / kBandsPerDoubling);

// In the least lengthscale of a square. Both aliasing and the window then cost under 1e-7.
constexpr double kSpacing = 0.55, kNodeBlur = 0.75;
constexpr int kSquareSide = 32;  // In nodes.
constexpr int kMargin = cpu::kBlurWindow / 2 - 1;
constexpr int kCellsPerNode = 2, kCellsAcross = kCellsPerNode * kSquareSide;
constexpr double kMostSquares = 1 << 24;  // Along an axis.

// In lengthscales: all but 1e-12 of a Gaussian, and all but 1e-9.
constexpr double kViewReach = 7.5, kSquareReach = 6.5;

// Fewer sources are not worth a lattice's time and memory.
constexpr size_t kLeastInSquare = 16;
constexpr size_t kSourcesPerTask = 1024;

int levelOf(double density) {
  return density == 1 ? 0
                      : static_cast<int>(std::floor(-std::log2(density) * kBandsPerDoubling / 2));
}

// The share within a radius, where `square` is (radius / lengthscale)².
Share enclosed(const TriggerKernel& kernel, double square) {
  square = std::min(square, 1e300);
  if (!kernel.isPowerLaw()) return {-std::expm1(-square / 2), -square * std::exp(-square / 2), 0};
  const double q = kernel.q, log = std::log1p(square), beyond = std::exp((1 - q) * log);
  return {1 - beyond, 2 * (1 - q) * beyond * square / (1 + square), q * log * beyond};
}

}  // namespace

Numbers Edge::ownPartOf(const Numbers& column) const {
  const Shard part = workspace_.ownPart();
  return {column.begin() + part.begin(column.size()), column.begin() + part.end(column.size())};
}

void Edge::setEvents(const Events& events) {
  density_ = ownPartOf(events.density);
  setLocations(events.x, events.y);
}

void Edge::setLocations(const Numbers& x, const Numbers& y) {
  x_ = ownPartOf(x);
  y_ = ownPartOf(y);
  placing_++;
  shares_.forget();
}

const Shares& Edge::sharesInside(const Query& query) {
  const TriggerKernel& kernel = query.kernel;
  return shares_.get({kernel.sigmaX, kernel.q, isRough_, query.narrowing}, [&](Shares& shares) {
    const bool hasReach = !kernel.isPowerLaw() && query.narrowing.empty();
    const double band = std::floor(std::log2(kernel.sigmaX) * kBandsPerDoubling);
    const double leastSigmaX = hasReach ? std::exp2(band / kBandsPerDoubling) : INFINITY;
    const Plan& plan = planFor(leastSigmaX);
    shares.resize(x_.size());
    workspace_.pool.forEach(plan.crowded.size(), [&](size_t k, size_t) {
      if (!plan.crowded[k]->isSurveyed) survey(*plan.crowded[k], leastSigmaX);
      addSquare(*plan.crowded[k], std::pow(kernel.sigmaX / leastSigmaX, 2), shares);
    });
    addViews(plan, query, shares);
  });
}

const Edge::Plan& Edge::planFor(double leastSigmaX) {
  Plan& plan = plans_.get(leastSigmaX, [](Plan& fresh) { fresh = {}; });
  if (plan.placing == placing_) return plan;
  plan.crowded.clear();
  plan.loners.clear();
  if (std::isfinite(leastSigmaX)) {
    fillSquares(leastSigmaX, plan);
  } else {
    plan.loners.resize(x_.size());
    std::iota(plan.loners.begin(), plan.loners.end(), 0);
  }
  planViews(kViewReach * kBandRatio * leastSigmaX, plan);
  plan.placing = placing_;
  return plan;
}

void Edge::fillSquares(double leastSigmaX, Plan& plan) {
  for (auto& [key, square] : plan.squares) square.sources.clear();
  const double* const corner = outline_.corner();
  int level = 0;
  double scale = 1, perUnit = rateOf(kSpacing * leastSigmaX);
  for (uint32_t source = 0; source < x_.size(); source++) {
    if (const int own = levelOf(densityOf(source)); own != level) {
      level = own;
      scale = std::exp2(level / kBandsPerDoubling);
      perUnit = rateOf(kSpacing * leastSigmaX * scale);
    }
    const double across = (x_[source] - corner[0]) * (perUnit / kSquareSide);
    const double up = (y_[source] - corner[1]) * (perUnit / kSquareSide);
    const double span = outline_.bounds().longerSide() * (perUnit / kSquareSide);
    if (!(std::min(across, up) >= 0 && std::max({across, up, span}) < kMostSquares)) {
      plan.loners.push_back(source);
      continue;
    }
    const auto column = static_cast<uint32_t>(across), row = static_cast<uint32_t>(up);
    const uint64_t key = static_cast<uint64_t>(level) << 48 | uint64_t{column} << 24 | row;
    Square& square = plan.squares[key];
    if (square.sources.empty()) {
      square.scale = scale;
      square.lattice = {perUnit, 1.0 * column * kSquareSide - kMargin,
                        1.0 * row * kSquareSide - kMargin, kSquareSide + cpu::kBlurWindow};
    }
    square.sources.push_back(source);
  }

  std::erase_if(plan.squares, [](const auto& entry) { return entry.second.sources.empty(); });
  for (auto& [key, square] : plan.squares) {
    if (square.sources.size() >= kLeastInSquare) {
      plan.crowded.push_back(&square);
    } else {
      plan.loners.insert(plan.loners.end(), square.sources.begin(), square.sources.end());
    }
  }
}

void Edge::survey(Square& square, double leastSigmaX) const {
  const Lattice& lattice = square.lattice;
  cpu::Box box;
  for (const int node : {kMargin, kMargin + kSquareSide}) {
    box.include({outline_.corner()[0] + (lattice.left + node) / lattice.perUnit,
                 outline_.corner()[1] + (lattice.bottom + node) / lattice.perUnit});
  }
  const double widest =
      kBandRatio * leastSigmaX * (density_.empty() ? 1 : kBandRatio * square.scale);
  if (outline_.comesWithin(box.grownBy(kSquareReach * widest))) {
    square.nodes = outline_.blurredOn(lattice, kNodeBlur / kSpacing);
  } else {
    Numbers spare;
    square.inlandShare = std::round(outline_.viewFrom(box.low[0], box.low[1], 0, spare).beyond);
  }
  square.isSurveyed = true;
}

// `reach` is that of a source of density 1.
void Edge::planViews(double reach, Plan& plan) {
  plan.views.resize(plan.loners.size());
  workspace_.pool.forRanges(plan.loners.size(), kSourcesPerTask, [&](size_t begin, size_t end) {
    Numbers spare;
    for (size_t k = begin; k < end; k++) {
      const uint32_t j = plan.loners[k];
      plan.views[k] = outline_.viewFrom(x_[j], y_[j], reach / std::sqrt(densityOf(j)), spare);
    }
  });
}

// `squaredScale` is that of sigma_x over the least of its band.
void Edge::addSquare(Square& square, double squaredScale, Shares& shares) const {
  if (square.nodes.empty()) {
    for (const uint32_t source : square.sources) shares[source] = {square.inlandShare, 0, 0};
    return;
  }
  const bool goesByCells = isRough_ && density_.empty();
  if (goesByCells && square.squaredScaleOfCells != squaredScale) {
    square.ofCell.assign(kCellsAcross * kCellsAcross, {NAN, NAN});
    square.squaredScaleOfCells = squaredScale;
  }
  const Lattice& lattice = square.lattice;
  for (const uint32_t source : square.sources) {
    const double column = (x_[source] - outline_.corner()[0]) * lattice.perUnit - lattice.left;
    const double row = (y_[source] - outline_.corner()[1]) * lattice.perUnit - lattice.bottom;
    shares[source] = goesByCells
                         ? shareOfCell(square, column, row, squaredScale)
                         : blurAt(square, column, row,
                                  squaredScale / (densityOf(source) * square.scale * square.scale));
  }
}

Share Edge::shareOfCell(Square& square, double column, double row, double squaredScale) const {
  const auto cellOf = [](double position) {
    return std::clamp(static_cast<int>((position - kMargin) * kCellsPerNode), 0, kCellsAcross - 1);
  };
  const auto middleOf = [](int cell) { return kMargin + (cell + 0.5) / kCellsPerNode; };
  const int across = cellOf(column), up = cellOf(row);
  auto& [value, byScale] = square.ofCell[up * kCellsAcross + across];
  if (std::isnan(value)) {
    const Share share = blurAt(square, middleOf(across), middleOf(up), squaredScale);
    value = static_cast<float>(share.value);
    byScale = static_cast<float>(share.byScale);
  }
  return {value, byScale, 0};
}

// Here `squaredScale` is that of the source's lengthscale over the least of its square.
Share Edge::blurAt(const Square& square, double column, double row, double squaredScale) const {
  const auto windowStart = [](double position) {
    return std::clamp(static_cast<int>(position) - kMargin, 0, kSquareSide);
  };
  const double rest = squaredScale - kNodeBlur * kNodeBlur;
  const int left = windowStart(column), bottom = windowStart(row), side = square.lattice.side;
  const auto [value, byWidth] =
      workspace_.kernels.blurNodes(&square.nodes[bottom * side + left], side, column - left,
                                   row - bottom, rest / (kSpacing * kSpacing));
  return {value, byWidth * squaredScale / rest, 0};
}

void Edge::addViews(const Plan& plan, const Query& query, Shares& shares) {
  const size_t firstSource = workspace_.ownPart().begin(workspace_.size());
  const bool areAlike = density_.empty() && query.narrowing.empty();
  int lowest = 0, highest = 0;
  for (const View& view : plan.views) {
    lowest = std::min(lowest, view.first);
    highest = std::max(highest, view.first + static_cast<int>(view.weights.size()));
  }
  Numbers squares;
  std::vector<Share> ofNode;
  for (int node = lowest; node < highest; node++) {
    squares.push_back(std::exp(2 * (kViewStep * node - std::log(query.kernel.sigmaX))));
    ofNode.push_back(enclosed(query.kernel, squares.back()));
  }

  workspace_.pool.forRanges(plan.loners.size(), kSourcesPerTask, [&](size_t begin, size_t end) {
    for (size_t k = begin; k < end; k++) {
      const uint32_t j = plan.loners[k];
      const View& view = plan.views[k];
      const double density =
          densityOf(j) * (query.narrowing.empty() ? 1 : workspace_.narrowings[firstSource + j]);
      Share total{view.beyond, 0, 0};
      for (size_t i = 0, node = view.first - lowest; i < view.weights.size(); i++, node++) {
        const Share own = areAlike ? ofNode[node] : enclosed(query.kernel, density * squares[node]);
        total.value += view.weights[i] * own.value;
        total.byScale += view.weights[i] * own.byScale;
        total.byQ += view.weights[i] * own.byQ;
      }
      shares[j] = total;
    }
  });
}

}  // namespace hawkes::edge
