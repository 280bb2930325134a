// How a long loop learns that it must stop: by an exception, from one cheap call.
#pragma once

#include <algorithm>
#include <chrono>
#include <exception>
#include <functional>
#include <utility>

#include "support/numbers.hpp"

namespace pairload {

class TimeIsUp : public std::exception {};

class Watch {
 public:
  // `on_tick` is called about twenty times a second, and interrupts the work by throwing.
  explicit Watch(std::function<void()> on_tick) : on_tick_(std::move(on_tick)) {}

  // Seconds on a clock that never runs backwards.
  static double now() {
    const auto time = std::chrono::steady_clock::now().time_since_epoch();
    return std::chrono::duration<double>(time).count();
  }

  // Call this in every loop that may take long. Past a deadline, it throws TimeIsUp.
  void poll() {
    const double time = now();
    if (time >= next_tick_) {
      next_tick_ = time + kTickSeconds;
      on_tick_();
    }
    if (time >= deadline_) {
      throw TimeIsUp();
    }
  }

  // Run `work` for at most `seconds`. Returns whether it ended by itself.
  template <class Work>
  bool within(double seconds, Work work) {
    const double outer = deadline_;
    deadline_ = std::min(outer, now() + seconds);
    bool has_ended = true;
    try {
      work();
    } catch (const TimeIsUp&) {
      has_ended = false;
    }
    deadline_ = outer;
    return has_ended;
  }

 private:
  static constexpr double kTickSeconds = 0.05;  // each tick takes Python's lock

  std::function<void()> on_tick_;
  double next_tick_ = now() + kTickSeconds;
  double deadline_ = kInfinity;
};

}  // namespace pairload
