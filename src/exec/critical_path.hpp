#pragma once

#include <atomic>
#include <cstdint>

#include "exec/immovable.hpp"

namespace lovasz::exec {

/// Measures a run's work, and its span: the longest chain of work that no number of threads could
/// shorten. Both are processor time, so a run with more threads than cores shows them too.
class CriticalPath {
 public:
  /// A parallel loop. It lives on the thread that starts it, and `path` may be null.
  class Loop : public Immovable {
   public:
    explicit Loop(CriticalPath* path);
    ~Loop();

   private:
    friend CriticalPath;
    CriticalPath* path_;
    std::atomic<std::int64_t> longest_task_ = 0;
    std::atomic<std::int64_t> ordered_tasks_ = 0;
  };

  /// One task of a loop. The `ordered` ones run one at a time, so their spans add up.
  class Task : public Immovable {
   public:
    Task(Loop& loop, bool ordered);
    ~Task();

   private:
    friend Loop;
    friend CriticalPath;
    Loop& loop_;
    bool ordered_;
    Task* outer_ = nullptr;
    std::int64_t span_ = 0;
  };

  CriticalPath();

  struct Seconds {
    double work;
    double span;
  };
  /// No loop may be running on the calling thread.
  Seconds so_far();

 private:
  /// Books the thread's time since it last started or resumed working.
  void book();
  void add_span(std::int64_t nanoseconds);

  std::atomic<std::int64_t> work_ = 0;
  std::atomic<std::int64_t> span_ = 0;
};

}  // namespace lovasz::exec
