#include "exchange.h"

#include <algorithm>
#include <cmath>
#include <thread>

namespace hawkes::mpi {
namespace {

using namespace std::chrono_literals;
using Seconds = std::chrono::duration<double>;

constexpr int kTag = 0;
// MPI's own waiting spins on a core that the likelihood needs, so this thread polls and rests.
// Short rests interrupt that core, and long ones delay the next message. The two losses are about
// equal at the geometric mean of a poll's cost and the time since the last message.
constexpr Seconds kCostOfPoll = 10us;
constexpr Seconds kShortestRest = 20us;
constexpr Seconds kLongestRest = 4ms;
constexpr auto kTimeToFlush = 1s;

}  // namespace

void Exchange::run() {
  int provided = 0, rank = 0, size = 0;
  MPI_Init_thread(nullptr, nullptr, MPI_THREAD_FUNNELED, &provided);
  MPI_Comm_set_errhandler(MPI_COMM_WORLD, MPI_ERRORS_RETURN);
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  MPI_Comm_size(MPI_COMM_WORLD, &size);
  listener_.onStart(rank, size);

  auto lastActive = Clock::now();
  do {
    const bool sent = startSends();
    const bool announced = startReceives();
    const bool received = finishReceives();
    finishSends();
    if (sent || announced || received) lastActive = Clock::now();
  } while (rest(Clock::now() - lastActive));

  if (finalize_) {
    takeLeave(rank, size);
    MPI_Finalize();
  } else {
    flush();
  }
  listener_.onEnd();
}

// MPI_Finalize needs every message to have been received, and MPICH over UCX reports any other on
// standard output. So rank 0 and each other rank end with an empty message, and read up to it.
void Exchange::takeLeave(int rank, int size) {
  const int firstPeer = rank == 0 ? 1 : 0, endOfPeers = rank == 0 ? size : 1;
  for (int peer = firstPeer; peer < endOfPeers; peer++) send(peer, {});
  startSends();
  while (farewells_ < endOfPeers - firstPeer || !sending_.empty()) {
    std::this_thread::sleep_for(kLongestRest);
    startReceives();
    finishReceives();
    finishSends();
  }
}

void Exchange::flush() {
  startSends();
  const auto deadline = Clock::now() + kTimeToFlush;
  while (!sending_.empty() && Clock::now() < deadline) {
    finishSends();
    std::this_thread::sleep_for(kLongestRest);
  }
}

void Exchange::send(int to, Bytes message) {
  std::lock_guard lock(mutex_);
  queued_.push_back({to, std::move(message)});
  changed_.notify_one();
}

void Exchange::stop(bool finalize) {
  std::lock_guard lock(mutex_);
  if (stopping_) return;
  stopping_ = true;
  finalize_ = finalize;
  changed_.notify_one();
}

bool Exchange::startSends() {
  std::list<Transfer> fresh;
  {
    std::lock_guard lock(mutex_);
    fresh.swap(queued_);
  }
  for (auto& [peer, bytes, request] : fresh) {
    const int length = static_cast<int>(bytes.size());
    check(MPI_Isend(bytes.data(), length, MPI_BYTE, peer, kTag, MPI_COMM_WORLD, &request), peer);
  }
  const bool any = !fresh.empty();
  sending_.splice(sending_.end(), fresh);
  return any;
}

bool Exchange::startReceives() {
  bool any = false;
  // A probe that misses also drives MPI's progress, so only a second miss shows there is nothing.
  for (int misses = 0; misses < 2;) {
    int found = 0, length = 0;
    MPI_Status status;
    MPI_Iprobe(MPI_ANY_SOURCE, kTag, MPI_COMM_WORLD, &found, &status);
    if (!found) {
      misses++;
      continue;
    }
    MPI_Get_count(&status, MPI_BYTE, &length);
    receiving_.push_back({status.MPI_SOURCE, Bytes(length)});
    auto& [peer, bytes, request] = receiving_.back();
    check(MPI_Irecv(bytes.data(), length, MPI_BYTE, peer, kTag, MPI_COMM_WORLD, &request), peer);
    any = true;
  }
  return any;
}

bool Exchange::finishReceives() {
  bool any = false;
  // A short message must not overtake a long one from the same rank.
  std::vector<int> unfinished;
  for (auto transfer = receiving_.begin(); transfer != receiving_.end();) {
    const bool mustWait = std::count(unfinished.begin(), unfinished.end(), transfer->peer) > 0;
    if (mustWait || !isFinished(*transfer)) {
      unfinished.push_back(transfer->peer);
      ++transfer;
      continue;
    }
    if (transfer->bytes.empty()) {
      farewells_++;
    } else {
      listener_.onMessage(transfer->peer, std::move(transfer->bytes));
    }
    transfer = receiving_.erase(transfer);
    any = true;
  }
  return any;
}

void Exchange::finishSends() {
  sending_.remove_if([this](Transfer& transfer) { return isFinished(transfer); });
}

bool Exchange::isFinished(Transfer& transfer) {
  int finished = 0;
  return !check(MPI_Test(&transfer.request, &finished, MPI_STATUS_IGNORE), transfer.peer) ||
         finished;
}

bool Exchange::check(int status, int peer) {
  if (status == MPI_SUCCESS) return true;
  char text[MPI_MAX_ERROR_STRING];
  int length = 0;
  MPI_Error_string(status, text, &length);
  listener_.onFailure(peer, std::string(text, length));
  return false;
}

bool Exchange::rest(Clock::duration idle) {
  const Seconds balanced(std::sqrt(Seconds(idle).count() * kCostOfPoll.count()));
  const Seconds time = std::clamp(balanced, kShortestRest, kLongestRest);
  std::unique_lock lock(mutex_);
  changed_.wait_for(lock, time, [this] { return stopping_ || !queued_.empty(); });
  return !stopping_;
}

}  // namespace hawkes::mpi
