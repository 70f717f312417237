#pragma once

#include <map>
#include <mutex>
#include <string>
#include <thread>
#include <vector>

#include "exec/critical_path.hpp"

namespace lovasz::exec {

/// A timeline: the phases of a run, and when each thread worked on which.
class Trace {
 public:
  /// Records its own lifetime as a span of the calling thread. `trace` may be null.
  class ScopedSpan : public Immovable {
   public:
    /// Without a `name`, the span is named after the phase. A name must outlive the trace.
    explicit ScopedSpan(Trace* trace, const char* name = nullptr);
    ~ScopedSpan();

   private:
    Trace* trace_;
    const char* name_;
    double start_ = 0;
  };

  Trace();

  void begin(const char* phase);
  [[nodiscard]] CriticalPath& critical_path() { return critical_path_; }
  /// Returns the timeline in the Trace Event Format.
  [[nodiscard]] std::string json(unsigned process) const;

 private:
  struct Span {
    const char* name;
    double start;
    double end;
    std::uint64_t tasks;
  };

  void record(const char* name, double start);

  mutable CriticalPath critical_path_;
  mutable std::mutex mutex_;
  std::vector<Span> phases_;
  std::map<std::thread::id, std::size_t> tracks_;
  std::vector<std::vector<Span>> threads_;
  /// Two tasks of one name become one span if together they last less than this.
  double min_span_ = 1e-3;
};

}  // namespace lovasz::exec
