// The trigger's integral is derived in src/engine/integrals/offspring.ts. Here threads add up the
// sources of each piece of the course, and one short pass then carries them through the later
// pieces.
#include "core/integrals.h"

#include <algorithm>
#include <cmath>

#include "core/hump_integral.h"

namespace hawkes {
namespace {

constexpr size_t kTimesPerTask = 32 * kRun;

// Beyond this many bandwidths, less than 1e-17 of a Gaussian's mass is left.
constexpr double kGaussianReach = 9;

using cpu::OffspringSums;

// A stretch of time on which the log gain is linear. The first is all that is before the window,
// where nothing is counted.
struct Piece {
  double end, length, slope, endGain;
};

// The sums of some sources in one piece, for each exponential of the delay.
struct PieceSums {
  size_t piece;
  std::vector<OffspringSums> ofRate;
};

void add(OffspringSums& total, const OffspringSums& part, double weight = 1) {
  total.count += weight * part.count;
  total.delays += weight * part.delays;
  total.timeLeft += weight * part.timeLeft;
  total.pending += weight * part.pending;
  total.age += weight * part.age;
}

class OffspringIntegral {
 public:
  OffspringIntegral(Workspace& workspace, const Query& query, const Numbers& t,
                    const edge::Shares* inside)
      : workspace_(workspace),
        query_(query),
        times_(t.empty() ? workspace.timeline.times : t),
        weights_(t.empty() ? workspace.timeline.counts : workspace.weights),
        inside_(inside),
        firstSource_(workspace.ownPart().begin(times_.size())) {
    layPieces();
    followUnitSources();
  }

  Expected run() {
    const size_t count = workspace_.ownPart().end(times_.size()) - firstSource_;
    std::vector<Part> parts(rangeCount(count, kTimesPerTask));
    workspace_.pool.forRanges(count, kTimesPerTask, [&](size_t begin, size_t end) {
      Part& part = parts[begin / kTimesPerTask];
      if (query_.kernel.hump) return addHumpedSources(firstSource_ + begin, end - begin, part);
      addSources(firstSource_ + begin, firstSource_ + end, part);
    });

    Expected own;
    std::vector<OffspringSums> sums(pieces_.size() * rateCount());
    std::vector<CompensatedSum> counts(sums.size());
    for (const Part& part : parts) {
      own.total += part.ofHump;
      own.slopes.add(part.slopes);
      for (const auto& [piece, ofRate] : part.sums) {
        for (size_t k = 0; k < rateCount(); k++) {
          add(sums[at(piece, k)], ofRate[k]);
          counts[at(piece, k)] += ofRate[k].count;
        }
      }
    }
    for (size_t i = 0; i < sums.size(); i++) sums[i].count = counts[i].value();
    own.slopes.course.resize(query_.course.size());
    for (size_t k = 0; k < rateCount(); k++) carryOn(k, sums, own);

    const double unit = query_.productivity * std::exp(greatestLog_ + workspace_.logWeightUnit);
    Expected expected{unit * own.total, {}};
    expected.slopes.add(own.slopes, unit);
    return expected;
  }

 private:
  struct Part {
    std::vector<PieceSums> sums;
    double ofHump = 0;
    Slopes slopes;
  };

  size_t rateCount() const { return query_.rates.size(); }
  size_t at(size_t piece, size_t rate) const { return piece * rateCount() + rate; }

  void layPieces() {
    const bool isLevel = workspace_.knots.empty();
    const Numbers knots =
        isLevel ? Numbers{workspace_.windowStart, workspace_.windowEnd} : workspace_.knots;
    const Numbers logs = isLevel ? Numbers{0, 0} : query_.integralCourse;
    greatestLog_ = *std::max_element(logs.begin(), logs.end());
    knots_ = knots;
    for (const double log : logs) logs_.push_back(log - greatestLog_);
    pieces_.push_back({knots[0], 0, 0, 0});
    for (size_t k = 1; k < knots.size(); k++) {
      const double length = knots[k] - knots[k - 1];
      pieces_.push_back({knots[k], length, length > 0 ? (logs[k] - logs[k - 1]) / length : 0,
                         std::exp(logs[k] - greatestLog_)});
    }
  }

  // What a source of weight 1 at the start of each piece yields in it, and one at its end after it.
  void followUnitSources() {
    ofUnit_.resize(pieces_.size() * rateCount());
    later_.resize(ofUnit_.size());
    for (size_t piece = pieces_.size() - 1; piece > 0; piece--) {
      const Piece& own = pieces_[piece];
      const double left[cpu::kPadding] = {own.length}, weight[cpu::kPadding] = {1};
      const double gain[cpu::kPadding] = {std::exp(-own.slope * own.length)};
      for (size_t k = 0; k < rateCount(); k++) {
        double yield[cpu::kPadding] = {};
        ofUnit_[at(piece, k)] = sum({left, gain, weight, 1, yield}, piece, k);
        later_[at(piece - 1, k)] = yield[0];
      }
    }
  }

  OffspringSums sum(const cpu::OffspringSources& sources, size_t piece, size_t k) const {
    const Piece& own = pieces_[piece];
    return workspace_.kernels.sumOffspring(sources, query_.rates[k], own.slope,
                                           query_.shares[k] * own.endGain, later_[at(piece, k)]);
  }

  void addSources(size_t begin, size_t end, Part& part) const {
    alignas(64) RunColumn left{}, gain{}, weight{}, yield{};
    size_t piece = 0;
    for (size_t first = begin, count; first < end; first += count) {
      const double* const t = &times_[first];
      while (piece + 1 < pieces_.size() && t[0] >= pieces_[piece].end) piece++;
      const Piece own = pieces_[piece];
      count = std::min(kRun, end - first);
      if (piece + 1 < pieces_.size()) count = std::lower_bound(t, t + count, own.end) - t;

      for (size_t i = 0; i < count; i++) left[i] = own.end - t[i];
      for (size_t i = 0; i < count; i++) gain[i] = own.slope == 0 ? 1 : -own.slope * left[i];
      if (own.slope != 0) workspace_.kernels.exponentiate(gain, count, 0);
      for (size_t i = 0; i < count; i++) weight[i] = weightOf(first + i);
      for (size_t i = 0; inside_ && i < count; i++) weight[i] *= insideOf(first + i).value;
      std::fill_n(yield, count, 0);

      if (part.sums.empty() || part.sums.back().piece != piece) {
        part.sums.push_back({piece, std::vector<OffspringSums>(rateCount())});
      }
      for (size_t k = 0; k < rateCount(); k++) {
        add(part.sums.back().ofRate[k], sum({left, gain, weight, count, yield}, piece, k));
      }
      if (query_.gradient) addSourceSlopes(first, count, weight, yield, part.slopes);
    }
  }

  void addHumpedSources(size_t first, size_t count, Part& part) const {
    Numbers weight(count), yield(count);
    for (size_t i = 0; i < count; i++) weight[i] = weightOf(first + i);
    for (size_t i = 0; inside_ && i < count; i++) weight[i] *= insideOf(first + i).value;
    HumpIntegral integral(query_, knots_, logs_, workspace_.kernels);
    integral.add({&times_[first], count}, weight.data(), yield.data());
    part.ofHump = integral.total.value();
    part.slopes = integral.slopes;
    for (size_t i = 0; query_.gradient && i < count; i += kRun) {
      addSourceSlopes(first + i, std::min(kRun, count - i), &weight[i], &yield[i], part.slopes);
    }
  }

  double weightOf(size_t source) const { return weights_.empty() ? 1 : weights_[source]; }
  const edge::Share& insideOf(size_t source) const { return (*inside_)[source - firstSource_]; }

  // `yield` are the offspring for a weight of 1, wherever they fall.
  void addSourceSlopes(size_t first, size_t count, const double* weight, const double* yield,
                       Slopes& slopes) const {
    RunColumn byLogWeight, byLogDensity;
    for (size_t i = 0; inside_ && i < count; i++) {
      const double anywhere = weightOf(first + i) * yield[i];
      slopes.sigmaX += anywhere * insideOf(first + i).byScale;
      slopes.q += anywhere * insideOf(first + i).byQ;
      byLogDensity[i] = -anywhere * insideOf(first + i).byScale / 2;
    }
    if (query_.marks.empty()) return;
    uint32_t spare[kRun];
    const cpu::TableRows marks = workspace_.marksFrom(first, count, spare);
    for (size_t i = 0; i < count; i++) byLogWeight[i] = weight[i] * yield[i];
    slopes.marks.resize(query_.marks.size());
    workspace_.kernels.addRows(marks, byLogWeight, slopes.marks.data());
    if (!inside_ || query_.narrowing.empty()) return;
    slopes.narrowing.resize(query_.narrowing.size());
    workspace_.kernels.addRows(marks, byLogDensity, slopes.narrowing.data());
  }

  // An exponential has no memory, so all earlier sources act as one at the start of a piece.
  void carryOn(size_t k, const std::vector<OffspringSums>& sums, Expected& expected) const {
    const double rate = query_.rates[k], share = query_.shares[k];
    OffspringSums before = sums[at(0, k)];
    double total = 0, delays = 0;
    for (size_t piece = 1; piece < pieces_.size(); piece++) {
      const OffspringSums& unit = ofUnit_[at(piece, k)];
      const double scale = share * pieces_[piece].endGain, length = pieces_[piece].length;
      OffspringSums own = sums[at(piece, k)];
      add(own, unit, before.pending);
      own.age += unit.pending * before.age;
      total += scale * own.count;
      delays += scale * (own.delays + before.age * unit.count);
      if (!query_.course.empty() && length > 0) {
        const double towardsStart = (own.timeLeft - own.delays / rate) / length;
        expected.slopes.course[piece - 1] += scale * towardsStart;
        expected.slopes.course[piece] += scale * (own.count - towardsStart);
      }
      before = own;
    }
    expected.total += total;
    expected.slopes.shares.push_back(total);
    expected.slopes.rates.push_back(total - delays);
  }

  Workspace& workspace_;
  const Query& query_;
  const Numbers &times_, &weights_;
  const edge::Shares* const inside_;
  const size_t firstSource_;
  double greatestLog_;
  Numbers knots_, logs_;  // The logs are less the greatest.
  std::vector<Piece> pieces_;
  // These two are by piece and rate.
  std::vector<OffspringSums> ofUnit_;
  Numbers later_;
};

}  // namespace

Expected expectedOffspring(Workspace& workspace, const Query& query, const Numbers& t,
                           edge::Edge* edge) {
  const auto integrate = [&](const Query& own) {
    return OffspringIntegral(workspace, own, t, edge ? &edge->sharesInside(own) : nullptr).run();
  };
  if (!edge || !query.kernel.hasTwoScales()) return integrate(query);

  // Each scale loses its own part of the offspring to the edge.
  Query ofNear = query;
  ofNear.kernel.sigmaX = query.kernel.sigmaNear;
  const Expected far = integrate(query);
  Expected near = integrate(ofNear);
  std::swap(near.slopes.sigmaX, near.slopes.sigmaNear);
  const double share = query.kernel.nearShare;
  Expected both{far.total + share * (near.total - far.total), {}};
  both.slopes.add(far.slopes, 1 - share);
  both.slopes.add(near.slopes, share);
  both.slopes.nearShare = share * (near.total - far.total);
  return both;
}

Mass smootherMass(Workspace& workspace, double bandwidth) {
  const Timeline& timeline = workspace.timeline;
  const size_t first = workspace.ownPart().begin(timeline.size());
  const size_t count = workspace.ownPart().end(timeline.size()) - first;
  std::vector<Mass> parts(rangeCount(count, kTimesPerTask));
  workspace.pool.forRanges(count, kTimesPerTask, [&](size_t begin, size_t end) {
    CompensatedSum value;
    double slope = 0;
    for (size_t k = first + begin; k < first + end; k++) {
      const double time = timeline.times[k], events = timeline.counts[k];
      double inside = 0;
      for (const double lag : {time - workspace.windowStart, workspace.windowEnd - time}) {
        const double z = lag / bandwidth;
        inside += z > kGaussianReach ? 0.5 : std::erf(z / std::sqrt(2.0)) / 2;
        if (z <= kGaussianReach) slope -= events * z * std::exp(-z * z / 2) / std::sqrt(2 * kPi);
      }
      value += events * inside;
    }
    parts[begin / kTimesPerTask] = {value.value(), slope};
  });
  CompensatedSum value;
  double slope = 0;
  for (const Mass& part : parts) {
    value += part.value;
    slope += part.slope;
  }
  return {value.value(), slope};
}

}  // namespace hawkes
