#pragma once

#include <mpi.h>

#include <chrono>
#include <condition_variable>
#include <cstdint>
#include <list>
#include <mutex>
#include <string>
#include <vector>

namespace hawkes::mpi {

using Bytes = std::vector<uint8_t>;

// Called on the thread that runs the exchange.
class Listener {
 public:
  virtual ~Listener() = default;
  virtual void onStart(int rank, int size) = 0;
  virtual void onMessage(int from, Bytes message) = 0;
  virtual void onFailure(int rank, std::string reason) = 0;
  virtual void onEnd() = 0;
};

// Makes every MPI call on one thread, and none that waits for a message, so a dead rank cannot
// hold it up until it finalizes. `send` and `stop` may be called from any thread.
class Exchange {
 public:
  explicit Exchange(Listener& listener) : listener_(listener) {}

  // Returns after `stop`.
  void run();
  void send(int to, Bytes message);  // An empty message is a rank's last.
  void stop(bool finalize);

 private:
  using Clock = std::chrono::steady_clock;

  struct Transfer {
    int peer;
    Bytes bytes;
    MPI_Request request = MPI_REQUEST_NULL;
  };

  // Each returns whether anything happened.
  bool startSends();
  bool startReceives();
  bool finishReceives();
  void finishSends();

  void takeLeave(int rank, int size);
  void flush();

  bool isFinished(Transfer& transfer);
  bool check(int status, int peer);
  // Returns false once it is time to stop.
  bool rest(Clock::duration idle);

  Listener& listener_;
  std::list<Transfer> sending_, receiving_;
  int farewells_ = 0;

  std::mutex mutex_;
  std::condition_variable changed_;
  std::list<Transfer> queued_;
  bool stopping_ = false;
  bool finalize_ = false;
};

}  // namespace hawkes::mpi
