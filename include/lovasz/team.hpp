#pragma once

#include <cstdint>
#include <functional>
#include <span>
#include <string_view>

namespace lovasz {

/// Processes that share one run, such as the ranks of an MPI job. Every member makes the same
/// calls with the same formula, options and seed, and gets the result of a single process.
/// The library calls a team only on the thread that called the library. Once a member has given
/// up, sum() and collect() must throw Stopped on the others, and not wait for it.
class Team {
 public:
  Team() = default;
  Team(const Team&) = delete;
  Team& operator=(const Team&) = delete;
  virtual ~Team() = default;

  [[nodiscard]] virtual unsigned rank() const = 0;
  [[nodiscard]] virtual unsigned size() const = 0;
  /// Replaces each number by its sum over the members, modulo 2^64.
  virtual void sum(std::span<std::uint64_t> numbers) = 0;
  /// Gives member 0's `take` the bytes of every member, one call each, in order of rank.
  virtual void collect(std::string_view mine,
                       const std::function<void(std::string_view)>& take) = 0;
};

}  // namespace lovasz
