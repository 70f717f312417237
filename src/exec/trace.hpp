#pragma once

#include <map>
#include <mutex>
#include <string>
#include <thread>
#include <vector>

namespace lovasz::exec {

/// A timeline: the phases of a run, and when each thread worked on which.
class Trace {
 public:
  /// Records the time that a thread spends while this lives. `trace` may be null.
  class Busy {
   public:
    /// Without a `name`, it takes that of the phase. A name must outlive the trace.
    explicit Busy(Trace* trace, const char* name = nullptr);
    Busy(const Busy&) = delete;
    Busy& operator=(const Busy&) = delete;
    ~Busy();

   private:
    Trace* trace_;
    const char* name_;
    double start_ = 0;
  };

  Trace();

  void begin(const char* phase);
  /// In the Trace Event Format.
  [[nodiscard]] std::string json(unsigned process) const;

 private:
  struct Span {
    const char* name;
    double start;
    double end;
    std::uint64_t tasks;
  };

  void record(const char* name, double start);

  mutable std::mutex mutex_;
  std::vector<Span> phases_;
  std::map<std::thread::id, std::size_t> numbers_;
  std::vector<std::vector<Span>> threads_;
  /// Two tasks of one name become one span if together they last less than this.
  double grain_ = 1e-3;
};

}  // namespace lovasz::exec
