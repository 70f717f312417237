#include "exec/critical_path.hpp"

#include <ctime>
#include <utility>

namespace lovasz::exec {
namespace {

thread_local CriticalPath::Task* running_task = nullptr;
/// The thread's processor time when it last started or resumed working, or -1 if it never has.
thread_local std::int64_t resumed_at = -1;

std::int64_t thread_nanoseconds() {
  timespec time{};
  clock_gettime(CLOCK_THREAD_CPUTIME_ID, &time);
  return time.tv_sec * 1'000'000'000 + time.tv_nsec;
}

}  // namespace

CriticalPath::CriticalPath() {
  resumed_at = thread_nanoseconds();
}

void CriticalPath::book() {
  const std::int64_t before = std::exchange(resumed_at, thread_nanoseconds());
  if (before < 0) return;
  work_ += resumed_at - before;
  add_span(resumed_at - before);
}

void CriticalPath::add_span(std::int64_t nanoseconds) {
  if (running_task != nullptr) {
    running_task->span_ += nanoseconds;
  } else {
    span_ += nanoseconds;
  }
}

CriticalPath::Seconds CriticalPath::so_far() {
  book();
  return {1e-9 * static_cast<double>(work_), 1e-9 * static_cast<double>(span_)};
}

CriticalPath::Loop::Loop(CriticalPath* path) : path_(path) {
  if (path_ != nullptr) path_->book();
}

// The time that the thread has spent in waiting for the loop is not work.
CriticalPath::Loop::~Loop() {
  if (path_ == nullptr) return;
  path_->add_span(longest_task_ + ordered_tasks_);
  resumed_at = thread_nanoseconds();
}

CriticalPath::Task::Task(Loop& loop, bool ordered) : loop_(loop), ordered_(ordered) {
  if (loop_.path_ == nullptr) return;
  outer_ = std::exchange(running_task, this);
  resumed_at = thread_nanoseconds();
}

CriticalPath::Task::~Task() {
  if (loop_.path_ == nullptr) return;
  loop_.path_->book();
  running_task = outer_;
  if (ordered_) {
    loop_.ordered_tasks_ += span_;
    return;
  }
  std::int64_t longest = loop_.longest_task_;
  while (longest < span_ && !loop_.longest_task_.compare_exchange_weak(longest, span_)) {
  }
}

}  // namespace lovasz::exec
