#pragma once

#include <chrono>
#include <functional>
#include <optional>

#include "cli/output.hpp"
#include "lovasz/formula.hpp"

namespace lovasz::cli {

/// Gives a result to a sink, in pieces of any size.
using Writer = std::function<void(const Sink&)>;

/// Writes results within the run's timeout and memory, and ends at a signal, even if the reader of
/// a pipe has stalled.
class ResultOutput {
 public:
  explicit ResultOutput(const Control& control) : control_(control) {}

  /// Throws Stopped if it has to leave the result unfinished.
  void write(Output& output, const Writer& writer);

 private:
  /// A result that begins after the run has been stopped, such as the best so far, still gets
  /// until `grace_ends_`.
  [[nodiscard]] std::string reason_to_give_up() const;

  const Control& control_;
  std::optional<std::chrono::steady_clock::time_point> grace_ends_;
};

}  // namespace lovasz::cli
