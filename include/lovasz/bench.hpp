#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "lovasz/sampler.hpp"

namespace lovasz {

/// What bench() combines.
struct BenchLists {
  /// If one of these two is empty, it has the one that the options name.
  std::vector<std::string> methods;
  std::vector<std::string> backends;
  /// By default 1, 2, 4 and so on, up to every core.
  std::vector<unsigned> threads;
  /// Of each of the five rounds. By default they take 0.2 s or more.
  std::optional<std::uint64_t> samples;
  /// The samples are put in this format, and discarded. By default it is packed if the variables
  /// are Boolean, and else values.
  std::optional<SampleFormat> format;
};

/// The timings of one combination of a method, a back end and a number of threads.
struct BenchRun {
  std::string method;
  std::string backend;
  unsigned threads = 0;
  /// Why the method cannot sample the formula. If it is not empty, nothing below is set.
  std::string refusal;
  std::string guarantee;
  /// Those that drew samples, which under `auto` may be several.
  std::vector<std::string> methods;
  double seconds_to_prepare = 0;
  std::uint64_t samples_in_a_round = 0;
  /// The samples a second of each round, in increasing order.
  std::vector<double> rates;
  /// Over the first run of the same method.
  double speed_up = 1;
  /// Of the whole process, during this run. 0 if the system does not tell.
  std::uint64_t peak_bytes = 0;

  [[nodiscard]] double median_rate() const { return rates[rates.size() / 2]; }
};

/// Times sampling under each combination. `on_run` is told of each as it ends, so that those are
/// not lost to Stopped. It resets Linux's record of the process's peak memory. Throws OutOfReach if
/// every method refuses.
std::vector<BenchRun> bench(const Formula& formula, BenchLists lists = {},
                            const Options& options = {},
                            const std::function<void(const BenchRun&)>& on_run = {});

}  // namespace lovasz
